import { createEntry, Phase, type Entry, type Source } from './entry';
import type { Owner } from './owner';
import { State } from './state';

/*
 * A scope's cached entries are in a chained hash table on the source's number. It is as quick as numbered slots, and
 * its size follows what this scope holds rather than how much is registered.
 *
 * A container's table has one bucket, and is only for listing them: a singleton has one owner, whoever asks, so its
 * source points to its entry.
 */

type Table = (Entry | undefined)[];

export const FIRST_SIZE = 16;

export function cached(owner: Owner, source: Source): Entry | undefined {
  if (owner.isContainer) return source.singleton as Entry | undefined;
  const { cache } = owner;
  if (cache === undefined) return undefined;
  let entry = cache[source.id! & (cache.length - 1)];
  while (entry !== undefined && entry.source !== source) entry = entry.collides;
  return entry;
}

/** The source's live entry, or a new one if it has none and the scope may still build. */
export function liveOrAddedScoped(scope: Owner, source: Source): Entry | undefined {
  let { cache } = scope;
  if (cache === undefined) cache = scope.cache = new Array<Entry | undefined>(FIRST_SIZE);
  const bucket = source.id! & (cache.length - 1);
  const first = cache[bucket];
  for (let entry = first; entry !== undefined; entry = entry.collides)
    if (entry.source === source) return entry.phase === Phase.Live ? entry : undefined;
  if (scope.state >= State.TearingDown) return undefined;
  const added = (cache[bucket] = createEntry(scope, source));
  added.collides = first;
  if (++scope.cacheSize > cache.length) scope.cache = grown(cache);
  return added;
}

/** The same for a container. */
export function liveOrAddedSingleton(container: Owner, source: Source): Entry | undefined {
  const existing = source.singleton as Entry | undefined;
  if (existing !== undefined) return existing.phase === Phase.Live ? existing : undefined;
  if (container.state >= State.TearingDown) return undefined;
  const chain = (container.cache ??= new Array<Entry | undefined>(1));
  const added = createEntry(container, source);
  added.collides = chain[0];
  return (source.singleton = chain[0] = added);
}

export function removeFromCache(entry: Entry): void {
  const { owner, source, collides } = entry;
  const { cache } = owner;
  if (owner.isContainer) source.singleton = undefined;
  else owner.cacheSize--;
  if (cache === undefined) return;
  const bucket = source.id! & (cache.length - 1);
  let before = cache[bucket];
  if (before === entry) return void (cache[bucket] = collides);
  while (before !== undefined && before.collides !== entry) before = before.collides;
  if (before !== undefined) before.collides = collides;
}

/** A disposed instance still points to its entry, which must not lead on to all the others. */
export function dropCache(owner: Owner): void {
  if (owner.isContainer) {
    for (let entry = owner.cache?.[0], next; entry !== undefined; entry = next) {
      next = entry.collides;
      entry.collides = entry.source.singleton = undefined;
    }
  }
  owner.cache = undefined;
}

function grown(cache: Table): Table {
  const larger: Table = new Array<Entry | undefined>(cache.length * 4);
  for (let i = 0; i < cache.length; i++) {
    for (let entry = cache[i], next; entry !== undefined; entry = next) {
      const bucket = entry.source.id! & (larger.length - 1);
      next = entry.collides;
      entry.collides = larger[bucket];
      larger[bucket] = entry;
    }
  }
  return larger;
}
