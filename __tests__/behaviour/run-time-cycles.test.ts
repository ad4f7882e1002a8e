import { factory, lazy, owned, Scope, shared } from 'tenure-di';
import {
  A,
  B,
  built,
  C,
  container,
  declared,
  disposed,
  expectRejection,
  expectThrow,
  Id,
  LIFETIMES,
  turn,
} from './parts';

describe.each(LIFETIMES)('a %s', (lifetime) => {
  test('that calls its own lazy while it is built is a cycle', () => {
    const scope = container()
      .use(declared(lifetime, A, { deps: [lazy(B)], useFactory: (get) => get() }))
      .use(declared(lifetime, B, { deps: [A] }))
      .createScope();
    expectThrow(() => scope.resolve(A), 'CIRCULAR_DEPENDENCY', ['A', 'B', 'A']);
    expectThrow(() => scope.resolve(B), 'CIRCULAR_DEPENDENCY', ['B', 'A', 'B']);
  });

  test('that resolves itself through Scope is a cycle, and can be built once it stops', () => {
    let loop = true;
    const scope = container()
      .use(declared(lifetime, A, { deps: [Scope], useFactory: (owner) => (loop ? owner.resolve(A) : new A()) }))
      .createScope();
    expectThrow(() => scope.resolve(A), 'CIRCULAR_DEPENDENCY', ['A', 'A']);
    loop = false;
    expect(scope.resolve(A).label).toBe('A');
  });

  test('that asks for itself before its first await is a cycle', async () => {
    const scope = container()
      .use(declared(lifetime, A, { deps: [Scope], useAsyncFactory: (owner) => owner.resolveAsync(A) }))
      .use(declared(lifetime, B, { deps: [lazy(C)], useAsyncFactory: (get) => get.async() }))
      .use(declared(lifetime, C, { deps: [B] }))
      .createScope();
    await expectRejection(scope.resolveAsync(A), 'CIRCULAR_DEPENDENCY', ['A', 'A']);
    await expectRejection(scope.resolveAsync(B), 'CIRCULAR_DEPENDENCY', ['B', 'C', 'B']);
  });

  test('whose init asks for it is a cycle', async () => {
    const scope = container()
      .use(declared(lifetime, A, { deps: [Scope], init: (a) => a.deps[0].resolveAsync(A) }))
      .createScope();
    await expectRejection(scope.resolveAsync(A), 'CIRCULAR_DEPENDENCY', ['A', 'A']);
    expect(disposed).toEqual(['A']);
  });

  test('may resolve something else while it is built', () => {
    const scope = container()
      .use(declared(lifetime, A, { deps: [Scope], useFactory: (owner) => new A(owner.resolve(B), owner.resolve(B)) }))
      .transient(B)
      .createScope();
    scope.resolve(A);
    expect(built).toEqual(['B', 'B2', 'A']);
  });
});

test('a factory with arguments may recurse, though not for ever', () => {
  const app = container()
    .supplied(Id)
    .transient('depth', {
      deps: [Id, factory('depth', [Id])],
      useFactory: (n, next) => (n === 0 ? 0 : next(n - 1) + 1),
    });
  const depth = app.resolve(factory('depth', [Id]));
  expect(depth(150)).toBe(150);
  expectThrow(() => depth(-1), 'CIRCULAR_DEPENDENCY');
  expect(depth(150)).toBe(150);
});

test('a cycle through ever new scopes is no stack overflow', () => {
  const app = container().scoped(A, { deps: [factory(owned(A))], useFactory: (make) => make() });
  app.scoped(B, { useFactory: () => app.createScope().resolve(B) });
  expectThrow(() => app.createScope().resolve(A), 'CIRCULAR_DEPENDENCY');
  expectThrow(() => app.createScope().resolve(B), 'CIRCULAR_DEPENDENCY');
});

test('a shared instance that takes its own id is a cycle', () => {
  const app = container()
    .supplied(Id)
    .scoped(A, { deps: [Id, shared(A, Id)], useFactory: (id, take) => take(id) });
  expectThrow(() => app.resolve(shared(A, Id))(1), 'CIRCULAR_DEPENDENCY');
});

test('an async factory with arguments may recurse, though not for ever', async () => {
  const app = container()
    .supplied(Id)
    .transient('depth', {
      deps: [Id, factory('depth', [Id])],
      useAsyncFactory: async (n, next) => (n === 0 ? 0 : (await next.async(n - 1)) + 1),
    });
  const depth = app.resolve(factory('depth', [Id]));
  expect(await depth.async(199)).toBe(199);
  await expectRejection(depth.async(200), 'CIRCULAR_DEPENDENCY', ['depth', 'depth']);
});

test('two async singletons that ask for each other are a cycle, not a deadlock', async () => {
  const app = container().singleton(C, { init: turn });
  for (const [key, other] of [
    [A, B],
    [B, A],
  ])
    app.singleton(key, { deps: [lazy(other), C], useAsyncFactory: (get) => get.async() });
  await Promise.all([A, B].map((key) => expectRejection(app.resolveAsync(key), 'CIRCULAR_DEPENDENCY')));
});

test('an async factory that asks for itself with resolve is a cycle', async () => {
  const app = container().singleton(A, { useAsyncFactory: async () => app.resolve(A) });
  await expectRejection(app.resolveAsync(A), 'CIRCULAR_DEPENDENCY', ['A', 'A']);
});

test('an async shared instance that takes its own id is a cycle', async () => {
  const app = container()
    .supplied(Id)
    .scoped(A, { deps: [Id, shared(A, Id)], useAsyncFactory: (id, take) => take.async(id) });
  await expectRejection(app.resolve(shared(A, Id)).async(1), 'CIRCULAR_DEPENDENCY', ['A', 'A']);
});

test.each(['useFactory', 'useAsyncFactory'])('a scoped %s may ask for the same key in another scope', async (field) => {
  const app = container().scoped(A, {
    deps: [Scope],
    [field]: (scope) => (scope === outer ? new A() : outer[field === 'useFactory' ? 'resolve' : 'resolveAsync'](A)),
  });
  const outer = app.createScope();
  expect((await outer.createScope().resolveAsync(A)).label).toBe('A');
});

test('an async factory may join a build that does not wait for it', async () => {
  const app = container()
    .singleton(A, { init: turn })
    .singleton(B, { deps: [lazy(A)], useAsyncFactory: (get) => Promise.all([get.async(), get.async()]) })
    .transient(C, { deps: [A, B] });
  const [a, pair] = (await app.resolveAsync(C)).deps;
  expect(pair).toEqual([a, a]);
});

test('a transient that resolves itself runs once before the cycle is reported', () => {
  const make = jest.fn((scope) => scope.resolve('self'));
  const app = container().transient('self', { deps: [Scope], useFactory: make });
  expectThrow(() => app.resolve('self'), 'CIRCULAR_DEPENDENCY', ['self', 'self']);
  expect(make).toHaveBeenCalledTimes(1);
});

test('an async factory may call itself with other arguments, 200 deep and no deeper', async () => {
  const app = container()
    .supplied(Id)
    .transient('count', {
      deps: [Id, factory('count', [Id])],
      useAsyncFactory: async (left, count) => (left === 1 ? 1 : 1 + (await count.async(left - 1))),
    });
  const count = app.resolve(factory('count', [Id]));
  expect(await count.async(200)).toBe(200);
  await expectRejection(count.async(201), 'CIRCULAR_DEPENDENCY');
});
