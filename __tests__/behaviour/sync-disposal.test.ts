import { factory, owned, ScopeSignal, shared } from 'tenure-di';
import {
  A,
  B,
  boom,
  C,
  container,
  D,
  disposed,
  errorsOf,
  expectThrow,
  gate,
  Id,
  isPending,
  rejectionOf,
  throwing,
  thrownBy,
  turn,
  warnings,
} from './parts';

const asyncOnly = () => ({ [Symbol.asyncDispose]: async () => void disposed.push('async') });

test('using closes children, then handles and instances newest first', () => {
  {
    using app = container().supplied(Id).singleton(A).scoped(B).scoped(C).scoped(D);
    app.createScope().resolve(B);
    app.createChild().createScope().resolve(B);
    [A, owned(C)].forEach((dep) => app.resolve(dep));
    app.resolve(shared(D, Id))(1);
  }
  expect(disposed).toEqual(['B2', 'B', 'D', 'C', 'A']);
});

test('it prefers Symbol.dispose, aborts both signals, and can be repeated', async () => {
  const app = container().singleton('x', {
    useFactory: () => ({ ...asyncOnly(), [Symbol.dispose]: () => disposed.push('sync') }),
  });
  const signals = [app.closing, app.resolve(ScopeSignal)];
  app.resolve('x');
  app.disposeSync();
  app.disposeSync();
  await app.dispose();
  expect([disposed, app.disposed, ...signals.map((signal) => signal.aborted)]).toEqual([['sync'], true, true, true]);
});

test.each([
  ['an instance with only asyncDispose', (scope) => scope.resolve('async')],
  ['such an instance in a child', (scope) => scope.createScope().resolve('async')],
  ['such an instance in a handle', (scope) => scope.resolve(owned('async'))],
  ['an async function as disposer', (scope) => scope.adopt({}, async () => {})],
  [
    'a lease',
    (scope) =>
      void turn().then(
        (
          (lease) => () =>
            lease.release()
        )(scope.retain()),
      ),
  ],
  ['a build in flight', (scope) => void scope.resolveAsync(B).catch(() => {})],
])('it disposes nothing where there is %s', async (_, arrange) => {
  const scope = container()
    .scoped(A)
    .scoped(B, { init: turn })
    .scoped('async', { useFactory: asyncOnly })
    .createScope();
  arrange(scope);
  scope.resolve(A);
  expectThrow(() => scope.disposeSync(), 'ASYNC_REQUIRED');
  expect([disposed, scope.disposed, scope.closing.aborted]).toEqual([[], false, false]);
  await scope.dispose();
  expect(disposed).toContain('A');
});

test('if a disposer turns out to return a promise, the rest goes on in order and dispose joins it', async () => {
  const slow = gate();
  const app = container()
    .singleton(A)
    .singleton(B, { dispose: () => slow.promise })
    .singleton(C);
  [A, B, C].forEach((key) => app.resolve(key));
  expectThrow(() => app.disposeSync(), 'ASYNC_REQUIRED');
  expectThrow(() => app.disposeSync(), 'ASYNC_REQUIRED');
  const done = app.dispose();
  expect([await isPending(done), disposed]).toEqual([true, ['C']]);
  slow.fail(boom);
  expect([errorsOf(await rejectionOf(done)), disposed, warnings]).toEqual([[boom], ['C', 'A'], []]);
});

test('if nobody joins it, its errors go to onWarning', async () => {
  const app = container();
  app.defer(() => Promise.reject(boom));
  expectThrow(() => app.disposeSync(), 'ASYNC_REQUIRED');
  await turn();
  expect(warnings).toMatchObject([{ code: 'DISPOSAL_FAILED', errors: [boom] }]);
});

test('it throws DISPOSAL_FAILED after every disposer has run', () => {
  const app = container()
    .singleton(A)
    .singleton(B, { deps: [A], dispose: throwing() });
  app.resolve(B);
  expect([expectThrow(() => app.disposeSync(), 'DISPOSAL_FAILED').errors, disposed]).toEqual([[boom], ['A']]);
});

test('a disposer may call it on its own scope', () => {
  const app = container().singleton(A);
  app.resolve(A);
  app.defer(() => app.disposeSync());
  app.disposeSync();
  expect(disposed).toEqual(['A']);
});

test('an async dispose method, an async deferred function and a running build are known to need waiting', () => {
  const arrangements = [(app) => app.adopt({ async dispose() {} }), (app) => app.defer(async () => {})];
  for (const arrange of arrangements) {
    const app = container();
    arrange(app);
    expectThrow(() => app.disposeSync(), 'ASYNC_REQUIRED');
    expect(app.disposed).toBe(false);
  }
  const app = container().singleton(A, { useFactory: () => app.disposeSync() });
  expectThrow(() => app.resolve(A), 'ASYNC_REQUIRED', ['A']);
  expect(app.disposed).toBe(false);
});

test('once it has had to wait, it prefers asyncDispose again', async () => {
  const app = container();
  app.adopt({ ...asyncOnly(), [Symbol.dispose]: () => disposed.push('sync') });
  app.defer(() => turn());
  thrownBy(() => app.disposeSync());
  await app.dispose();
  expect(disposed).toEqual(['async']);
});

test('children and handles prefer Symbol.dispose too', () => {
  const app = container().scoped('x', {
    useFactory: () => ({ ...asyncOnly(), [Symbol.dispose]: () => disposed.push('sync') }),
  });
  app.createScope().resolve('x');
  app.resolve(owned('x'));
  app.disposeSync();
  expect(disposed).toEqual(['sync', 'sync']);
});

describe('a handle', () => {
  const setUp = () => container().supplied(Id).scoped(A).scoped('async', { useFactory: asyncOnly });

  test.each([factory(owned(A)), shared(A, Id)])('works with using, and may be disposed again', (dep) => {
    const handle = setUp().resolve(dep)(1);
    {
      using _same = handle;
    }
    expect(disposed).toEqual(['A']);
    handle[Symbol.dispose]();
    expect(disposed).toEqual(['A']);
  });

  test('that needs waiting stays whole', () => {
    const handle = setUp().resolve(owned('async'));
    expectThrow(() => handle[Symbol.dispose](), 'ASYNC_REQUIRED', ['async']);
    expect([handle.value[Symbol.asyncDispose], disposed]).toEqual([expect.any(Function), []]);
  });

  test('to a shared instance needs waiting only if it is the last', async () => {
    const take = setUp().resolve(shared('async', Id));
    const [first, last] = [take(1), take(1)];
    first[Symbol.dispose]();
    first[Symbol.dispose]();
    expectThrow(() => last[Symbol.dispose](), 'ASYNC_REQUIRED');
    expect(last.value).toBeDefined();
    await last.dispose();
    expect(disposed).toEqual(['async']);
  });

  test('to a shared instance holds up only the scope that has all the others', () => {
    const app = setUp();
    const [first, second] = [app.createScope(), app.createScope()];
    [first, second, second].forEach((scope) => scope.resolve(shared('async', Id))(1));
    first.disposeSync();
    expectThrow(() => second.disposeSync(), 'ASYNC_REQUIRED', ['async']);
    expect([first.disposed, second.disposed]).toEqual([true, false]);
  });
});

test('it gives no grace, so a scope that a listener opens is closed at once', () => {
  const app = container();
  app.closing.addEventListener('abort', () => app.createScope().adopt(new A()));
  app.disposeSync({ grace: 1000 });
  expect(disposed).toEqual(['A']);
});
