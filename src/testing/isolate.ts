import type { Container } from '../container';
import { checkArgument, checkFields, FUNCTION, rules, type Rule } from '../errors/arguments';
import { reportOf, TenureError } from '../errors/tenure-error';
import { runtimeBehind } from '../inspect/inside';
import type { Resolved } from '../registration/dependencies';
import { isKey, type Key } from '../registration/keys';
import type { DisposeOptions } from '../registration/products';
import { membersOf } from '../registration/registration';
import type { Scope } from '../scope';
import type { Mocked, MockMaker } from './auto-mock';
import { mockDependencies } from './mock-dependencies';

export interface IsolateOptions<Maker extends MockMaker = MockMaker> {
  /** Makes each mock function. */
  readonly fn: Maker;
  /** Direct dependencies that stay as they are registered. */
  readonly keep?: readonly Key[];
  /** Runs before the real service is built. Use it to stub what its constructor or `init` calls. */
  readonly setup?: (mockOf: Isolated<unknown, Maker>['mockOf']) => unknown;
}

/** A real service, `unit`, whose dependencies are mocks. Disposing this disposes `unit` and what was built for it. */
export interface Isolated<T, Maker extends MockMaker = MockMaker> extends AsyncDisposable, Disposable {
  readonly unit: T;
  /**
   * Gives the mock of a direct dependency. Pass the plain key, even if the service depends on `lazy(Key)` or the like.
   */
  readonly mockOf: <K extends Key>(key: K) => Mocked<Resolved<K>, Maker>;
  readonly dispose: (options?: DisposeOptions) => Promise<void>;
}

const KEY: Rule = ['a class, a token, a string or a symbol', isKey];
const OPTIONS = rules({
  fn: FUNCTION,
  keep: ['an array of keys', (value) => Array.isArray(value) && value.every(isKey)],
  setup: FUNCTION,
});

/**
 * Builds the real `key` in a fork of the container, with each direct dependency mocked unless it is kept. Use
 * `isolate.async` when the unit, something kept or `setup` is async.
 */
export function isolate<K extends Key, Maker extends MockMaker>(
  container: Container,
  key: K,
  options: IsolateOptions<Maker>,
): Isolated<Resolved<K>, Maker> {
  const { fork, scope, mockOf } = prepare(container, key, options);
  try {
    options.setup?.(mockOf);
    return isolated(scope.resolve<Resolved<K>>(key as string), fork, mockOf);
  } catch (error) {
    discard(fork, error);
    if (!(error instanceof TenureError) || error.code !== 'ASYNC_REQUIRED') throw error;
    const report = reportOf(error)!;
    throw new TenureError(error.code, report.problem, 'Use await isolate.async(...).', report);
  }
}

isolate.async = async <K extends Key, Maker extends MockMaker>(
  container: Container,
  key: K,
  options: IsolateOptions<Maker>,
): Promise<Isolated<Resolved<K>, Maker>> => {
  const { fork, scope, mockOf } = prepare(container, key, options);
  try {
    await options.setup?.(mockOf);
    return isolated(await scope.resolveAsync<Resolved<K>>(key as string), fork, mockOf);
  } catch (error) {
    await fork.dispose({ outcome: { status: 'failed', error } }).catch(warningsOf(fork));
    throw error;
  }
};

type MockOf<Maker extends MockMaker> = Isolated<unknown, Maker>['mockOf'];

/** Builds nothing, so a failure here leaves nothing to dispose. */
function prepare<Maker extends MockMaker>(
  container: Container,
  key: Key,
  options: IsolateOptions<Maker>,
): { fork: Container; scope: Scope; mockOf: MockOf<Maker> } {
  runtimeBehind(container, 'isolate');
  checkArgument('The key', key, KEY);
  checkFields(options, OPTIONS);
  checkArgument('The option "fn"', options?.fn, ['jest.fn, vi.fn or another maker of mock functions', FUNCTION[1]]);
  const fork = container.fork();
  const mockOf = mockDependencies(fork, key, options.fn, options.keep ?? []) as MockOf<Maker>;
  return { fork, scope: openScopes(fork, key), mockOf };
}

/** Opens a scope of every name, one inside the other, so that whatever is `in` one can be built. */
function openScopes(fork: Container, unit: Key): Scope {
  const { registry, planner } = runtimeBehind(fork, 'isolate');
  const { catalog } = planner;
  const own = catalog.follow(catalog.get(unit))?.in;
  const used = [...catalog.keys()].flatMap((key) => membersOf(catalog.get(key)).flatMap((member) => member.in ?? []));
  // With no declared order, the unit's scope goes innermost, where it sees all the others.
  const names = registry.scopes?.length ? registry.scopes : [...new Set(used.filter((name) => name !== own)), own];
  return (names as readonly (string | undefined)[]).reduce<Scope>((outer, name) => outer.createScope(name), fork);
}

function isolated<T, Maker extends MockMaker>(unit: T, fork: Container, mockOf: MockOf<Maker>): Isolated<T, Maker> {
  return {
    unit,
    mockOf,
    dispose: (options) => fork.dispose(options),
    [Symbol.asyncDispose]: () => fork.dispose(),
    [Symbol.dispose]: () => fork.disposeSync(),
  };
}

/** Disposes at once where it can. The caller gets the build's error, so a disposer's becomes a warning. */
function discard(fork: Container, error: unknown): void {
  const options = { outcome: { status: 'failed', error } } as const;
  try {
    fork.disposeSync(options);
  } catch {
    fork.dispose(options).catch(warningsOf(fork));
  }
}

function warningsOf(fork: Container): (error: TenureError) => void {
  return runtimeBehind(fork, 'isolate').settings.warn;
}
