import { isObject } from './disposers';
import { isEntry, Phase, type Entry } from './entry';
import { components, greedyOrder } from './graph';

/** What an entry uses, as positions in the order of completion. */
interface Uses {
  /** What it, or something in its private scope, was built with. */
  readonly early: number[];
  /** What was got through a function: while it was being built, and afterwards. */
  called: number[];
  late: number[];
  /** The newest position that it may use unseen, or -1. */
  unseen: number;
}

/** The order to dispose entries in: next is always the newest that no remaining one uses, directly or through others. */
export function teardownOrder(unsorted: readonly Entry[]): Entry[] {
  const entries = [...unsorted].sort((a, b) => a.order - b.order);
  const uses = usesAmong(entries);
  const edges = withoutCycles(uses);
  let order = greedyOrder(edges, (position) => position);

  if (uses.some(({ unseen }) => unseen >= 0)) {
    // Nothing may overtake an entry that could be using it unseen, so that entry's users are brought forward instead.
    for (const from of order.reverse())
      for (const to of edges[from]) uses[from].unseen = Math.max(uses[from].unseen, uses[to].unseen);
    order = greedyOrder(edges, (position) => Math.max(position, uses[position].unseen));
  }
  return order.map((position) => entries[position]);
}

/** Within a cycle, edges from older to newer are ignored. As a rule only a late edge points that way. */
function withoutCycles(uses: readonly Uses[]): number[][] {
  const all = (): number[][] => uses.map(({ early, called, late }) => [...early, ...called, ...late]);
  let edges = all();
  let cycle = components(edges);
  // The exception is a private scope that built something later. There, what was got through functions gives way first.
  for (const kind of ['late', 'called'] as const) {
    const knotted = new Set(
      cycle.filter((label, from) => uses[from].early.some((to) => to > from && cycle[to] === label)),
    );
    if (knotted.size === 0) break;
    uses.forEach((each, from) => {
      if (knotted.has(cycle[from])) each[kind] = each[kind].filter((to) => cycle[to] !== cycle[from]);
    });
    edges = all();
    cycle = components(edges);
  }
  return edges.map((targets, from) => targets.filter((to) => to < from || cycle[to] !== cycle[from]));
}

/** The entries run oldest first. */
function usesAmong(entries: readonly Entry[]): Uses[] {
  const positions = new Map<unknown, number>();
  entries.forEach((entry, position) => {
    positions.set(entry, position);
    if (isObject(entry.value) && !positions.has(entry.value)) positions.set(entry.value, position);
  });
  const addTo =
    (list: number[]) =>
    (used: unknown): void => {
      const target = positions.get(used);
      if (target !== undefined) list.push(target);
    };

  return entries.map((entry, position) => {
    const uses: Uses = { early: [], called: [], late: [], unseen: -1 };
    const visit: Visitor = {
      early: addTo(uses.early),
      called: addTo(uses.called),
      late: addTo(uses.late),
      // What it resolved or adopted through its `Scope` is not on record.
      scope: () => void (uses.unseen = position),
    };
    const scope = entry.extras?.scope;
    if (scope === undefined) visitUses(entry, visit);
    else if (scope.privacy!.anchor !== entry) visit.early(scope.privacy!.anchor);
    else {
      for (const inner of scope.subtree()) {
        const { currentSource: source, currentParts: parts, currentArgs } = inner.closing ?? {};
        if (source) visitUses({ owner: inner, order: 0, source, parts, extras: undefined }, visit);
        currentArgs?.forEach(visit.early);
        for (const held of inner.entries()) visitUses(held, visit);
      }
    }
    return uses;
  });
}

interface Visitor {
  readonly early: (used: unknown) => void;
  readonly called: (used: unknown) => void;
  readonly late: (used: unknown) => void;
  readonly scope: () => void;
}

function visitUses(
  { owner, order, source, parts = [], extras }: Pick<Entry, 'owner' | 'order' | 'source' | 'parts' | 'extras'>,
  visit: Visitor,
): void {
  if (extras?.scope) return (extras.link ? visit.late : visit.early)(extras.scope.privacy!.anchor);
  extras?.args?.forEach(visit.early);
  owner.host.visitUses(source, owner, true, visit.early, visit.scope);
  for (const part of parts) {
    if (isEntry(part)) {
      if (part.phase === Phase.Live) visit.early(part);
      continue;
    }

    if (!part.orders) continue;
    for (const got of part.got ?? []) (got.order < order ? visit.called : visit.late)(got);
    for (const reached of part.reached ?? []) owner.host.visitUses(reached, owner, false, visit.late, visit.scope);
  }
}
