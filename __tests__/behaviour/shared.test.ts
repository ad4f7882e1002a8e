import { Scope, shared } from 'tenure-di';
import {
  A,
  after,
  B,
  boom,
  built,
  container,
  disposeAfter,
  disposed,
  errorsOf,
  expectRejection,
  expectThrow,
  gate,
  Id,
  isPending,
  rejectionOf,
  throwing,
  turn,
  warnings,
} from './parts';

const rooms = (provider = {}) =>
  container()
    .supplied(Id)
    .scoped(A, { deps: [Id], ...provider });
const room = shared(A, Id);

test('equal ids share one instance across the container, each call with its own handle', () => {
  const app = rooms();
  const [first, second] = [app.createScope().resolve(room), app.createScope().resolve(shared(A, Id))];
  const handles = [first(1), second(1), first('1'), first(NaN), second(NaN), first(undefined), second(undefined)];
  expect(handles.map(({ value }) => value.label)).toEqual(['A', 'A', 'A2', 'A3', 'A3', 'A4', 'A4']);
  expect(handles[0]).not.toBe(handles[1]);
  expect(handles[2].value.deps).toEqual(['1']);
});

test('different keys, and different containers, do not share', () => {
  const app = rooms().scoped(B);
  const takes = [app.resolve(room), app.resolve(shared(B, Id)), app.createChild().resolve(room)];
  expect(takes.map((take) => take(1).value.label)).toEqual(['A', 'B', 'A2']);
});

test('the last handle disposes the instance, and the next call builds a new one', async () => {
  const take = rooms().resolve(room);
  const [first, second] = [take(1), take(1)];
  await first.dispose();
  await first.dispose();
  expectThrow(() => first.value, 'SCOPE_DISPOSED');
  expect([disposed, second.value.label]).toEqual([[], 'A']);
  await second.dispose();
  expect([disposed, take(1).value.label]).toEqual([['A'], 'A2']);
});

test("a handle ends with its holder's owner, and the last one's outcome counts", async () => {
  const dispose = jest.fn();
  const app = rooms({ dispose });
  const [first, second] = [app.createScope(), app.createScope()];
  [first, second].forEach((scope) => scope.resolve(room)(1));
  await first.dispose({ outcome: { status: 'failed' } });
  expect(dispose).not.toHaveBeenCalled();
  await second.dispose({ outcome: { status: 'succeeded' } });
  expect(dispose.mock.calls).toEqual([[expect.any(A), { status: 'succeeded' }]]);
});

test('the instance sees nothing of the scope that asked', () => {
  const scope = rooms({ deps: [Id, B] })
    .scoped(B)
    .createScope()
    .supply(Id, 'scope');
  scope.resolve(B);
  expect(scope.resolve(room)(1).value.deps).toMatchObject([1, { label: 'B2' }]);
});

test('two requests that take an id while its build is pending share that build', async () => {
  const slow = gate();
  const app = rooms({ useAsyncFactory: after(slow.promise, A) });
  const takes = [app.createScope().resolve(room), app.createScope().resolve(room)];
  expectThrow(() => takes[0](1), 'ASYNC_REQUIRED');
  const pending = takes.map((take) => take.async(1));
  expectThrow(() => takes[0](1), 'ASYNC_REQUIRED');
  slow.open();
  const handles = [...(await Promise.all(pending)), takes[0](1), await takes[1].async(1)];
  expect(handles.map(({ value }) => value.label)).toEqual(['A', 'A', 'A', 'A']);
  for (const handle of handles) {
    expect(disposed).toEqual([]);
    await handle.dispose();
  }
  expect(disposed).toEqual(['A']);
});

test('a request that closes while the build is pending leaves it to the other', async () => {
  const app = rooms({ init: turn });
  const [first, second] = [app.createScope(), app.createScope()];
  const [, handle] = await Promise.all([
    expectRejection(first.resolve(room).async(1), 'SCOPE_DISPOSED'),
    second.resolve(room).async(1),
    first.dispose(),
  ]);
  expect([handle.value.label, disposed]).toEqual(['A', []]);
  await second.dispose();
  expect(disposed).toEqual(['A']);
});

test('a build that nobody waits for any more is disposed', async () => {
  const scope = rooms({ init: turn }).createScope();
  await Promise.all([expectRejection(scope.resolve(room).async(1), 'SCOPE_DISPOSED'), scope.dispose()]);
  expect(disposed).toEqual(['A']);
});

test.each([
  ['sync', {}],
  ['async', { init: () => {} }],
])('a failed %s build closes its private scope, and is tried again', async (kind, extra) => {
  const useFactory = jest.fn(() => new A()).mockImplementationOnce(throwing());
  const take = rooms({ deps: [B], useFactory, ...extra })
    .scoped(B, extra)
    .resolve(room);
  if (kind === 'sync') expectThrow(() => take(1), 'CONSTRUCTION_FAILED', ['A']);
  else await Promise.all([1, 1].map((id) => expectRejection(take.async(id), 'CONSTRUCTION_FAILED', ['A'])));
  expect(disposed).toEqual(['B']);
  await (await take.async(1)).dispose();
  expect(disposed).toEqual(['B', 'A', 'B2']);
});

test('an id taken while its last instance is closing gets a new one', async () => {
  const slow = gate();
  const take = rooms({ dispose: disposeAfter(slow.promise) }).resolve(room);
  const closing = take(1).dispose();
  expect(take(1).value.label).toBe('A2');
  slow.open();
  await closing;
  expect([take(1).value.label, disposed]).toEqual(['A2', ['A']]);
});

test('the container closes with handles still out', async () => {
  const app = rooms({ deps: [B] }).singleton(B);
  const handles = [app.resolve(room)(1), app.createScope().resolve(room)(1), app.createScope().resolve(room)(2)];
  await app.dispose();
  for (const handle of handles) {
    expectThrow(() => handle.value, 'SCOPE_DISPOSED');
    await handle.dispose();
  }
  expect(disposed).toEqual(['A2', 'A', 'B']);
});

test('an instance that ends itself ends every handle, and frees its id', async () => {
  const take = rooms({ deps: [Scope] }).resolve(room);
  const old = take(1);
  await old.value.deps[0].dispose();
  expectThrow(() => old.value, 'SCOPE_DISPOSED');
  take(1);
  await old.dispose();
  expect([take(1).value.label, disposed]).toEqual(['A2', ['A']]);
});

test('shared instances that hold each other are closed with the container', async () => {
  const app = rooms({ deps: [room, B] }).singleton(B);
  const [first, second] = [1, 2].map(app.resolve(room));
  first.value.deps[0](2);
  second.value.deps[0](1);
  await Promise.all([first.dispose(), second.dispose()]);
  await app.dispose();
  expect([disposed.slice(0, 2).sort(), disposed.slice(2)]).toEqual([['A', 'A2'], ['B']]);
});

test('the failure of a shared instance is reported once', async () => {
  const app = rooms({ dispose: () => turn().then(throwing()) });
  app.createScope().resolve(room)(1);
  app.resolve(room)(2);
  expect((await rejectionOf(app.resolve(room)(3).dispose())).errors).toEqual([boom]);
  expect((await rejectionOf(app.dispose())).errors).toEqual([boom, boom]);
  expect(warnings).toEqual([]);
});

test('a scope waits for the instance that its last handle is closing', async () => {
  const slow = gate();
  const scope = rooms({ dispose: disposeAfter(slow.promise) }).createScope();
  const handle = scope.resolve(room)(1);
  const calls = [handle.dispose(), handle.dispose(), scope.dispose()];
  expect(await Promise.all(calls.map(isPending))).toEqual([true, true, true]);
  slow.open();
  await Promise.all(calls);
  expect(disposed).toEqual(['A']);
});

test('the first caller may dispose its handle before the second has got one', async () => {
  const take = rooms({ init: turn }).resolve(room);
  const [, second] = await Promise.all([take.async(1).then((handle) => handle.dispose()), take.async(1)]);
  expect([second.value.label, disposed]).toEqual(['A', []]);
});

test('a shared instance lets go of the handles that it holds', async () => {
  const take = rooms({ deps: [room] }).resolve(room);
  const outer = take(1);
  outer.value.deps[0](2);
  await outer.value.deps[0](3).dispose();
  await outer.dispose();
  expect(disposed).toEqual(['A3', 'A', 'A2']);
});

test('a disposer takes no new handle', async () => {
  const app = rooms({ init: () => {} });
  const scope = app.createScope();
  await app.resolve(room).async(1);
  const take = scope.resolve(room);
  for (const id of [1, 2]) scope.defer(() => take.async(id));
  expect([errorsOf(await rejectionOf(scope.dispose())), built]).toEqual([['SCOPE_DISPOSED', 'SCOPE_DISPOSED'], ['A']]);
});

test('an id whose build failed is built anew, even while the rollback is still under way', async () => {
  const flushed = gate();
  const make = jest.fn().mockRejectedValueOnce(boom).mockResolvedValue('room');
  const app = container()
    .supplied(Id)
    .transient(B, { dispose: disposeAfter(flushed.promise) })
    .transient('room', { deps: [B], useAsyncFactory: make });
  const get = app.resolve(shared('room', Id));
  const failed = expectRejection(get.async(1), 'CONSTRUCTION_FAILED');
  await turn();
  expect((await get.async(1)).value).toBe('room');
  flushed.open();
  await failed;
});

test('a caller that fails as the build ends leaves the instance to the one that still waits', async () => {
  const ready = gate();
  const app = rooms({ init: () => ready.promise });
  const leaving = app.createScope();
  const calls = [leaving.resolve(room).async(1), app.resolve(room).async(1)];
  const results = Promise.allSettled([...calls, leaving.dispose()]);
  ready.open();
  await results;
  expect([(await calls[1]).value.label, disposed]).toEqual(['A', []]);
  await (await calls[1]).dispose();
  expect(disposed).toEqual(['A']);
});

test('every handle ends as soon as the instance begins to close', async () => {
  const slow = gate();
  const take = rooms({ deps: [Scope], dispose: disposeAfter(slow.promise) }).resolve(room);
  const handles = [take(1), take(1)];
  const closing = handles[0].value.deps[0].dispose();
  for (const handle of handles) expectThrow(() => handle.value, 'SCOPE_DISPOSED');
  slow.open();
  await closing;
});

test('a disposer that ends a handle to another instance waits for that one', async () => {
  const slow = gate();
  const app = container()
    .supplied(Id)
    .scoped(B, { dispose: disposeAfter(slow.promise) })
    .scoped(A, { deps: [shared(B, Id)], dispose: (a) => a.inner.dispose().then(() => a.dispose()) });
  const outer = app.resolve(room)(1);
  outer.value.inner = outer.value.deps[0](1);
  const closing = outer.dispose();
  await turn();
  expect(disposed).toEqual([]);
  slow.open();
  await closing;
  expect(disposed).toEqual(['B', 'A']);
});

test('two instances whose disposers each end the last handle to the other both close', async () => {
  const app = rooms({ deps: [room, Scope], dispose: (a) => a.other.dispose().then(() => a.dispose()) });
  const handles = [1, 2].map(app.resolve(room));
  const [first, second] = handles.map(({ value }) => value);
  first.other = first.deps[0](2);
  second.other = second.deps[0](1);
  for (const handle of handles) await handle.dispose();
  await first.other.dispose();
  await turn();
  expect(disposed.sort()).toEqual(['A', 'A2']);
});
