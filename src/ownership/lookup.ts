// From an instance to the entry, and so the owner, that has it.
import { isMethod, isObject } from './disposer';
import { Phase, type Entry } from './entry';
import { taggedEntry } from './entry-tag';
import type { Owner } from './owner';

/**
 * The entry that owns an instance, or last did. A disposable object is tagged with it. Any other is looked for in the
 * caches of the owner's ancestors, outermost first, then of the owner and, with `below`, of its descendants.
 */
export function entryOf(owner: Owner, instance: unknown, below: boolean): Entry | undefined {
  const tagged = isObject(instance) ? taggedEntry(instance) : undefined;
  if (tagged === undefined) {
    return cachedIn(owner.lineage().reverse(), instance) ?? (below ? cachedIn(owner.subtree(), instance) : undefined);
  }
  // A provider with its own `dispose` may only have passed on what an earlier one made, and had no disposer for.
  const mayBePassedOn = tagged.source.id !== undefined && !isMethod(tagged.disposer);
  const earlier = mayBePassedOn ? cachedIn(tagged.owner.lineage().reverse(), instance) : undefined;
  return earlier && earlier.order < tagged.order ? earlier : tagged;
}

/** The entry that owns an object now. */
export function liveEntryOf(owner: Owner, instance: unknown, below = false): Entry | undefined {
  const entry = isObject(instance) ? entryOf(owner, instance, below) : undefined;
  return entry?.phase === Phase.Live ? entry : undefined;
}

/** Among the owner, its ancestors and its open descendants. */
export function ownerOf(owner: Owner, instance: unknown): Owner | undefined {
  const entry = entryOf(owner, instance, true);
  if (entry?.phase !== Phase.Live) return undefined;
  return entry.owner.isWithin(owner) || owner.isWithin(entry.owner) ? entry.owner : undefined;
}

function cachedIn(owners: Owner[], instance: unknown): Entry | undefined {
  for (const owner of owners) {
    let oldest: Entry | undefined;
    for (const entry of owner.cachedEntries()) {
      if (entry?.phase === Phase.Live && entry.value === instance && !(oldest && oldest.order < entry.order))
        oldest = entry;
    }
    if (oldest && !(isObject(instance) && owner.borrows(instance))) return oldest;
  }
  return undefined;
}
