/**
 * Property 5, in full. In a container of its own, where no provider fails, this resolves every key from the innermost
 * scope and calls every function that is injected. That, `validate()` and the rules in wiring.ts must all agree.
 */
import { TenureError } from 'tenure-di';
import type { Container } from 'tenure-di';
import { keyOf, realDependency } from './keys';
import type { Callable, Journal } from './ledger';
import { givesFunction, SUPPLIED } from './program';
import type { Dependency, Graph, Layer } from './program';
import { createRoot, fillChild } from './register';
import type { Cast } from './register';
import { everyRegistrationOf, findFaultInLayer, keysOf } from './wiring';

export function probeWiring(graph: Graph, jit: boolean, journal: Journal): void {
  const calls: { dependency: Dependency; real: Callable['real'] }[] = [];
  const cast: Cast = {
    value: () => ({ value: {} }),
    mock: () => ({}),
    replacedRan: (key) => journal.fail(3, `what the override of ${key} replaced has run`),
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
    const outer = container.createScope('outer');
    for (const name of SUPPLIED) outer.supply(keyOf(name), name);
    const inner = outer.createScope('inner');
    const called = new Set<Dependency>();
    for (const key of keysOf(graph, layer)) {
      calls.length = 0;
      called.clear();
      inner.resolve(realDependency(everyRegistrationOf(key), graph));
      for (const { dependency, real } of calls) {
        if (!called.has(dependency)) real(...dependency.args);
        called.add(dependency);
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

  const root = createRoot({ jit, scopes: ['outer', 'inner'], onWarning: () => {} }, graph, cast);
  compare(root, 0);
  if (graph.registrations.some(({ layer }) => layer === 1)) compare(fillChild(root.createChild(), graph, cast), 1);
}

function errorOf(action: () => unknown): unknown {
  try {
    action();
    return undefined;
  } catch (error) {
    return error;
  }
}
