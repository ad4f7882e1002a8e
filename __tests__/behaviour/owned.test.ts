import { factory, lazy, optional, owned, Scope, shared } from 'tenure-di';
import {
  A,
  B,
  boom,
  Broken,
  C,
  container,
  D,
  declared,
  disposeAfter,
  disposed,
  expectRejection,
  expectThrow,
  gate,
  Id,
  isPending,
  soon,
  throwing,
  thrownBy,
  turn,
  warnings,
} from './parts';

test.each(['scoped', 'transient'])('a handle builds a %s key in a private scope, and closes it', async (lifetime) => {
  const scope = container()
    .singleton(A)
    .scoped(B)
    .use(declared(lifetime, C, { deps: [A, B] }))
    .createScope();
  scope.resolve(B);
  {
    await using handle = scope.resolve(owned(C));
    expect(handle.value.deps.map((each) => each.label)).toEqual(['A', 'B2']);
  }
  expect(disposed.splice(0)).toEqual(['C', 'B2']);
  await scope.dispose();
  expect(disposed).toEqual(['B']);
});

test('the private scope sees supplied values and named scopes around it', () => {
  const scope = container()
    .supplied(Id)
    .scoped(A, { in: 'request' })
    .scoped(B, { deps: [A, Id] })
    .createScope('request')
    .supply(Id, 1);
  expect(scope.resolve(owned(B)).value.deps).toEqual([scope.resolve(A), 1]);
});

test("a handle that nobody disposes goes at its place in its owner's order", async () => {
  const app = container()
    .singleton(A)
    .scoped(B)
    .singleton(C, { deps: [owned(B)] })
    .singleton(D);
  const scope = app.createScope();
  const [, c] = [A, C, D].map((key) => scope.resolve(key));
  await scope.dispose();
  expect(c.deps[0].value.label).toBe('B');
  await app.dispose();
  expect(disposed).toEqual(['D', 'C', 'B', 'A']);
  expectThrow(() => c.deps[0].value, 'SCOPE_DISPOSED');
});

test("a holder's disposer can still use its handle, and dispose it", async () => {
  const app = container()
    .scoped(A)
    .singleton(B, {
      deps: [owned(A)],
      dispose: async ({ deps: [handle] }) => {
        disposed.push(`B with ${handle.value.label}`);
        await turn();
        await handle.dispose();
        disposed.push('B');
      },
    });
  app.resolve(B);
  await app.dispose();
  expect(disposed).toEqual(['B with A', 'A', 'B']);
});

test('a handle disposed twice is disposed once, and has no value afterwards', async () => {
  const app = container().scoped(A);
  const handles = [1, 2, 3].map(() => app.resolve(owned(A)));
  await Promise.all([handles[1].dispose(), handles[1].dispose()]);
  await handles[1].dispose();
  expectThrow(() => handles[1].value, 'SCOPE_DISPOSED');
  await app.dispose();
  await handles[0].dispose();
  expect(disposed).toEqual(['A2', 'A3', 'A']);
});

test.each(['handle', 'owner'])('a handle and its owner may close together, the %s first', async (first) => {
  const slow = gate();
  const app = container()
    .singleton(A)
    .scoped(B, { deps: [A], dispose: disposeAfter(slow.promise) });
  const handle = app.resolve(owned(B));
  const calls = (first === 'handle' ? [handle, app] : [app, handle]).map((each) => each.dispose());
  expect(await Promise.all(calls.map(isPending))).toEqual([true, true]);
  slow.open();
  await Promise.all(calls);
  expect(disposed).toEqual(['B', 'A']);
});

test("a handle's failure goes to whoever disposed it, and not to its owner later", async () => {
  const app = container().scoped(A, { dispose: throwing() });
  expect((await expectRejection(app.resolve(owned(A)).dispose(), 'DISPOSAL_FAILED')).errors).toEqual([boom]);
  await app.dispose();
});

test('an instance can end its own handle through Scope', async () => {
  const app = container().scoped(A, { deps: [Scope] });
  const handle = app.resolve(owned(A));
  const { value } = handle;
  expect(app.ownerOf(value)).toBe(value.deps[0]);
  expect(app.ownerOf(handle)).toBe(app);
  await value.deps[0].dispose();
  expectThrow(() => handle.value, 'SCOPE_DISPOSED');
  expect(app.ownerOf(handle)).toBeUndefined();
  await app.dispose();
  expect(disposed).toEqual(['A']);
});

test.each([
  ['sync', {}],
  ['async', { init: () => {} }],
])('a failed %s build closes its private scope', async (_, extra) => {
  const app = container()
    .scoped(A, {
      deps: [Scope],
      useFactory: (scope) => scope.adopt(new A(scope.defer(() => disposed.push('deferred')))),
    })
    .scoped(B, extra)
    .scoped(Broken, { deps: [A, B] });
  await expectRejection(app.resolveAsync(owned(Broken)), 'CONSTRUCTION_FAILED', ['Broken']);
  expect(disposed).toEqual(['B', 'A', 'deferred']);
});

test('an async key gives a finished value', async () => {
  const app = container()
    .scoped(A, { useAsyncFactory: soon(A) })
    .singleton(B, { deps: [owned(A)] });
  expectThrow(() => app.resolve(B), 'ASYNC_REQUIRED', ['B', 'A']);
  expect((await app.resolveAsync(B)).deps[0].value.label).toBe('A');
});

test('a handle in flight is disposed when its owner closes', async () => {
  const app = container()
    .singleton(A)
    .scoped(B, { deps: [A], init: turn });
  await Promise.all([expectRejection(app.resolveAsync(owned(B)), 'SCOPE_DISPOSED'), app.dispose()]);
  expect(disposed).toEqual(['B', 'A']);
});

test.each([A, B, C, Id])('what a private scope cannot build cannot be owned or shared', (key) => {
  const scope = container().singleton(A).value(B, 1).scoped(C, { in: 'request' }).supplied(Id).createScope('request');
  expectThrow(() => scope.resolve(owned(key)), 'INVALID_REGISTRATION');
  expectThrow(() => scope.resolve(shared(key, Id)), 'INVALID_REGISTRATION');
});

test.each([
  ['sync', {}],
  ['async', { init: () => {} }],
])('an instance that ends itself while it is built (%s) gives no handle', async (_, extra) => {
  const app = container().scoped(A, { deps: [Scope], useFactory: (scope) => new A(void scope.dispose()), ...extra });
  await expectRejection(app.resolveAsync(owned(A)), 'SCOPE_DISPOSED', ['A']);
  expect(disposed).toEqual(['A']);
});

test('an alias can be owned, and a handle takes no invalid options', async () => {
  const handle = container().scoped(A).alias('a', A).resolve(owned('a'));
  await expectRejection(handle.dispose({ timeout: -1 }), 'INVALID_ARGUMENT');
  expect(handle.value.label).toBe('A');
});

test('a handle has no value from the moment that its scope tears down', async () => {
  const app = container().scoped(A, { deps: [Scope] });
  const handle = app.resolve(owned(A));
  const [scope] = handle.value.deps;
  scope.defer(() => disposed.push(thrownBy(() => handle.value).code));
  await scope.dispose();
  expect(disposed).toEqual(['SCOPE_DISPOSED', 'A']);
});

test('an async factory may end a handle that it was given', async () => {
  const app = container()
    .transient(A)
    .transient('report', { deps: [owned(A)], useAsyncFactory: (handle) => handle.dispose().then(() => 'done') });
  expect(await app.resolveAsync('report')).toBe('done');
  expect(disposed).toEqual(['A']);
});

test('an optional supplied key with an async wrapper is undefined in a private scope that lacks it', async () => {
  const app = container()
    .supplied(Id)
    .decorate(Id, { useAsyncFactory: async (id) => `<${id}>` })
    .transient(A, { deps: [optional(Id)] });
  expect((await app.resolveAsync(owned(A))).value.deps).toEqual([undefined]);
  expect((await app.resolve(factory(owned(A), [Id])).async(1)).value.deps).toEqual(['<1>']);
});

test('handles that the container collects are not warned of as transients', () => {
  const app = container().transient(A);
  for (let i = 0; i < 1000; i++) app.resolve(owned(A));
  expect(warnings).toEqual([]);
});

test('a lazy whose handle has ended says that, and not that its scope is closing', async () => {
  const get = container()
    .scoped(A)
    .createScope()
    .resolve(lazy(owned(A)));
  await get().dispose();
  expect(expectThrow(get, 'SCOPE_DISPOSED', ['A']).message).toContain('has been disposed');
});

test('a handle is reported as owned, whether its build waited or not', async () => {
  const app = container()
    .scoped(A)
    .scoped(B, { useAsyncFactory: soon(B) });
  for (const handle of [app.resolve(owned(A)), await app.resolveAsync(owned(B))])
    expect(expectThrow(() => app.release(handle), 'OWNERSHIP_CONFLICT').message).toContain('(owned) belongs to');
});

test('disposeSync names the handle whose closing turned out to need waiting for', async () => {
  const scope = container()
    .scoped(A, { dispose: () => turn() })
    .createScope();
  scope.resolve(owned(A));
  expectThrow(() => scope.disposeSync(), 'ASYNC_REQUIRED', ['A']);
  await scope.dispose();
});
