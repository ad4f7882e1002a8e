import { owned, Scope, shared } from 'tenure-di';
import { A, built, container, disposed, Id, isPending, turn } from './parts';

test('dispose waits for every lease, each of which counts once', async () => {
  const scope = container().createScope();
  const [first, second] = [scope.retain(), scope.retain()];
  const done = scope.dispose();
  first.release();
  first.release();
  const third = scope.retain();
  second[Symbol.dispose]();
  expect([await isPending(done), scope.disposed]).toEqual([true, false]);
  third.release();
  expect([await isPending(done), scope.disposed]).toEqual([false, true]);
});

test('a released lease neither closes nor holds its scope', () => {
  const scope = container().createScope();
  {
    using _lease = scope.retain();
  }
  expect(scope.disposed).toBe(false);
  scope.disposeSync();
});

test('withScope waits for a lease, and the work can still resolve', async () => {
  let scope, lease;
  const result = container()
    .scoped(A)
    .withScope((each) => ([scope, lease] = [each, each.retain()]).length);
  expect(await isPending(result)).toBe(true);
  scope.resolve(A);
  lease.release();
  expect([await result, disposed]).toEqual([2, ['A']]);
});

test.each([
  ['a nested scope', (app) => app.createScope().createScope()],
  ['a child container', (app) => app.createChild()],
  ['a private scope', (app) => app.resolve(owned(A)).value.deps[0]],
  ['a shared instance', (app) => app.resolve(shared(A, Id))(1).value.deps[0]],
])('a container waits for a lease on %s, which closing can cue', async (_, open) => {
  const app = container()
    .supplied(Id)
    .scoped(A, { deps: [Scope] });
  const scope = open(app);
  const lease = scope.retain();
  scope.closing.addEventListener('abort', () =>
    turn().then(() => {
      built.push(`released, disposed: ${app.disposed}`);
      lease.release();
    }),
  );
  await app.dispose();
  expect(built.at(-1)).toBe('released, disposed: false');
});

test('a lease holds neither siblings nor children', () => {
  const app = container();
  const scope = app.createScope();
  scope.retain();
  for (const other of [app.createScope(), scope.createScope()]) {
    other.disposeSync();
    expect(other.disposed).toBe(true);
  }
});

test('a listener of closing can take a lease, or release one', async () => {
  const scope = container().createScope();
  let lease = scope.retain();
  scope.closing.addEventListener('abort', () => {
    lease.release();
    lease = scope.retain();
  });
  const done = scope.dispose();
  expect(await isPending(done)).toBe(true);
  lease.release();
  await done;
});
