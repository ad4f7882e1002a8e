/**
 * Property 5, in full. In a container of its own, where no provider fails, this resolves every key from the innermost
 * scope and calls every function that is injected. That, `validate()` and the rules in wiring.ts must all agree.
 */
import { TenureError } from 'tenure-di';
import type { Container, Scope } from 'tenure-di';
import { keyOf } from './keys';
import type { Callable, Journal } from './ledger';
import { givesFunction, SUPPLIED } from './program';
import type { Dependency, Graph, Layer } from './program';
import { realDependency } from './providers';
import type { Cast } from './providers';
import { createRoot, fillChild } from './register';
import { everyRegistrationOf, findFaultInLayer, keysOf } from './wiring';

export const QUIET = { scopes: ['outer', 'inner'], onWarning: () => {} };

export function probeWiring(graph: Graph, jit: boolean, journal: Journal): void {
  const calls: { dependency: Dependency; real: Callable['real'] }[] = [];
  const cast: Cast = {
    value: () => ({ value: {} }),
    mock: () => ({}),
    fail: (problem) => journal.fail(3, problem),
    provider: ({ deps }) => ({
      useFactory: (...args: unknown[]) => {
        deps.forEach((dependency, index) => {
          if (givesFunction(dependency))
            calls.push({ dependency, real: args.at(index - deps.length) as Callable['real'] });
        });
        return {};
      },
    }),
  };

  function resolveEverything(container: Container, layer: Layer): void {
    const inner = innermostScopeOf(container);
    const called = new Set<Dependency>();
    for (const key of keysOf(graph, layer)) {
      calls.length = 0;
      called.clear();
      inner.resolve(realDependency(everyRegistrationOf(key), graph, cast));
      for (const { dependency, real } of calls) {
        if (called.has(dependency)) continue;
        called.add(dependency);
        if (dependency.form === 'keyed') for (const name of real.names!) real(name);
        else real(...dependency.args);
      }
    }
  }

  function compare(container: Container, layer: Layer): void {
    // Either may come first: the checks give the same answer in any order of calls.
    const early = graph.registrations.length % 2 === 0 ? undefined : errorOf(() => resolveEverything(container, layer));
    const refusal = errorOf(() => container.validate());
    const met = graph.registrations.length % 2 === 0 ? errorOf(() => resolveEverything(container, layer)) : early;
    const fault = findFaultInLayer(graph, layer);
    journal.count(`wiring ${fault?.kind ?? 'sound'}`);
    if (!refusal === !met && !refusal === !fault && (!met || met instanceof TenureError)) return;
    const verdicts = `validate(): ${refusal ?? 'sound'}\nresolving: ${met ?? 'sound'}\nthe rules: ${fault?.kind ?? 'sound'}`;
    journal.fail(5, `the verdicts on the ${layer ? 'child' : 'root'} container differ\n${verdicts}`);
  }

  const root = createRoot({ ...QUIET, jit }, graph, cast);
  compare(root, 0);
  if (graph.registrations.some(({ layer }) => layer === 1)) compare(fillChild(root.createChild(), graph, cast), 1);
}

/** A scope in which every key of a sound graph can be resolved. */
export function innermostScopeOf(container: Container): Scope {
  const outer = container.createScope('outer');
  for (const name of SUPPLIED) outer.supply(keyOf(name), name);
  return outer.createScope('inner');
}

export function errorOf(action: () => unknown): unknown {
  try {
    action();
    return undefined;
  } catch (error) {
    return error;
  }
}
