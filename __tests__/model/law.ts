/** Properties 6 and 7: an alias, a do-nothing wrapper or a late registration changes nothing that a consumer sees. */
import type { Event, Tally } from './ledger';
import { describeGraph, forwards } from './program';
import type { Graph, Program, Provider } from './program';
import { madeFirst } from './sealing';
import { describeDifference, firstDifference, traceOf } from './trace';

/** Runs the program with its disguises and without, and throws if the two traces differ. */
export async function compareWithUndisguised(program: Program, jit: boolean, tally: Tally): Promise<void> {
  const { graph, steps } = calm(program);
  const seenWith = async (disguises: Graph['disguises']): Promise<Event[]> => {
    const trace = await traceOf({ graph: { ...graph, disguises }, steps }, jit);
    // A do-nothing wrapper is how a child says that it means to go without its parent's, which silences a warning.
    return trace.filter(isNoWarning);
  };
  const plain = await seenWith([]);
  const disguised = await seenWith(graph.disguises);
  const at = firstDifference(plain, disguised);
  if (at === undefined) return void (tally['same trace in disguise'] = (tally['same trace in disguise'] ?? 0) + 1);
  if (hasCycleAtRunTime(graph, [...plain, ...disguised])) return;
  const problem = 'Property 6: the disguises changed what was seen (< without, > with)';
  throw new Error([problem, describeGraph(graph), describeDifference(plain, disguised, at)].join('\n\n'));
}

/** Runs the program with its registrations made late and made first, and throws if the two traces differ. */
export async function compareWithMadeFirst({ graph, steps }: Program, jit: boolean, tally: Tally): Promise<void> {
  // A child is warned of what its parent has when it is planned.
  const seenIn = async (each: Graph) => (await traceOf({ graph: each, steps }, jit)).filter(isNoWarning);
  const first = await seenIn(madeFirst(graph));
  const late = await seenIn(graph);
  const at = firstDifference(first, late);
  if (at === undefined) return void (tally['same trace when late'] = (tally['same trace when late'] ?? 0) + 1);
  const problem = 'Property 7: registering late changed what was seen (< first, > late)';
  throw new Error([problem, describeGraph(graph), describeDifference(first, late, at)].join('\n\n'));
}

const isNoWarning = ({ kind }: Event): boolean => kind !== 'warning';

/** Exception: a cycle made at run time is caught when a name comes round again, which under two names takes longer. */
function hasCycleAtRunTime({ registrations }: Graph, events: Event[]): boolean {
  const calls = registrations.some(({ providers }) => providers.some((each) => /call/i.test(each.whileBuilding ?? '')));
  return calls && events.some(({ text }) => text.endsWith('CIRCULAR_DEPENDENCY'));
}

/**
 * The same program with no races: a wrapper is one more thing to build, so it may lose a race that its target would
 * win. The oracle still judges the disguised program with its races.
 */
function calm(program: Program): Program {
  const { graph, steps } = structuredClone(program);
  const providers = graph.registrations.flatMap((each) => each.providers);
  const isAsync = providers.some((provider) => provider.init || awaits(provider));
  for (const provider of providers) {
    // A second consumer joins an async build that is still under way, but tries again after one that failed at once.
    if (isAsync && !awaits(provider)) provider.fails.build = 0;
    if (isAsync && provider.whileBuilding === 'call') provider.whileBuilding = 'tryCall';
    if (isAsync) provider.fails.initSync = 0;
    if (provider.init === 'sync') provider.fails.init = 0;
    if (provider.whileBuilding === 'closeScope') provider.whileBuilding = undefined;
    if (provider.whileDisposing === 'tryCall') provider.whileDisposing = undefined;
  }
  // Exception: where several builds hand on one object, each with a disposer for it, their order is not promised.
  for (const {
    providers: [first],
  } of graph.registrations)
    if (forwards(first)) first.disposer = 'none';
  for (const step of steps) {
    step.pause = 'settle';
    // The body of a `withScope` does not wait for what it asked for.
    if (isAsync && step.action === 'withScope') step.action = 'open';
  }
  return { graph, steps };
}

const awaits = ({ kind }: Provider): boolean => kind === 'asyncFactory' || kind === 'asyncForward';
