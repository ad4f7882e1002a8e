import type { Container } from '../container';
import { nameOf } from '../errors/names';
import { invalidArgument, type TenureError } from '../errors/tenure-error';
import { runtimeBehind } from '../inspect/inside';
import type { Catalog } from '../registration/catalog';
import { isKeyRef, keysUsedBy, type Dependency, type ModifierData } from '../registration/dependencies';
import { builtInOf, isKey, tagOf, type Key } from '../registration/keys';
import type { Registration } from '../registration/registration';
import { mockAnything, mockFunction, mockObject, type MockMaker } from './auto-mock';

/** Overrides each direct dependency of `unit` in the fork, and gives the function that finds its mock. */
export function mockDependencies(
  fork: Container,
  unit: Key,
  fn: MockMaker,
  keep: readonly unknown[],
): (key: unknown) => unknown {
  const { planner } = runtimeBehind(fork, 'isolate');
  const { catalog } = planner;
  const layers = layersBehind(unit, catalog);
  const direct = directDependencies(layers, catalog);
  const stranger = keep.find((key) => !direct.has(key as Key));
  if (stranger !== undefined) throw notDirect(stranger, unit, direct.keys());

  const mocks = new Map<unknown, unknown>();
  for (const [key, dependency] of direct) {
    const real = catalog.follow(catalog.get(key));
    if (keep.includes(key) || builtInOf(key) || layers.some((layer) => layer.key === key || layer === real)) continue;
    const mock = mockFor(key, real, fn);
    if (!catalog.get(key)) fork.transient(key as string, { deps: argumentsOf(dependency), useFactory: () => mock });
    fork.override(key as string, { useValue: mock });
    mocks.set(key, mock);
  }

  return (key) => {
    if (mocks.has(key)) return mocks.get(key);
    if (!direct.has(key as Key)) throw notDirect(key, unit, direct.keys());
    throw invalidArgument(
      `${nameOf(key)} is the real thing here, so it has no mock.`,
      keep.includes(key)
        ? 'Take it out of keep.'
        : 'Scope, ScopeSignal, Consumer and the unit itself are never mocked.',
    );
  };
}

/** The providers that run for the key: its wrappers and what they wrap, behind any aliases. */
function layersBehind(unit: Key, catalog: Catalog): Registration[] {
  const fix = 'isolate() builds a singleton, scoped or transient service of this container.';
  if (!catalog.get(unit)) throw catalog.notRegistered(unit, fix);
  const layers: Registration[] = [];
  for (let at = catalog.follow(catalog.get(unit)); at && !layers.includes(at); at = catalog.follow(at.inner))
    layers.push(at);
  const recipe = layers[0]?.recipe;
  if (recipe === 'value' || recipe === 'supplied')
    throw invalidArgument(
      `${nameOf(unit)} is a ${recipe === 'value' ? '' : 'supplied '}value, so nothing is built.`,
      fix,
    );
  return layers;
}

/** By the key under their modifiers. An unreadable `forwardRef` is left for the build to report. */
function directDependencies(layers: Registration[], catalog: Catalog): Map<Key, unknown> {
  const direct = new Map<Key, unknown>();
  for (const dependency of layers.flatMap(({ deps }) => deps)) {
    for (const key of keysUsedBy(dependency, catalog)) if (isKey(key)) direct.set(key, dependency);
  }
  return direct;
}

/** `factory(Key, [A])` demands that `Key` depends on `A`, even where the key is a stand-in. */
function argumentsOf(dependency: unknown): Dependency[] {
  if (isKeyRef(dependency)) return [];
  const { target, args } = dependency as ModifierData;
  return tagOf(dependency) === 'factory' ? ([...args] as Dependency[]) : argumentsOf(target);
}

function mockFor(key: Key, real: Registration | undefined, fn: MockMaker): unknown {
  if (real?.recipe === 'value' && typeof real.use === 'function') return mockFunction(fn);
  const isObject = typeof key === 'function' || real?.recipe === 'class' || real?.recipe === 'value';
  return isObject ? mockObject(fn, nameOf(key)) : mockAnything(fn);
}

function notDirect(key: unknown, unit: Key, direct: Iterable<Key>): TenureError {
  const names = Array.from(direct, nameOf);
  return invalidArgument(
    `${nameOf(key)} is not a direct dependency of ${nameOf(unit)}.`,
    names.length > 0 ? `Name one of these keys, with no modifier: ${names.join(', ')}.` : 'It has none.',
  );
}
