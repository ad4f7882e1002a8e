import type { Entry } from './entry';

/*
 * From a disposable object to its entry, for every container in the program. The reference is a private field put
 * on the object itself: no reflection, proxy trap or comparison sees it, and it costs a third of a WeakMap's insert
 * and delete. The entry stays after disposal, emptied, which is how "disposed" differs from "never owned".
 */

/** Being derived, it allocates no object of its own. */
class Lend extends null {
  constructor(object: object) {
    return object;
  }
}

class Stamp extends Lend {
  #entry: Entry;

  constructor(object: object, entry: Entry) {
    super(object);
    this.#entry = entry;
  }

  static read(this: void, object: object): Entry | undefined {
    return #entry in object ? object.#entry : refused?.get(object);
  }

  /** Gives false if the object has a stamp, or refuses one. That is slow, so this is for what is all but surely new. */
  static writeFirst(this: void, object: object, entry: Entry): boolean {
    try {
      new Stamp(object, entry);
      return true;
    } catch {
      return false;
    }
  }

  /** `previous` is what `read` just gave. */
  static write(this: void, object: object, entry: Entry, previous: Entry | undefined): void {
    try {
      if (previous !== undefined && #entry in object) object.#entry = entry;
      else new Stamp(object, entry);
    } catch {
      // Newer engines refuse private fields on frozen objects, and browsers on `window`.
      (refused ??= new WeakMap()).set(object, entry);
    }
  }
}

let refused: WeakMap<object, Entry> | undefined;

export const stampOf = Stamp.read;
export const stamp = Stamp.write;
export const stampIfNew = Stamp.writeFirst;
