import type { Key } from './keys';
import type { Registration } from './registration';

/**
 * The latest registration of each key, in the order that the keys came. Copies share one map for as long as they
 * can, so a fork that only overrides and resolves costs the same however much is registered.
 */
export class Table {
  private map = new Map<Key, Registration>();
  private isShared = false;
  /** What this copy has in place of the shared map's registrations. */
  private replacements: Map<Key, Registration> | undefined = undefined;

  get(key: Key): Registration | undefined {
    return this.replacements?.get(key) ?? this.map.get(key);
  }

  set(key: Key, registration: Registration): void {
    if (this.isShared && this.map.has(key)) (this.replacements ??= new Map()).set(key, registration);
    else this.ownMap().set(key, registration);
  }

  delete(key: Key): void {
    this.ownMap().delete(key);
  }

  keys(): Iterable<Key> {
    return this.map.keys();
  }

  values(): Iterable<Registration> {
    return (this.replacements ? this.ownMap() : this.map).values();
  }

  copy(): Table {
    const copy = new Table();
    copy.map = this.replacements ? this.ownMap() : this.map;
    copy.isShared = this.isShared = true;
    return copy;
  }

  private ownMap(): Map<Key, Registration> {
    if (this.isShared) {
      this.map = new Map(this.map);
      this.replacements?.forEach((registration, key) => this.map.set(key, registration));
      this.isShared = false;
      this.replacements = undefined;
    }
    return this.map;
  }
}
