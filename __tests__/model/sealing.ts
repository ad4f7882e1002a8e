/** With `sealing: 'byKey'`: how late a registration may come, and which are too late. */
import type { Container, TenureError } from 'tenure-di';
import { keyOf } from './keys';
import type { Journal } from './ledger';
import { errorOf, innermostScopeOf, QUIET } from './probe';
import { describeDependency, isMember } from './program';
import type { Graph, Program, Registration, Step } from './program';
import { realDependency } from './providers';
import type { Cast } from './providers';
import { createRoot, fillChild, registerLate } from './register';
import { findFault, keysLookedAt, keysOf } from './wiring';

const ASKING: Step['action'][] = ['resolve', 'resolveAsync', 'call', 'callAsync', 'withScope'];

const isAmong = (key: string, lookedAt: Set<string>) => lookedAt.has(key) || (isMember(key) && lookedAt.has('keyed'));

/** Puts each registration of the root off until the first step that may look at its key, and sorts them by that. */
export function postponeRegistrations(graph: Graph, steps: Step[]): void {
  const { registrations } = graph;
  // A value's place in the order of disposal depends on when it came, and a child may override its parent's key.
  const staysEarly = ({ layer, lifetime, unregistered }: Registration) => layer || lifetime === 'value' || unregistered;
  const late = registrations.filter(({ key }) => !registrations.some((each) => each.key === key && staysEarly(each)));
  steps.forEach(({ action, dependency }, index) => {
    const plans = ASKING.includes(action)
      ? ([0, 1] as const).map((layer) => keysLookedAt(graph, layer, dependency))
      : [];
    const needsAll = action === 'start' || action === 'validate' || index === steps.length - 1;
    for (const each of late) if (needsAll || plans.some((keys) => isAmong(each.key, keys))) each.madeAt ??= index + 1;
  });
  registrations.sort((a, b) => (a.madeAt ?? 0) - (b.madeAt ?? 0));
}

/** The same graph, with every registration made at the start. */
export const madeFirst = (graph: Graph): Graph => ({
  ...graph,
  registrations: graph.registrations.map((each) => ({ ...each, madeAt: undefined })),
});

/**
 * Property 7, its second half: a registration is refused exactly when a successful plan has looked at its key. In a
 * container of its own, this resolves what the steps ask for, and after each makes one late registration, due or not.
 */
export function probeSealing({ graph, steps }: Program, jit: boolean, journal: Journal): void {
  const cast: Cast = {
    value: () => ({ value: {} }),
    mock: () => ({}),
    fail: (problem) => journal.fail(3, problem),
    provider: () => ({ useFactory: () => ({}) }),
  };
  const waiting = graph.registrations.filter(({ madeAt }) => madeAt);
  const soFar = { ...graph, registrations: graph.registrations.filter(({ madeAt }) => !madeAt) };
  const root = createRoot({ ...QUIET, jit }, graph, cast);
  const scopes = [root, fillChild(root.createChild(), graph, cast)].map(innermostScopeOf);
  const sealed = new Set<string>();

  function change(key: string, action: (container: Container) => void): boolean {
    const error = errorOf(() => action(root)) as TenureError | undefined;
    journal.count(error ? 'change of a sealed key' : 'change of an unsealed key');
    if (error?.code !== (isAmong(key, sealed) ? 'CONTAINER_SEALED' : undefined))
      journal.fail(7, `plans have looked at [${[...sealed]}], and a change of ${key} gave: ${error ?? 'no error'}`);
    return !error;
  }

  for (const { dependency, place, subject } of steps) {
    const layer = place % 2 ? 1 : 0;
    const error = errorOf(() => scopes[layer].resolve(realDependency(dependency, graph, cast)));
    const fault = findFault(soFar, layer, [dependency]);
    if (!error !== !fault)
      return journal.fail(
        7,
        `${describeDependency(dependency)} is ${fault?.kind ?? 'sound'} by now, but gave: ${error}`,
      );
    if (!fault) for (const key of keysLookedAt(soFar, layer, dependency)) sealed.add(key);

    const [next] = waiting.splice(subject % waiting.length, 1);
    if (next && change(next.key, (it) => registerLate(it, next, graph, cast))) soFar.registrations.push(next);
  }
  // A fallback for a key that is there changes nothing, but is refused like any other registration.
  for (const key of keysOf(soFar, 0)) change(key, (it) => it.value(keyOf(key), 'unused', { fallback: true }));
}
