import { isObject } from './disposers';
import { Phase, type Entry } from './entry';
import type { Owner } from './owner';
import { stampOf } from './stamp';

/**
 * The entry that owns an instance, or last did. A disposable object knows its own. Any other is looked for in the
 * caches of the owner's ancestors, outermost first, then of the owner and, with `below`, of its descendants.
 */
export function entryOf(owner: Owner, instance: unknown, below: boolean): Entry | undefined {
  const stamped = isObject(instance) ? stampOf(instance) : undefined;
  if (stamped === undefined) {
    return cachedIn(owner.lineage().reverse(), instance) ?? (below ? cachedIn(owner.subtree(), instance) : undefined);
  }
  // A provider with its own `dispose` may only have passed on what an earlier one made, and had no disposer for.
  const mayBePassedOn = stamped.source.id !== undefined && typeof stamped.disposer !== 'number';
  const earlier = mayBePassedOn ? cachedIn(stamped.owner.lineage().reverse(), instance) : undefined;
  return earlier && earlier.order < stamped.order ? earlier : stamped;
}

/** The entry that owns an object now. */
export function liveEntryOf(owner: Owner, instance: unknown, below = false): Entry | undefined {
  const entry = isObject(instance) ? entryOf(owner, instance, below) : undefined;
  return entry?.phase === Phase.Live ? entry : undefined;
}

/** Among the owner, its ancestors and its open descendants. */
export function ownerOf(owner: Owner, instance: unknown): Owner | undefined {
  const entry = entryOf(owner, instance, true);
  return entry?.phase === Phase.Live && (entry.owner.isWithin(owner) || owner.isWithin(entry.owner))
    ? entry.owner
    : undefined;
}

function cachedIn(owners: Owner[], instance: unknown): Entry | undefined {
  for (const owner of owners) {
    let oldest: Entry | undefined;
    for (let entry of owner.cache ?? []) {
      for (; entry; entry = entry.collides) {
        if (entry.value === instance && entry.phase === Phase.Live && !(oldest && oldest.order < entry.order))
          oldest = entry;
      }
    }
    if (oldest && !(isObject(instance) && owner.borrows(instance))) return oldest;
  }
  return undefined;
}
