import { factory, lazy, optional, owned, Scope, shared } from 'tenure-di';
import { A, B, Broken, built, C, container, D, disposed, expectThrow, Id, isPending, thrownBy } from './parts';
import { after, gate } from './parts';

describe.each([
  ['an adopted object', (scope) => scope.adopt(new A())],
  ['a handle', (scope) => scope.resolve(owned(A))],
])('%s', (_, make) => {
  test.each([
    ['the parent', (app) => app],
    ['a sibling', (app) => app.createScope()],
    ['a child container', (app) => app.createChild()],
  ])("moves to %s, as the target's newest", async (_, pick) => {
    const app = container()
      .scoped(A, { deps: [B] })
      .singleton(B, { dispose: false });
    const [source, target] = [app.createScope(), pick(app)];
    const thing = make(source);
    target.adopt(new C());
    expect(source.transfer(thing, target)).toBe(thing);
    target.adopt(new D());
    expect(app.ownerOf(thing)).toBe(target);
    await source.dispose();
    expect(disposed).toEqual([]);
    await target.dispose();
    expect(disposed).toEqual(['D', 'A', 'C']);
  });

  test('does not move to a closed scope, or from a scope that does not own it', async () => {
    const app = container().scoped(A);
    const [source, target] = [app.createScope(), app.createScope()];
    const thing = make(source);
    expectThrow(() => target.transfer(thing, app), 'OWNERSHIP_CONFLICT');
    expectThrow(() => source.transfer(thing, {}), 'INVALID_ARGUMENT');
    await target.dispose();
    expectThrow(() => source.transfer(thing, target), 'SCOPE_DISPOSED');
    expect(app.ownerOf(thing)).toBe(source);
  });
});

test('an adopted object moves to another container', async () => {
  const [source, target] = [container(), container()];
  source.transfer(source.adopt(new A()), target);
  await source.dispose();
  expect(disposed).toEqual([]);
  await target.dispose();
  expect(disposed).toEqual(['A']);
});

test('a handle that uses a singleton does not move to another container', () => {
  const app = container()
    .singleton(A)
    .scoped(B, { deps: [A] });
  const handle = app.resolve(owned(B));
  expectThrow(() => app.transfer(handle, container()), 'OWNERSHIP_CONFLICT');
  expect(app.ownerOf(handle)).toBe(app);
});

test.each([
  ['an instance', A],
  ['a supplied value', Id],
  ['an instance, later', lazy(A)],
  ['an instance, further down', C],
  ['an instance, in a handle', owned(C)],
])('a handle that uses %s of its scope moves only within that scope', async (_, dep) => {
  const app = container()
    .supplied(Id)
    .scoped(A, { in: 'request' })
    .transient(C, { deps: [A] })
    .scoped(B, { deps: [dep] });
  const request = app.createScope('request').supply(Id, 1);
  const handle = request.resolve(owned(B));
  for (const target of [app, app.createScope('request').supply(Id, 2)])
    expectThrow(() => request.transfer(handle, target), 'OWNERSHIP_CONFLICT');
  expect(app.ownerOf(handle)).toBe(request);
  const inner = request.createScope();
  request.transfer(handle, inner);
  await inner.dispose();
  expect(disposed[0]).toBe('B');
});

test('a handle takes its own arguments along, and can go on resolving', async () => {
  const app = container()
    .supplied(Id)
    .scoped(A, { deps: [Id] })
    .scoped(B, { deps: [Id, lazy(A)] });
  const scope = app.createScope().supply(Id, 'scope');
  const handle = scope.transfer(scope.resolve(factory(owned(B), [Id]))('own'), app);
  await scope.dispose();
  expect(handle.value.deps[1]().deps).toEqual(['own']);
});

test('a cached or injected instance does not move', () => {
  const app = container()
    .scoped(A)
    .transient(B)
    .scoped(C, { deps: [B] });
  const scope = app.createScope();
  for (const thing of [scope.resolve(A), scope.resolve(C).deps[0], scope.resolve(owned(A)).value])
    expectThrow(() => scope.transfer(thing, app), 'OWNERSHIP_CONFLICT');
  expectThrow(() => scope.transfer(new D(), app), 'INVALID_ARGUMENT');
});

test('a handle does not move into itself', () => {
  const app = container().scoped(A, { deps: [Scope] });
  const handle = app.resolve(owned(A));
  const [inside] = handle.value.deps;
  for (const target of [inside, inside.createScope()])
    expectThrow(() => app.transfer(handle, target), 'OWNERSHIP_CONFLICT');
});

test('a lease inside a handle moves with it', async () => {
  const app = container().scoped(A, { deps: [Scope] });
  const [source, target] = [app.createScope(), app.createScope()];
  const handle = source.resolve(owned(A));
  const lease = handle.value.deps[0].retain();
  const sourceDone = source.dispose();
  source.transfer(handle, target);
  const targetDone = target.dispose();
  expect([await isPending(sourceDone), await isPending(targetDone), target.disposed]).toEqual([false, true, false]);
  lease.release();
  await targetDone;
});

test('a handle does not outlive the instance that was its argument', () => {
  const app = container()
    .supplied(Id)
    .scoped(A)
    .scoped(B, { deps: [Id] });
  const scope = app.createScope();
  const handle = scope.resolve(factory(owned(B), [Id]))(scope.resolve(A));
  expectThrow(() => scope.transfer(handle, app), 'OWNERSHIP_CONFLICT');
});

test.each([
  ['an owned value', 'owned'],
  ['Scope', Scope],
  ['a shared function', shared(B, Id)],
])('a handle that has %s stays within its container', (_, dep) => {
  const app = container()
    .value('owned', new C(), { dispose: true })
    .supplied(Id)
    .scoped(B)
    .scoped(A, { deps: [dep] });
  const scope = app.createScope();
  const handle = scope.resolve(owned(A));
  expectThrow(() => scope.transfer(handle, container()), 'OWNERSHIP_CONFLICT');
  expect(app.ownerOf(scope.transfer(handle, app))).toBe(app);
});

test('a handle that uses nothing of its container outlives it', async () => {
  const [app, other] = [
    container()
      .value('x', {})
      .scoped(B)
      .scoped(A, { deps: ['x', owned(B), lazy(B)] }),
    container(),
  ];
  const handle = app.transfer(app.resolve(owned(A)), other);
  await app.dispose();
  expect([handle.value.deps[2]().label, disposed]).toEqual(['B2', []]);
  await other.dispose();
  expect(disposed).toEqual(['A', 'B2', 'B']);
});

test('a shared handle moves within its container only', async () => {
  const app = container().supplied(Id).scoped(A);
  const [source, target] = [app.createScope(), app.createScope()];
  const handle = source.resolve(shared(A, Id))(1);
  expectThrow(() => source.transfer(handle, container()), 'OWNERSHIP_CONFLICT');
  source.transfer(handle, target);
  await source.dispose();
  expect(disposed).toEqual([]);
  await target.dispose();
  expect(disposed).toEqual(['A']);
});

test('what was injected, or is remembered by a lazy, does not move', () => {
  const app = container()
    .scoped(A)
    .scoped(B, { deps: [owned(A)] })
    .scoped('same', { useFactory: () => adopted });
  const scope = app.createScope();
  const adopted = scope.adopt(new C());
  for (const thing of [scope.resolve(B).deps[0], scope.resolve(lazy(owned(A)))(), scope.resolve('same')])
    expectThrow(() => scope.transfer(thing, app), 'OWNERSHIP_CONFLICT');
});

test('a handle that was moved away is no part of a rollback', async () => {
  const app = container()
    .scoped(A)
    .transient(B, {
      deps: [factory(owned(A)), Scope],
      useFactory: (make, scope) => new Broken(scope.transfer(make(), app)),
    });
  thrownBy(() => app.createScope().resolve(B));
  expect([built, disposed]).toEqual([['A'], []]);
});

test('a handle that moves into a closing scope hears of it', async () => {
  const app = container().scoped(A, { deps: [Scope] });
  const [open, closing] = [app.createScope(), app.createScope()];
  const lease = closing.retain();
  const done = closing.dispose();
  const handle = await app.resolveAsync(owned(A));
  const signal = app.transfer(handle, open).value.deps[0].closing;
  expect(signal.aborted).toBe(false);
  open.transfer(handle, closing);
  expect(signal.aborted).toBe(true);
  lease.release();
  await done;
});

test('a handle may not outlive the argument of a product inside it', () => {
  const app = container()
    .supplied(Id)
    .scoped(C)
    .transient(B, { deps: [Id] })
    .transient(A, { deps: [factory(B, [Id])] });
  const scope = app.createScope();
  const handle = scope.resolve(owned(A));
  handle.value.deps[0](scope.resolve(C));
  expectThrow(() => scope.transfer(handle, app), 'OWNERSHIP_CONFLICT');
});

test('a handle moves with its own scoped instances, and with an optional key that nobody supplied', () => {
  const app = container()
    .supplied(Id)
    .scoped(B, { deps: [optional(Id)] })
    .transient(A, { deps: [B] });
  const scope = app.createScope();
  expect(app.ownerOf(scope.transfer(scope.resolve(owned(A)), app))).toBe(app);
});

test('a scoped instance that a handle has yet to build counts for what it would use', () => {
  const app = container()
    .supplied(Id)
    .scoped(B, { deps: [Id] })
    .transient(A, { deps: [lazy(B)] });
  const scope = app.createScope().supply(Id, 1);
  expectThrow(() => scope.transfer(scope.resolve(owned(A)), app), 'OWNERSHIP_CONFLICT');
});

test('a transient that resolve gave cannot be moved, nor can a handle that it was made with', () => {
  const app = container()
    .transient(A)
    .transient(B, { deps: [owned(A)], useFactory: (handle) => ({ handle }) });
  const scope = app.createScope();
  expectThrow(() => scope.transfer(scope.resolve(A), app), 'OWNERSHIP_CONFLICT');
  expectThrow(() => scope.transfer(scope.resolve(B).handle, app), 'OWNERSHIP_CONFLICT');
});

test('an async build inside a handle moves with it', async () => {
  const ready = gate();
  const app = container()
    .scoped(A, { deps: [lazy(B)] })
    .scoped(B, { useAsyncFactory: after(ready.promise, B) });
  const [source, target] = [app.createScope(), app.createScope()];
  const handle = source.resolve(owned(A));
  const building = handle.value.deps[0].async();
  source.transfer(handle, target);
  source.disposeSync();
  expect(expectThrow(() => target.disposeSync(), 'ASYNC_REQUIRED').message).toContain('the build of B');
  ready.open();
  await building;
  app.disposeSync();
  expect(disposed).toEqual(['A', 'B']);
});
