import type { Source } from './source';

const FIRST_SIZE = 16;

/**
 * The entries of a scope's instances, by their step: a hash table on the step's number, from which nothing is removed.
 * It is as quick as an array by number, and its size follows what the scope holds rather than what is registered.
 */
export class Cache<T extends { readonly source: Source }> {
  slots = new Array<T | undefined>(FIRST_SIZE);
  private size = 0;

  find(source: Source): T | undefined {
    return this.slots[slotOf(this.slots, source)];
  }

  add(item: T): void {
    if (++this.size * 4 > this.slots.length * 3) this.grow();
    this.slots[slotOf(this.slots, item.source)] = item;
  }

  private grow(): void {
    const larger = new Array<T | undefined>(this.slots.length * 4);
    for (const item of this.slots) if (item !== undefined) larger[slotOf(larger, item.source)] = item;
    this.slots = larger;
  }
}

/** The slot that holds the source's item, or else the free one where it belongs. */
function slotOf(slots: ({ readonly source: Source } | undefined)[], source: Source): number {
  const mask = slots.length - 1;
  let slot = source.id! & mask;
  // Steps are numbered in runs, so the search jumps. With a size that is a power of two, it visits every slot.
  while (slots[slot] !== undefined && slots[slot]!.source !== source) slot = (slot * 5 + 1) & mask;
  return slot;
}
