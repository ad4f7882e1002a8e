/** The two fields by which a `List` holds an item. An item is in one list at most. */
export interface Linked<T> {
  older: T | undefined;
  newer: T | undefined;
}

/** A doubly linked list, so that an item can leave in constant time, and a list of any length is one allocation. */
export class List<T extends Linked<T>> {
  newest: T | undefined = undefined;

  append(item: T): void {
    const { newest } = this;
    item.older = newest;
    if (newest !== undefined) newest.newer = item;
    this.newest = item;
  }

  /** Does nothing to an item that has left already. */
  remove(item: T): void {
    const { older, newer } = item;
    if (older !== undefined) older.newer = newer;
    if (newer !== undefined) newer.older = older;
    else if (this.newest === item) this.newest = older;
    item.older = item.newer = undefined;
  }

  /** `remove(newest)`, with less to do. Gives the next newest. */
  removeNewest(): T | undefined {
    const item = this.newest!;
    const { older } = item;
    item.older = undefined;
    if (older !== undefined) older.newer = undefined;
    return (this.newest = older);
  }

  /** Newest first. */
  toArray(): T[] {
    const items: T[] = [];
    for (let item = this.newest; item; item = item.older) items.push(item);
    return items;
  }
}
