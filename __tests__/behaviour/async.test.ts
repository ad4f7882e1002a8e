import { all, factory, lazy, optional, owned, Scope, shared } from 'tenure-di';
import {
  A,
  after,
  B,
  boom,
  Broken,
  built,
  C,
  container,
  D,
  declared,
  disposed,
  E,
  expectRejection,
  expectThrow,
  gate,
  Id,
  isPending,
  LIFETIMES,
  Plain,
  rejectionOf,
  soon,
  throwing,
  thrownBy,
  turn,
} from './parts';

describe.each(LIFETIMES)('an async %s', (lifetime) => {
  test('reaches its consumers finished', async () => {
    const scope = container()
      .use(declared(lifetime, A, { useAsyncFactory: soon(A) }))
      .transient(B, { deps: [A] })
      .alias('b', B)
      .scoped(C, { deps: [optional('b')] })
      .createScope();
    expect((await scope.resolveAsync(C)).deps[0].deps[0]).toBeInstanceOf(A);
  });

  test('is ASYNC_REQUIRED for resolve, before anything is built', () => {
    const scope = container()
      .transient(A)
      .use(declared(lifetime, B, { init: () => {} }))
      .scoped(C, { deps: [A, B] })
      .createScope();
    expectThrow(() => scope.resolve(C), 'ASYNC_REQUIRED', ['C', 'B']);
    expect(built).toEqual([]);
  });

  test('is seen by nobody until init has finished', async () => {
    const ready = gate();
    const init = jest.fn(() => ready.promise);
    const scope = container()
      .use(declared(lifetime, A, { init }))
      .transient(B, { deps: [A] })
      .createScope();
    const b = scope.resolveAsync(B);
    expect([await isPending(b), built]).toEqual([true, ['A']]);
    expectThrow(() => scope.resolve(A), 'ASYNC_REQUIRED');
    ready.open('ignored');
    expect(init.mock.calls).toEqual([[(await b).deps[0]]]);
  });

  test.each([throwing(), () => Promise.reject(boom)])('is disposed if init fails', async (init) => {
    const app = container()
      .transient(A)
      .use(declared(lifetime, B, { deps: [A], init }));
    const error = await expectRejection(app.createScope().resolveAsync(B), 'CONSTRUCTION_FAILED', ['B']);
    expect([error.cause, disposed.splice(0)]).toEqual([boom, ['B', 'A']]);
    await app.dispose();
    expect(disposed).toEqual([]);
  });

  test('is never guessed from a then property', async () => {
    const thenable = { then: jest.fn() };
    const scope = container()
      .use(declared(lifetime, 'x', { useFactory: () => thenable }))
      .use(declared(lifetime, 'y', { useFactory: () => thenable, init: () => {} }))
      .transient(A, { deps: ['x', 'y'] })
      .createScope();
    expect(scope.resolve('x')).toBe(thenable);
    expect((await scope.resolveAsync(A)).deps).toEqual([thenable, thenable]);
    expect(thenable.then).not.toHaveBeenCalled();
  });
});

describe.each(['singleton', 'scoped'])('an async %s', (lifetime) => {
  test('is built once for concurrent callers, and then resolve works', async () => {
    const scope = container()
      .use(declared(lifetime, A, { useAsyncFactory: soon(A) }))
      .transient(B, { deps: [A, A] })
      .createScope();
    const [a, b] = await Promise.all([scope.resolveAsync(A), scope.resolveAsync(B)]);
    expect(b.deps).toEqual([a, a]);
    expect(scope.resolve(B).deps[0]).toBe(a);
    expect(await scope.resolveAsync(A)).toBe(a);
    expect(built).toEqual(['A', 'B', 'B2']);
  });

  test('fails once for concurrent callers, each with its own path', async () => {
    const useAsyncFactory = jest.fn(() => Promise.reject(boom));
    const scope = container()
      .use(declared(lifetime, A, { useAsyncFactory }))
      .transient(B, { deps: [A] })
      .transient(C, { deps: [A] })
      .createScope();
    const errors = await Promise.all([B, A, C].map((key) => rejectionOf(scope.resolveAsync(key))));
    expect(errors.map(({ path, cause }) => [path, cause])).toEqual([
      [['B', 'A'], boom],
      [['A'], boom],
      [['C', 'A'], boom],
    ]);
    expect(useAsyncFactory).toHaveBeenCalledTimes(1);
  });

  test('is not built twice when resolve comes between a dependency and its consumer', async () => {
    const scope = container()
      .use(declared(lifetime, A, { init: () => {} }))
      .use(declared(lifetime, B, { deps: [A] }))
      .createScope();
    const b = scope.resolveAsync(B);
    for (let tick = 0; tick < 20; tick++) {
      await null;
      try {
        scope.resolve(B);
      } catch (error) {
        expect(error.code).toBe('ASYNC_REQUIRED');
      }
    }
    expect(await b).toBe(scope.resolve(B));
    expect(built).toEqual(['A', 'B']);
  });
});

test('resolve needs only what is not built yet', async () => {
  const app = container()
    .transient(A, { init: () => {} })
    .scoped(B, { deps: [A] })
    .transient(C, { deps: [B] });
  const scope = app.createScope();
  await scope.resolveAsync(B);
  expect(scope.resolve(C).label).toBe('C');
  expectThrow(() => scope.resolve(A), 'ASYNC_REQUIRED', ['A']);
  expectThrow(() => scope.resolve(owned(C)), 'ASYNC_REQUIRED', ['C', 'B', 'A']);
  expectThrow(() => app.createScope().resolve(C), 'ASYNC_REQUIRED', ['C', 'B', 'A']);
});

test('resolveAsync unwraps a promise only as the language does', async () => {
  expect(await container().value('x', Promise.resolve(1)).resolveAsync('x')).toBe(1);
});

test('resolveAsync rejects, and never throws', async () => {
  await expectRejection(container().resolveAsync(A), 'NOT_REGISTERED', ['A']);
  await expectRejection(container().resolveAsync(undefined), 'INVALID_ARGUMENT');
});

test('independent dependencies are built concurrently, and disposed in reverse order of completion', async () => {
  const [first, second] = [gate(), gate()];
  const app = container()
    .singleton(A, { useAsyncFactory: after(first.promise, A) })
    .transient(B, { useAsyncFactory: after(second.promise, B) })
    .singleton(C, { deps: [A, B] });
  const c = app.resolveAsync(C);
  second.open();
  await turn();
  expect(built).toEqual(['B']);
  first.open();
  expect((await c).deps.map((each) => each.label)).toEqual(['A', 'B']);
  await app.dispose();
  expect(disposed).toEqual(['C', 'A', 'B']);
});

test.each([{ useFactory: throwing() }, { useAsyncFactory: () => Promise.reject(boom) }])(
  'when one branch fails, the others are settled and rolled back',
  async (provider) => {
    const slow = gate();
    const app = container()
      .transient(A, { useAsyncFactory: after(slow.promise, A) })
      .singleton(B, { useAsyncFactory: after(slow.promise, B) })
      .transient(C, provider)
      .transient(D, { deps: [A, B, C] });
    const d = app.resolveAsync(D);
    expect(await isPending(d)).toBe(true);
    slow.open();
    await expectRejection(d, 'CONSTRUCTION_FAILED', ['D', 'C']);
    expect([built, disposed]).toEqual([['A', 'B'], ['A']]);
    expect(app.resolve(B).label).toBe('B');
  },
);

test('when two branches fail, the first failure is thrown and carries the other', async () => {
  const [late, early] = [gate(), gate()];
  const second = new Error('second');
  const app = container()
    .transient(A, { useAsyncFactory: () => late.promise })
    .transient(B, { useAsyncFactory: () => early.promise })
    .transient(C, { deps: [A, B] });
  const c = app.resolveAsync(C);
  early.fail(boom);
  await isPending(c);
  late.fail(second);
  const error = await expectRejection(c, 'CONSTRUCTION_FAILED', ['C', 'B']);
  expect(error.cause).toBe(boom);
  expect(error.errors.map((each) => each.cause ?? each)).toEqual([second]);
});

test.each([
  ['an alias', 'alias'],
  ['all', all(A)],
])(
  'a disposer that asks through %s for an unbuilt async singleton gets no promise, and caches none',
  async (_, dep) => {
    const app = container()
      .singleton(A, { useAsyncFactory: soon(A) })
      .alias('alias', A);
    const scope = app.createScope();
    scope.defer(() => scope.resolve(dep));
    await expectRejection(scope.dispose(), 'DISPOSAL_FAILED');
    expect((await app.resolveAsync(all(A)))[0]).toBeInstanceOf(A);
  },
);

describe('an optional supplied key whose wrapper needs an async singleton', () => {
  const setUp = () =>
    container()
      .supplied(Id)
      .singleton(A, { useAsyncFactory: soon(A) })
      .decorate(Id, { useClass: B, deps: [A] });

  test('needs nothing async where it is absent', () => {
    expect(setUp().createScope().resolve(optional(Id))).toBeUndefined();
  });

  test('is finished where it is present, after a scope where it was not', async () => {
    const app = setUp();
    expect(await app.createScope().resolveAsync(optional(Id))).toBeUndefined();
    expect((await app.createScope().supply(Id, 1).resolveAsync(optional(Id))).deps).toEqual([1, expect.any(A)]);
  });
});

describe('a constructor that hears of an async singleton before another build that waits for it', () => {
  /** `first` runs as soon as `A` is built, while the build of `B` has yet to go on. */
  function setUp(lifetime: string, first: () => unknown, provider = {}) {
    const app = container()
      .singleton(A, { init: turn })
      .transient(C)
      .transient('first', { deps: [A], useFactory: first });
    app[lifetime](B, { deps: [C, A], ...provider });
    return { app, early: app.resolveAsync('first') };
  }

  test('may resolve that instance, which is built once', async () => {
    const { app, early } = setUp('singleton', () => app.resolve(B));
    expect(await app.resolveAsync(B)).toBe(await early);
    expect([built, disposed]).toEqual([['A', 'C', 'C2', 'B'], ['C']]);
  });

  test('may fail to, and the waiting build goes on', async () => {
    const useFactory = jest.fn(() => new B()).mockImplementationOnce(throwing());
    const { app, early } = setUp('singleton', () => thrownBy(() => app.resolve(B)).code, { useFactory });
    expect(await app.resolveAsync(B)).toBe(app.resolve(B));
    expect([await early, disposed]).toEqual(['CONSTRUCTION_FAILED', ['C2']]);
  });

  test('gets no second transient from a lazy that is waiting', async () => {
    const { app, early } = setUp('transient', () => get());
    const get = app.resolve(lazy(B));
    early.catch(() => {});
    expect((await get.async()).label).toBe(get().label);
  });
});

test('a diamond above an async instance is looked at for each owner', async () => {
  const session = container()
    .scoped(A, { init: () => {} })
    .transient(B, { deps: [A] })
    .scoped(C, { in: 'session', deps: [B] })
    .transient(D, { deps: [B, B] })
    .transient(E, { deps: [D, C] })
    .createScope('session');
  const request = session.createScope();
  await request.resolveAsync(A);
  expect(request.resolve(D).label).toBe('D');
  expectThrow(() => request.resolve(E), 'ASYNC_REQUIRED', ['E', 'C', 'B', 'A']);
});

test('an async build passes on what is supplied, absent or wrapped', async () => {
  const app = container()
    .supplied(Id)
    .decorate(Id, { useAsyncFactory: soon(A) })
    .transient(B, { deps: [optional(Id)] });
  expect((await app.createScope().resolveAsync(B)).deps).toEqual([undefined]);
  expect((await app.createScope().supply(Id, 1).resolveAsync(B)).deps).toMatchObject([{ label: 'A', deps: [1] }]);
});

test('a sync dependency that fails keeps later ones from starting', async () => {
  const app = container()
    .transient(Broken)
    .transient(A, { init: () => {} })
    .transient(B, { deps: [Broken, A] });
  await expectRejection(app.resolveAsync(B), 'CONSTRUCTION_FAILED', ['B', 'Broken']);
  expect(built).toEqual([]);
});

test('a dependency that two branches share fails once', async () => {
  const app = container()
    .singleton(A, { init: throwing() })
    .alias('a', A)
    .transient(B, { deps: ['a', A] });
  expect((await rejectionOf(app.resolveAsync(B))).errors).toBeUndefined();
});

test('resolve sees an unbuilt instance in a private scope, though the same key is built outside it', async () => {
  const scope = container()
    .scoped(A, { init: () => {} })
    .transient(B, { deps: [A] })
    .transient(C, { deps: [B, owned(B)] })
    .scoped(D, { in: 'request', init: () => {} })
    .singleton(E, { init: () => {} })
    .scoped(Plain, { deps: [D, E] })
    .createScope('request');
  for (const key of [A, D, E]) await scope.resolveAsync(key);
  expectThrow(() => scope.resolve(C), 'ASYNC_REQUIRED', ['C', 'B', 'A']);
  expect(scope.resolve(owned(Plain)).value.deps).toEqual([scope.resolve(D), scope.resolve(E)]);
});

test('a function to something async does not make its holder async', () => {
  const app = container()
    .transient(A, { init: () => {} })
    .singleton(B, { deps: [lazy(A), factory(A)] });
  expect(app.resolve(B).label).toBe('B');
});

test('an async transient stays async after it has been built', async () => {
  const app = container()
    .transient(A, { init: () => {} })
    .singleton(B, { init: () => {} })
    .transient(C, { deps: [A, B] })
    .transient(D, { deps: [B, A] });
  for (const key of [C, D]) {
    await app.resolveAsync(key);
    expectThrow(() => app.resolve(key), 'ASYNC_REQUIRED', [key.name, 'A']);
  }
});

test('an optional key that a constructor supplies on the way is still not built unfinished', () => {
  const app = container()
    .supplied(Id)
    .decorate(Id, { useAsyncFactory: soon(A) })
    .transient(B, { deps: [Scope], useFactory: (scope) => new B(scope.supply(Id, 1)) })
    .transient(C, { deps: [B, optional(Id)] });
  expectThrow(() => app.createScope().resolve(C), 'ASYNC_REQUIRED', ['C', 'Id']);
  expect([built, disposed]).toEqual([['B'], ['B']]);
});

test('an async factory that hands on its dependency gives that very instance', async () => {
  const app = container()
    .singleton(A)
    .scoped('same', { deps: [A], useAsyncFactory: async (a) => a });
  expect(await app.withScope((scope) => scope.resolveAsync('same'))).toBe(app.resolve(A));
  expect(disposed).toEqual([]);
});

test('a scope that closes while a dependency is awaited is reported along the way to it', async () => {
  const ready = gate();
  const scope = container()
    .scoped(A, { useAsyncFactory: after(ready.promise, A) })
    .scoped(B, { deps: [A] })
    .scoped(C, { deps: [B] })
    .createScope();
  const caller = expectRejection(scope.resolveAsync(C), 'SCOPE_DISPOSED', ['C', 'B']);
  const closed = scope.dispose();
  ready.open();
  await Promise.all([caller, closed]);
  expect(built).toEqual(['A']);
});

test('a handle is synchronous if the async service behind a named scope is built there', async () => {
  const scope = container()
    .scoped(A, { useAsyncFactory: soon(A) })
    .scoped(B, { deps: [A], in: 'request' })
    .scoped(C, { deps: [B] })
    .createScope('request');
  const a = await scope.resolveAsync(A);
  expect(scope.resolve(owned(C)).value.deps[0].deps).toEqual([a]);
});

test('a graph with very many paths to a built async service resolves in good time', async () => {
  const app = container().scoped('join0', { useAsyncFactory: async () => 0 });
  for (let i = 1; i < 50; i++)
    app.scoped(`join${i}`, { deps: [`join${i - 1}`, `join${i - 1}`], useFactory: (a, b) => a + b + 1 });
  const scope = app.createScope();
  await scope.resolveAsync('join0');
  expect(scope.resolve('join49')).toBe(2 ** 49 - 1);
});

test('a sync call for a shared instance that is still being built is refused, though its async part has come', async () => {
  const ready = gate();
  let refused;
  const app = container()
    .supplied(Id)
    .singleton(A, { useAsyncFactory: after(ready.promise, A) })
    .singleton('first', { deps: [A], useFactory: (_) => (refused = thrownBy(() => join(1))) })
    .scoped(B, { deps: [A, Id] });
  const join = app.resolve(shared(B, Id));
  const calls = [app.resolveAsync('first'), join.async(1)];
  ready.open();
  await Promise.all(calls);
  expect(refused).toMatchObject({ code: 'ASYNC_REQUIRED', path: ['B'] });
});
