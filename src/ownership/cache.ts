import type { Source } from './source';

const FIRST_SIZE = 16;

/*
 * The entries of a scope's instances, by their step: a hash table on the step's number, from which nothing is removed.
 * It is as quick as an array by number, and its size follows what the scope holds rather than what is registered.
 */

export type Cache<T> = (T | undefined)[];

interface Item {
  readonly source: Source;
}

export function createCache<T>(): Cache<T> {
  return new Array<T | undefined>(FIRST_SIZE);
}

/** The slot that holds the source's item, or else the free one where it belongs. */
export function slotOf(cache: Cache<Item>, source: Source): number {
  const mask = cache.length - 1;
  let slot = source.id! & mask;
  // Steps are numbered in runs, so the search jumps. With a size that is a power of two, it visits every slot.
  for (let item = cache[slot]; item !== undefined && item.source !== source; item = cache[slot])
    slot = (slot * 5 + 1) & mask;
  return slot;
}

export function isCrowded(cache: Cache<Item>, size: number): boolean {
  return size * 4 > cache.length * 3;
}

export function enlarged<T extends Item>(cache: Cache<T>): Cache<T> {
  const larger = new Array<T | undefined>(cache.length * 4);
  for (const item of cache) if (item !== undefined) larger[slotOf(larger, item.source)] = item;
  return larger;
}
