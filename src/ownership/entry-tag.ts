import type { Entry } from './entry';

/*
 * Leads from a disposable object to its entry, for every container in the program. The tag is a private field put on
 * the object itself: no reflection, proxy trap or comparison sees it, and it costs a third of a WeakMap's insert and
 * delete. The entry stays after disposal, emptied, which is how "disposed" differs from "never owned".
 */

/** Its constructor returns the object that it is given, so a subclass puts its private fields on that object. */
class Passthrough extends null {
  constructor(object: object) {
    return object;
  }
}

class Tag extends Passthrough {
  #entry: Entry;

  constructor(object: object, entry: Entry) {
    super(object);
    this.#entry = entry;
  }

  static read(this: void, object: object): Entry | undefined {
    return #entry in object ? object.#entry : untaggable?.get(object);
  }

  /** Gives false if the object has a tag, or refuses one. That is slow, so this is for what is almost surely new. */
  static writeFirst(this: void, object: object, entry: Entry): boolean {
    try {
      new Tag(object, entry);
      return true;
    } catch {
      return false;
    }
  }

  static write(this: void, object: object, entry: Entry): void {
    if (#entry in object) object.#entry = entry;
    // Newer engines refuse private fields on frozen objects, and browsers on `window`.
    else if (!Tag.writeFirst(object, entry)) (untaggable ??= new WeakMap()).set(object, entry);
  }
}

let untaggable: WeakMap<object, Entry> | undefined;

export const taggedEntry = Tag.read;
export const tag = Tag.write;
export const tagIfNew = Tag.writeFirst;
