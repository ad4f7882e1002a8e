export interface Supply {
  readonly key: unknown;
  readonly value: unknown;
  readonly next: Supply | undefined;
}

/** What one owner uses but must never dispose: values supplied to it, and objects that someone else ends. */
export class Borrowed {
  private supplies: Supply | undefined = undefined;
  private objects: WeakSet<object> | undefined = undefined;

  supply(key: unknown, value: unknown): void {
    this.supplies = { key, value, next: this.supplies };
  }

  supplyOf(key: unknown): Supply | undefined {
    let supply = this.supplies;
    while (supply !== undefined && supply.key !== key) supply = supply.next;
    return supply;
  }

  add(object: object): void {
    (this.objects ??= new WeakSet()).add(object);
  }

  has(object: object): boolean {
    for (let supply = this.supplies; supply !== undefined; supply = supply.next)
      if (supply.value === object) return true;
    return this.objects !== undefined && this.objects.has(object);
  }
}
