import { all, Container, lazy, optional, owned, Scope, ScopeSignal } from 'tenure-di';
import {
  A,
  after,
  B,
  boom,
  built,
  C,
  container,
  D,
  declared,
  disposeAfter,
  disposed,
  elapse,
  errorsOf,
  expectRejection,
  expectThrow,
  fakeTimers,
  gate,
  Id,
  isPending,
  LIFETIMES,
  Plain,
  rejectionOf,
  resource,
  soon,
  throwing,
  thrownBy,
  turn,
  warnings,
} from './parts';

test('closing aborts first, in descendants too, while everything still works', async () => {
  const app = container().scoped(A).scoped(B);
  const outer = app.createScope();
  const inner = outer.createScope();
  const [closing, signal] = [inner.closing, inner.resolve(ScopeSignal)];
  const lease = inner.retain();
  expect([outer.closing.aborted, closing.aborted]).toEqual([false, false]);
  const done = outer.dispose();
  expect([app.closing.aborted, outer.closing.aborted, closing.aborted]).toEqual([false, true, true]);
  expect([await isPending(done), outer.disposed, inner.disposed, signal.aborted]).toEqual([true, false, false, false]);
  outer.resolve(A);
  inner.resolve(B);
  expect(outer.createScope().closing.aborted).toBe(true);
  lease.release();
  await done;
  expect([outer.disposed, inner.disposed, signal.aborted, disposed]).toEqual([true, true, true, ['B', 'A']]);
});

test('a signal that is first read after the close is aborted', async () => {
  const scope = container().createScope();
  await scope.dispose();
  expect(scope.closing.aborted).toBe(true);
});

describe('grace', () => {
  beforeEach(fakeTimers);

  test('lets open scopes close by themselves, and opens no new ones', async () => {
    const app = container().scoped(A).singleton(B);
    const [first, second] = [app.createScope(), app.createScope()];
    const done = app.dispose({ grace: 100 });
    expectThrow(() => app.createScope(), 'SCOPE_DISPOSED');
    expectThrow(() => app.createChild(), 'SCOPE_DISPOSED');
    first.createScope().resolve(A);
    await first.dispose();
    expect(await isPending(done)).toBe(true);
    second.resolve(B);
    await second.dispose();
    await done;
    expect([disposed, jest.getTimerCount()]).toEqual([['A', 'B'], 0]);
  });

  test('closes what is left when it runs out, with no error', async () => {
    const app = container();
    const scope = app.createScope();
    const done = app.dispose({ grace: 100 });
    await elapse(99);
    expect(scope.disposed).toBe(false);
    await elapse(1);
    await done;
    expect(scope.disposed).toBe(true);
  });

  test('waits for the scopes of a child container, but not for it or for private scopes', async () => {
    const app = container().scoped(A);
    app.resolve(owned(A));
    app.createChild();
    const scope = app.createChild().createScope();
    const done = app.dispose({ grace: 100 });
    expect(await isPending(done)).toBe(true);
    await scope.dispose();
    expect(await isPending(done)).toBe(false);
  });

  test('opens no new ones in a child container either, at any depth', async () => {
    const app = container().scoped(A);
    const child = app.createChild();
    const grandchild = child.createChild();
    const scope = grandchild.createScope();
    const done = app.dispose({ grace: 100 });
    for (const below of [child, grandchild]) {
      expectThrow(() => below.createScope(), 'SCOPE_DISPOSED');
      expectThrow(() => below.createChild(), 'SCOPE_DISPOSED');
    }
    scope.createScope().resolve(A);
    await scope.dispose();
    await done;
    expect(disposed).toEqual(['A']);
  });

  test('does not cut a lease short', async () => {
    const app = container();
    const lease = app.createScope().retain();
    const done = app.dispose({ grace: 100 });
    await elapse(1000);
    expect(app.disposed).toBe(false);
    lease.release();
    await done;
  });

  test('still lets a handle be made', async () => {
    const app = container().scoped(A);
    const scope = app.createScope();
    const done = app.dispose({ grace: 100 });
    app.resolve(owned(A));
    await Promise.all([scope.dispose(), done]);
    expect(disposed).toEqual(['A']);
  });
});

test.each(['singleton', 'scoped'])(
  'a disposer can resolve a %s that is still alive, and nothing else',
  async (lifetime) => {
    const app = container()[lifetime](A)[lifetime](B)[lifetime](C)[lifetime](D).transient(Plain);
    const scope = lifetime === 'scoped' ? app.createScope() : app;
    const a = scope.resolve(A);
    scope.defer(async () => {
      expect(scope.disposed).toBe(true);
      expect(scope.resolve(A)).toBe(a);
      expect(await scope.resolveAsync(A)).toBe(a);
      for (const dep of [B, C, Plain, owned(Plain)]) expectThrow(() => scope.resolve(dep), 'SCOPE_DISPOSED');
      expectThrow(() => scope.createScope(), 'SCOPE_DISPOSED');
      disposed.push('checked');
    });
    scope.resolve(B);
    await scope.dispose();
    expect([built, disposed]).toEqual([
      ['A', 'B'],
      ['B', 'checked', 'A'],
    ]);
  },
);

test('children start closing newest first, together, and finish before the parent disposes anything', async () => {
  const connection = gate();
  const app = container().singleton(A);
  app.createScope().defer(() => connection.open(void disposed.push('oldest')));
  app.createChild().defer(() => disposed.push('child'));
  app.createScope().defer(async () => {
    disposed.push('newest waits');
    await connection.promise;
    await turn();
    disposed.push('newest');
  });
  app.resolve(A);
  await app.dispose();
  expect(disposed).toEqual(['newest waits', 'child', 'oldest', 'newest', 'A']);
});

test('a parent waits for a child that was closing already', async () => {
  const slow = gate();
  const app = container()
    .singleton(A)
    .scoped(B, { deps: [A], dispose: disposeAfter(slow.promise) });
  const scope = app.createScope();
  scope.resolve(B);
  const both = Promise.all([scope.dispose(), app.dispose()]);
  await turn();
  slow.open();
  await both;
  expect(disposed).toEqual(['B', 'A']);
});

test.each(LIFETIMES)('a %s in flight is waited for and disposed, and its caller is refused', async (lifetime) => {
  const slow = gate();
  const app = container()
    .singleton(A)
    .use(declared(lifetime, B, { deps: [A], useAsyncFactory: after(slow.promise, B) }))
    .transient(C, { deps: [B] });
  const scope = app.createScope();
  const callers = [B, C].map((key) => expectRejection(scope.resolveAsync(key), 'SCOPE_DISPOSED'));
  const done = app.dispose();
  expect([await isPending(done), disposed]).toEqual([true, []]);
  slow.open();
  await Promise.all([done, ...callers]);
  expect(disposed).toEqual(lifetime === 'transient' ? ['B2', 'B', 'A'] : ['B', 'A']);
});

test('a singleton survives the scope that closed while asking for it', async () => {
  const app = container()
    .singleton(A, { init: turn })
    .scoped(B, { deps: [A] });
  const scope = app.createScope();
  await Promise.all([expectRejection(scope.resolveAsync(B), 'SCOPE_DISPOSED'), scope.dispose()]);
  expect([(await app.resolveAsync(A)).label, built, disposed]).toEqual(['A', ['A'], []]);
});

test.each(LIFETIMES)(
  'a %s that closes its owner while it is built is still disposed, before what it uses',
  async (lifetime) => {
    let done;
    const scope = container()
      .use(declared(lifetime, A))
      .use(declared(lifetime, B, { deps: [A, Scope], useFactory: (_, owner) => ((done = owner.dispose()), new B()) }))
      .createScope();
    expectThrow(() => scope.resolve(B), 'SCOPE_DISPOSED');
    await done;
    expect(disposed).toEqual(['B', 'A']);
  },
);

test.each(['scope', 'container'])('any later use of a %s is SCOPE_DISPOSED', async (kind) => {
  const app = container().singleton(A).value('x', 1).supplied(Id).transient(Plain);
  const scope = kind === 'scope' ? app.createScope() : app;
  const a = scope.resolve(A);
  await scope.dispose();
  for (const dep of [A, 'x', Plain, Scope, all('none'), optional('none'), lazy(A)])
    expectThrow(() => scope.resolve(dep), 'SCOPE_DISPOSED');
  for (const use of [
    () => scope.createScope(),
    () => scope.retain(),
    () => scope.defer(() => {}),
    () => scope.adopt(new B()),
    () => scope.observe(a),
    () => scope.release(a),
    () => (scope === app ? app.createChild() : scope.supply(Id, 1)),
  ])
    expectThrow(use, 'SCOPE_DISPOSED');
  await expectRejection(scope.resolveAsync(A), 'SCOPE_DISPOSED');
  await expectRejection(
    scope.withScope(() => {}),
    'SCOPE_DISPOSED',
  );
  if (scope === app) await expectRejection(app.start(), 'SCOPE_DISPOSED');
});

test('repeated and concurrent calls share one completion', async () => {
  const slow = gate();
  const app = container().singleton(A, { dispose: disposeAfter(slow.promise) });
  app.resolve(A);
  const calls = [app.dispose(), app.dispose(), app[Symbol.asyncDispose]()];
  expect(await Promise.all(calls.map(isPending))).toEqual([true, true, true]);
  slow.open();
  await Promise.all([...calls, app.dispose()]);
  await app.dispose();
  expect(disposed).toEqual(['A']);
});

test.each(['own scope', 'parent'])('a disposer may await the dispose of its closing %s', async (which) => {
  const app = container().scoped(A);
  const scope = app.createScope();
  scope.resolve(A);
  scope.defer(async () => await (which === 'parent' ? app : scope).dispose());
  scope.defer(turn);
  const done = app.dispose();
  await turn();
  expect(await isPending(done)).toBe(false);
  expect(disposed).toEqual(['A']);
});

test('await using closes a scope and a container', async () => {
  {
    await using app = container().singleton(A).scoped(B);
    await using scope = app.createScope();
    scope.resolve(B);
    app.resolve(A);
  }
  expect(disposed).toEqual(['B', 'A']);
});

test('a disposer may start to close an ancestor, whose errors then go to onWarning', async () => {
  const app = container();
  app.defer(throwing());
  const scope = app.createScope();
  scope.defer(() => app.dispose());
  await scope.dispose();
  await turn();
  expect([app.disposed, warnings.map(errorsOf)]).toEqual([true, [[boom]]]);
});

test('a disposer that closes an unrelated scope waits for it', async () => {
  const [app, other] = [container(), container()];
  other.defer(() => turn().then(() => disposed.push('other')));
  app.defer(() => other.dispose());
  await app.dispose();
  expect(disposed).toEqual(['other']);
});

test('scopes that closed in any order leave the rest to their parent', async () => {
  const app = container().scoped(A);
  const scopes = [1, 2, 3, 4, 5, 6].map(() => app.createScope());
  scopes.forEach((scope) => scope.resolve(A));
  for (const i of [2, 5, 0, 3]) await scopes[i].dispose();
  await app.dispose();
  expect(disposed).toEqual(['A3', 'A6', 'A', 'A4', 'A5', 'A2']);
});

test('a disposed container takes no registration, and has nothing to fork, check or look up', async () => {
  const app = container();
  await app.dispose();
  for (const use of [() => app.singleton(A), () => app.fork(), () => app.validate(), () => app.has(A)])
    expectThrow(use, 'SCOPE_DISPOSED');
});

test('a singleton that was resolved often is out of reach once it is disposed', async () => {
  const app = container()
    .singleton(A)
    .alias('a', A)
    .transient(Plain, { deps: [A] })
    .scoped(B, { deps: [Scope] });
  const [inside] = app.resolve(owned(B)).value.deps;
  inside.defer(() => disposed.push(...[A, 'a', Plain].map((key) => thrownBy(() => inside.resolve(key)).code)));
  for (let i = 0; i < 3; i++) [A, 'a', Plain].forEach((key) => app.resolve(key));
  await app.dispose();
  expect(disposed).toEqual(['A', 'SCOPE_DISPOSED', 'SCOPE_DISPOSED', 'SCOPE_DISPOSED', 'B']);
});

test('a lazy that several wait for refuses them all when its owner closes', async () => {
  const app = container().transient(A, { init: turn });
  const get = app.resolve(lazy(A));
  await Promise.all([
    expectRejection(get.async(), 'SCOPE_DISPOSED', ['A']),
    expectRejection(get.async(), 'SCOPE_DISPOSED', ['A']),
    app.dispose(),
  ]);
  expect(disposed).toEqual(['A']);
});

describe('a build in a private scope that waits for its ScopeSignal does not hold up the owner', () => {
  const untilAborted = (signal: AbortSignal) => new Promise((resolve) => signal.addEventListener('abort', resolve));
  const wire = () =>
    new Container()
      .transient('dial', { deps: [ScopeSignal], useAsyncFactory: untilAborted })
      .transient('job', { deps: [lazy('dial'), ScopeSignal], useFactory: (dial, signal) => ({ dial, signal }) });

  test('while the handle is being built', async () => {
    const app = wire();
    const idle = app.resolve(owned('job')).value;
    const asked = rejectionOf(app.resolveAsync(owned('dial')));
    let idleWasAborted;
    app.defer(() => (idleWasAborted = idle.signal.aborted));
    await app.dispose();
    expect([(await asked).code, idleWasAborted]).toEqual(['SCOPE_DISPOSED', false]);
  });

  test('later, through a lazy', async () => {
    const app = wire();
    const dialled = app.resolve(owned('job')).value.dial.async();
    await app.dispose();
    expect(await dialled).toMatchObject({ type: 'abort' });
  });
});

test('while it waits for its children, it takes nothing new', async () => {
  const app = container().supplied(Id).transient(A);
  const scope = app.createScope();
  const observer = scope.observe(scope.resolve(A));
  const outside = app.adopt(resource('outside'));
  const flushed = gate();
  scope.createScope().defer(() => flushed.promise);
  const closed = scope.dispose();
  for (const action of [
    () => scope.adopt(resource('late')),
    () => scope.defer(() => {}),
    () => scope.retain(),
    () => scope.supply(Id, 1),
    () => scope.createScope(),
    () => app.transfer(outside, scope),
  ]) {
    expectThrow(action, 'SCOPE_DISPOSED');
  }
  expect([observer.lock(), observer.deref()]).toEqual([undefined, expect.any(A)]);
  flushed.open();
  await closed;
  expect(disposed).toEqual(['A']);
});

test('while a container waits for its children, it neither starts nor builds a singleton', async () => {
  const app = container()
    .singleton(A)
    .singleton(B, { useAsyncFactory: soon(B) });
  const flushed = gate();
  app.createScope().defer(() => flushed.promise);
  const closed = app.dispose();
  expectThrow(() => app.singleton(C), 'SCOPE_DISPOSED');
  expectThrow(() => app.resolve(A), 'SCOPE_DISPOSED');
  expectThrow(() => app.resolve(B), 'SCOPE_DISPOSED');
  await expectRejection(app.start(), 'SCOPE_DISPOSED', []);
  flushed.open();
  await closed;
  expect(built).toEqual([]);
});

test('a second caller of a lazy is refused too, if the owner tears down before the build ends', async () => {
  const ready = gate();
  const app = container().singleton(A, { useAsyncFactory: after(ready.promise, A) });
  const get = app.resolve(lazy(A));
  const calls = [get.async(), get.async()].map((call) => expectRejection(call, 'SCOPE_DISPOSED'));
  const closed = app.dispose();
  ready.open();
  await Promise.all([...calls, closed]);
  expect(disposed).toEqual(['A']);
});

test('a closed scope says so before it plans anything', async () => {
  const scope = container().createScope();
  await scope.dispose();
  expectThrow(() => scope.resolve('missing'), 'SCOPE_DISPOSED');
  await expectRejection(scope.resolveAsync('missing'), 'SCOPE_DISPOSED');
});

test('disposeSync blames no disposer for a lease that is taken as it starts', () => {
  const scope = container().createScope();
  scope.closing.addEventListener('abort', () => scope.retain());
  expect(expectThrow(() => scope.disposeSync(), 'ASYNC_REQUIRED').message).toContain('a lease was taken');
});

test('a call that began as its scope was disposing is refused once that scope has closed', async () => {
  const [building, disposing] = [gate(), gate()];
  const app = container().singleton(A, { useAsyncFactory: () => building.promise.then(() => new A()) });
  const scope = app.createScope();
  scope.defer(() => disposing.promise);
  const closed = scope.dispose();
  const call = scope.resolveAsync(A);
  disposing.open();
  await closed;
  building.open();
  await expectRejection(call, 'SCOPE_DISPOSED');
});
