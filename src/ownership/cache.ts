import { createEntry, Phase, type Entry, type Source } from './entry';
import type { Owner } from './owner';
import { State } from './state';

/*
 * An owner's singleton or scoped entries, in a chained hash table on the source's number. It is as quick as
 * numbered slots, and its size follows what this owner holds rather than how much is registered.
 */

export const FIRST_SIZE = 16;
const LARGEST_GUESS = 1024;

export function cached(owner: Owner, source: Source): Entry | undefined {
  const { cache } = owner;
  if (cache === undefined) return undefined;
  let entry = cache[source.id! & (cache.length - 1)];
  while (entry !== undefined && entry.source !== source) entry = entry.collides;
  return entry;
}

/**
 * The source's live entry, or a new one if it has none and the owner may still build. Every service comes through
 * here, so it is one search and one call.
 */
export function liveOrAdded(owner: Owner, source: Source): Entry | undefined {
  let { cache } = owner;
  if (cache === undefined) cache = owner.cache = new Array<Entry | undefined>(FIRST_SIZE);
  const bucket = source.id! & (cache.length - 1);
  const first = cache[bucket];
  for (let entry = first; entry !== undefined; entry = entry.collides)
    if (entry.source === source) return entry.phase === Phase.Live ? entry : undefined;
  if (owner.state >= State.TearingDown) return undefined;
  const added = (cache[bucket] = createEntry(owner, source));
  added.collides = first;
  if (++owner.cacheSize > cache.length) owner.cache = grown(cache);
  return added;
}

/** Saves an empty cache the cost of growing, when it is likely to hold about `count` entries. */
export function sizeCache(owner: Owner, count: number): void {
  let size = FIRST_SIZE;
  while (size < Math.min(count, LARGEST_GUESS)) size *= 2;
  owner.cache = new Array<Entry | undefined>(size);
}

export function removeFromCache(entry: Entry): void {
  const { cache } = entry.owner;
  if (cache === undefined) return;
  const bucket = entry.source.id! & (cache.length - 1);
  let chain = cache[bucket];
  cache[bucket] = undefined;
  entry.owner.cacheSize--;
  for (let next; chain !== undefined; chain = next) {
    next = chain.collides;
    if (chain !== entry) insert(cache, chain);
  }
}

function insert(cache: (Entry | undefined)[], entry: Entry): void {
  const bucket = entry.source.id! & (cache.length - 1);
  entry.collides = cache[bucket];
  cache[bucket] = entry;
}

function grown(cache: (Entry | undefined)[]): (Entry | undefined)[] {
  const larger = new Array<Entry | undefined>(cache.length * 4);
  for (let chain of cache) {
    for (let next; chain !== undefined; chain = next) {
      next = chain.collides;
      insert(larger, chain);
    }
  }
  return larger;
}
