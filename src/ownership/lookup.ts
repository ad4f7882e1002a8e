import { isObject } from './disposers';
import { Phase, type Entry } from './entry';
import type { Owner } from './owner';
import { stampOf } from './stamp';

/**
 * The entry that owns an instance, or last did. A disposable object knows its own. Any other is looked for in the
 * caches of `owners`, the first of which has the better claim.
 */
export function entryOf(instance: unknown, ...owners: (() => Owner[])[]): Entry | undefined {
  const stamped = isObject(instance) ? stampOf(instance) : undefined;
  if (stamped) return stamped;
  for (const group of owners) {
    for (const owner of group()) {
      if (isObject(instance) && owner.borrows(instance)) continue;
      for (let entry of owner.cache ?? []) {
        for (; entry; entry = entry.collides) if (entry.phase === Phase.Live && entry.value === instance) return entry;
      }
    }
  }
  return undefined;
}

/** The same, among an owner, its ancestors and its open descendants. */
export function entryNear(owner: Owner, instance: unknown): Entry | undefined {
  const entry = entryOf(
    instance,
    () => owner.lineage().reverse(),
    () => owner.subtree().slice(1),
  );
  return entry && (entry.owner.isWithin(owner) || owner.isWithin(entry.owner)) ? entry : undefined;
}

/** The entry that owns an instance now, if that is disposable, or cached by the owner or an ancestor. */
export function liveEntryOf(owner: Owner, instance: unknown): Entry | undefined {
  const entry = isObject(instance) ? entryOf(instance, () => owner.lineage().reverse()) : undefined;
  return entry?.phase === Phase.Live ? entry : undefined;
}
