import { Entry, type Part } from './entry';
import { components, MaxHeap } from './graph';
import type { Owner } from './owner';

/**
 * The order to dispose entries in: next is always the newest that no remaining one uses, directly or through others.
 * Within a cycle, edges from older to newer are ignored; only a late edge can point that way.
 */
export function teardownOrder(unsorted: readonly Entry[]): Entry[] {
  const entries = [...unsorted].sort((a, b) => a.order - b.order);
  const uses = usesAmong(entries);
  const component = components(uses);
  const edges = uses.map((targets, from) => targets.filter((to) => to < from || component[to] !== component[from]));

  const users = entries.map(() => 0);
  for (const targets of edges) for (const to of targets) users[to]++;
  const unused = new MaxHeap();
  users.forEach((count, position) => count === 0 && unused.push(position));
  return entries.map(() => {
    const next = unused.pop();
    for (const to of edges[next]) if (--users[to] === 0) unused.push(to);
    return entries[next];
  });
}

/** For each of the entries, which run oldest first, the positions of those that it uses. */
function usesAmong(entries: readonly Entry[]): number[][] {
  const positions = new Map<Entry | Owner, number>(entries.map((entry, position) => [entry, position]));
  let lastForeign: Entry | undefined;

  return entries.map((entry) => {
    const targets: number[] = [];
    const visit = (used: Entry | Owner | undefined): void => {
      // What a holder of `Scope` adopted or deferred is not on record, so it is taken to use all such that is older.
      const position = positions.get((used === entry.owner ? lastForeign : used)!);
      if (position !== undefined) targets.push(position);
    };
    const scope = entry.extras?.scope;
    if (scope?.privacy!.anchor === entry) {
      for (const inner of scope.subtree()) for (const held of inner.entries()) visitUses(held, visit);
    } else if (isForeign(entry)) {
      visit(lastForeign);
      lastForeign = entry;
    } else visitUses(entry, visit);
    return targets;
  });
}

function visitUses({ owner, source, parts = [], extras }: Entry, visit: (used: Entry | Owner) => void): void {
  if (extras?.scope) return visit(extras.scope.privacy!.anchor);
  owner.host.visitUses(source, owner, true, visit);
  for (const part of parts) {
    for (const entry of entriesOf(part)) visit(entry);
    if (!(part instanceof Entry))
      for (const reached of part.reached ?? []) owner.host.visitUses(reached, owner, false, visit);
  }
}

export function entriesOf(part: Part): Iterable<Entry> {
  return part instanceof Entry ? [part] : (part.got ?? []);
}

/** Adopted, or deferred. */
export function isForeign({ source }: Entry): boolean {
  return source.lifetime === 'adopted' || source.lifetime === 'deferred';
}
