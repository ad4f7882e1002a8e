import { isObject } from './disposer';
import { isEntry, Phase, type Entry, type Usage } from './entry';
import { components, greedyOrder } from './graph';
import { isLink } from './link';
import type { Owner } from './owner';

/** What an entry uses, as positions in the order of completion. */
interface Uses {
  /** What it, or something in its private scope, was built with. */
  readonly injected: number[];
  /** What it got by calling a function while it was being built. */
  gotDuringBuild: number[];
  /** What it got by calling a function afterwards. */
  gotLater: number[];
  /** The newest position that it may use without a record, through its `Scope`; or -1. */
  unrecorded: number;
}

type UseKind = Exclude<keyof Uses, 'unrecorded'>;

interface Visitor extends Record<UseKind, (used: unknown) => void> {
  readonly takesScope: () => void;
}

/** The order to dispose entries in: next is always the newest that no remaining one uses, directly or through others. */
export function disposalOrder(unsorted: readonly Entry[]): Entry[] {
  const entries = [...unsorted].sort((a, b) => a.order - b.order);
  const uses = usesAmong(entries);
  const edges = withoutCycles(uses);
  let order = greedyOrder(edges, (position) => position);

  if (uses.some(({ unrecorded }) => unrecorded >= 0)) {
    // Nothing older may be disposed before an entry that could be using it, so that entry's users go sooner instead.
    for (const from of order.reverse())
      for (const to of edges[from]) uses[from].unrecorded = Math.max(uses[from].unrecorded, uses[to].unrecorded);
    order = greedyOrder(edges, (position) => Math.max(position, uses[position].unrecorded));
  }
  return order.map((position) => entries[position]);
}

/** Breaks each cycle by dropping its edges from older to newer, which as a rule were made by calling a function. */
function withoutCycles(uses: readonly Uses[]): number[][] {
  const allEdges = (): number[][] => uses.map((each) => [...each.injected, ...each.gotDuringBuild, ...each.gotLater]);
  let edges = allEdges();
  let cycleOf = components(edges);
  // A private scope can be injected with something newer than itself. In such a cycle, the calls' edges are dropped.
  for (const kind of ['gotLater', 'gotDuringBuild'] as const) {
    const withNewerInjected = new Set(
      cycleOf.filter((cycle, from) => uses[from].injected.some((to) => to > from && cycleOf[to] === cycle)),
    );
    if (withNewerInjected.size === 0) break;
    uses.forEach((each, from) => {
      if (withNewerInjected.has(cycleOf[from])) each[kind] = each[kind].filter((to) => cycleOf[to] !== cycleOf[from]);
    });
    edges = allEdges();
    cycleOf = components(edges);
  }
  return edges.map((targets, from) => targets.filter((to) => to < from || cycleOf[to] !== cycleOf[from]));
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
      const position = positions.get(used);
      if (position !== undefined) list.push(position);
    };

  return entries.map((entry, position) => {
    const uses: Uses = { injected: [], gotDuringBuild: [], gotLater: [], unrecorded: -1 };
    const visit: Visitor = {
      injected: addTo(uses.injected),
      gotDuringBuild: addTo(uses.gotDuringBuild),
      gotLater: addTo(uses.gotLater),
      takesScope: () => void (uses.unrecorded = position),
    };
    const scope = entry.extras?.scope;
    if (scope === undefined) visitEntry(entry, visit);
    else if (scope.entryInParent !== entry) visit.injected(scope.entryInParent);
    else {
      for (const inner of scope.subtree()) {
        if (inner.closing?.current) visitUsage(inner.closing.current, inner, 0, visit);
        for (const held of inner.entries.toArray()) visitEntry(held, visit);
      }
    }
    return uses;
  });
}

function visitEntry({ extras, usage, owner, order }: Entry, visit: Visitor): void {
  if (extras?.scope) visit[extras.listedIn ? 'gotLater' : 'injected'](extras.scope.entryInParent);
  else visitUsage(usage, owner, order, visit);
}

function visitUsage({ source, parts = [], args }: Usage, owner: Owner, order: number, visit: Visitor): void {
  args?.forEach(visit.injected);
  owner.host.visitUses(source, owner, false, visit.injected, visit.takesScope);
  for (const part of parts) {
    if (isEntry(part) && part.phase === Phase.Live) visit.injected(part);
    if (!isLink(part) || !part.affectsOrder) continue;
    for (const got of part.got ?? []) visit[got.order < order ? 'gotDuringBuild' : 'gotLater'](got);
    for (const target of part.reached ?? [])
      owner.host.visitUses(target, owner, true, visit.gotLater, visit.takesScope);
  }
}
