import { isObject } from './disposers';
import { Entry, Phase, type Part } from './entry';
import { components, greedyOrder } from './graph';

/** What an entry is known to use, as positions, and the newest position that it may use unseen (or -1). */
interface Uses {
  readonly known: number[];
  unseen: number;
}

/**
 * The order to dispose entries in: next is always the newest that no remaining one uses, directly or through others.
 * Within a cycle, edges from older to newer are ignored; only a late edge can point that way.
 */
export function teardownOrder(unsorted: readonly Entry[]): Entry[] {
  const entries = [...unsorted].sort((a, b) => a.order - b.order);
  const uses = usesAmong(entries);
  const component = components(uses.map(({ known }) => known));
  const edges = uses.map(({ known }, from) => known.filter((to) => to < from || component[to] !== component[from]));
  let order = greedyOrder(edges, (position) => position);

  if (uses.some(({ unseen }) => unseen >= 0)) {
    // Nothing may overtake an entry that could be using it unseen, so that entry's users are brought forward instead.
    for (const from of order.reverse())
      for (const to of edges[from]) uses[from].unseen = Math.max(uses[from].unseen, uses[to].unseen);
    order = greedyOrder(edges, (position) => Math.max(position, uses[position].unseen));
  }
  return order.map((position) => entries[position]);
}

/** The entries run oldest first. */
function usesAmong(entries: readonly Entry[]): Uses[] {
  const positions = new Map<unknown, number>();
  entries.forEach((entry, position) => {
    positions.set(entry, position);
    if (isObject(entry.value) && !positions.has(entry.value)) positions.set(entry.value, position);
  });

  return entries.map((entry, position) => {
    const uses: Uses = { known: [], unseen: -1 };
    const visit = (used: unknown): void => {
      const target = positions.get(used);
      if (target !== undefined) uses.known.push(target);
    };
    // What it resolved or adopted through its `Scope` is not on record.
    const visitScope = (): void => void (uses.unseen = Math.max(uses.unseen, position));
    const scope = entry.extras?.scope;
    if (scope?.privacy!.anchor !== entry) visitUses(entry, visit, visitScope);
    else {
      for (const inner of scope.subtree()) {
        const { currentSource: source, currentParts: parts, currentArgs } = inner.closing ?? {};
        if (source) visitUses({ owner: inner, source, parts, extras: undefined }, visit, visitScope);
        currentArgs?.forEach(visit);
        for (const held of inner.entries()) visitUses(held, visit, visitScope);
      }
    }
    return uses;
  });
}

function visitUses(
  { owner, source, parts = [], extras }: Pick<Entry, 'owner' | 'source' | 'parts' | 'extras'>,
  visit: (used: unknown) => void,
  visitScope: () => void,
): void {
  if (extras?.scope) return visit(extras.scope.privacy!.anchor);
  extras?.args?.forEach(visit);
  owner.host.visitUses(source, owner, true, visit, visitScope);
  for (const part of parts) {
    for (const entry of entriesOf(part)) if (entry.phase === Phase.Live) visit(entry);
    if (part instanceof Entry) continue;
    for (const reached of part.reached ?? []) owner.host.visitUses(reached, owner, false, visit, visitScope);
  }
}

export function entriesOf(part: Part): Iterable<Entry> {
  return part instanceof Entry ? [part] : (part.got ?? []);
}
