import { all, factory, lazy, optional, owned, Scope, shared } from 'tenure-di';
import {
  A,
  B,
  C,
  container,
  D,
  declared,
  disposeAfter,
  disposed,
  E,
  errorsOf,
  gate,
  Id,
  isPending,
  Plain,
  rejectionOf,
  turn,
} from './parts';

test('instances go one at a time, newest first', async () => {
  const slow = gate();
  const app = container()
    .singleton(A)
    .singleton(B, { dispose: disposeAfter(slow.promise) })
    .transient(C, { deps: [A, B] });
  app.resolve(C);
  const closing = app.dispose();
  expect([await isPending(closing), disposed]).toEqual([true, ['C']]);
  slow.open();
  await closing;
  expect(disposed).toEqual(['C', 'B', 'A']);
});

describe.each([
  ['sync', (get) => get(1)],
  ['async', (get) => get.async(1)],
])('a holder goes before what it got later (%s)', (_, call) => {
  test.each([
    ['lazy', lazy(B), 'singleton'],
    ['lazy transient', lazy(B), 'transient'],
    ['factory', factory(B, []), 'transient'],
    ['factory of owned', factory(owned(B)), 'scoped'],
    ['shared', shared(B, Id), 'scoped'],
  ])('through %s, and before what that uses', async (_, edge, lifetime) => {
    const app = container()
      .supplied(Id)
      .singleton(A, { deps: [edge] })
      .use(declared(lifetime, B, { deps: [C] }))
      .singleton(C)
      .singleton(D)
      .singleton(E);
    app.resolve(D);
    await call(app.resolve(A).deps[0]);
    app.resolve(E);
    await app.dispose();
    expect(disposed).toEqual(['E', 'A', 'B', 'C', 'D']);
  });

  test('when it was built by someone else in between', async () => {
    const app = container()
      .singleton(A, { deps: [lazy(B)] })
      .singleton(B)
      .singleton(C);
    const [a] = [A, C, B].map((key) => app.resolve(key));
    await call(a.deps[0]);
    await app.dispose();
    expect(disposed).toEqual(['C', 'A', 'B']);
  });

  test('when the function sits in a transient that is not retained', async () => {
    const scope = container()
      .scoped(A, { deps: [Plain] })
      .transient(Plain, { deps: [lazy(B)] })
      .scoped(B)
      .createScope();
    await call(scope.resolve(A).deps[0].deps[0]);
    await scope.dispose();
    expect(disposed).toEqual(['A', 'B']);
  });

  test('when the way leads through an instance with nothing to dispose', async () => {
    const app = container()
      .singleton(A, { deps: [lazy(Plain)] })
      .transient(Plain, { deps: [B] })
      .singleton(B);
    await call(app.resolve(A).deps[0]);
    await app.dispose();
    expect(disposed).toEqual(['A', 'B']);
  });

  test('along a chain of late edges', async () => {
    const app = container()
      .singleton(A, { deps: [lazy(B)] })
      .singleton(B, { deps: [lazy(C)] })
      .singleton(C)
      .singleton(D, { deps: [A] });
    const b = await call(app.resolve(D).deps[0].deps[0]);
    await call(b.deps[0]);
    await app.dispose();
    expect(disposed).toEqual(['D', 'A', 'B', 'C']);
  });

  test('except in a cycle, where the late edge is ignored', async () => {
    const app = container()
      .singleton(A, { deps: [lazy(C), lazy(D)] })
      .singleton(B, { deps: [A] })
      .singleton(C, { deps: [B] })
      .singleton(D);
    for (const get of app.resolve(A).deps) await call(get);
    await app.dispose();
    expect(disposed).toEqual(['C', 'B', 'A', 'D']);
  });

  test('when the holder is in a private scope', async () => {
    const app = container()
      .scoped(A, { deps: [lazy(B)] })
      .singleton(B);
    await call(app.resolve(owned(A)).value.deps[0]);
    await app.dispose();
    expect(disposed).toEqual(['A', 'B']);
  });
});

test('the products of one factory go newest first, after their holder', async () => {
  const app = container()
    .singleton(A, { deps: [factory(B, [])] })
    .transient(B);
  const [make] = app.resolve(A).deps;
  [1, 2, 3].forEach(() => make());
  await app.dispose();
  expect(disposed).toEqual(['A', 'B3', 'B2', 'B']);
});

test('two instances that got each other late go newest first', async () => {
  const app = container()
    .singleton(A, { deps: [lazy(B)] })
    .singleton(B, { deps: [lazy(A)] });
  app.resolve(A).deps[0]().deps[0]();
  await app.dispose();
  expect(disposed).toEqual(['B', 'A']);
});

test('a function that no instance holds changes no order', async () => {
  const app = container().singleton(A).singleton(B);
  const get = app.resolve(lazy(B));
  app.resolve(A);
  get();
  await app.dispose();
  expect(disposed).toEqual(['B', 'A']);
});

test("a singleton's disposer can use what it got through lazy long after it was built", async () => {
  const app = container()
    .singleton(A, { deps: [lazy(B)], dispose: (a) => disposed.push(`A with ${a.deps[0]().label}`) })
    .singleton(B)
    .singleton(C);
  const a = app.resolve(A);
  await turn();
  app.resolve(C);
  a.deps[0]();
  await app.dispose();
  expect(disposed).toEqual(['C', 'A with B', 'B']);
});

test('a lazy does not hand out what was disposed', async () => {
  const app = container()
    .singleton(A, { deps: [lazy(B)], dispose: (a) => a.deps[0]() })
    .singleton(B, { deps: [A] });
  app.resolve(A).deps[0]();
  expect(errorsOf(await rejectionOf(app.dispose()))).toEqual(['SCOPE_DISPOSED']);
});

describe('a late product goes before', () => {
  test.each([
    ['factory', factory(B, [Id])],
    ['factory of owned', factory(owned(B), [Id])],
  ])('the instance that was its argument (%s)', async (_, edge) => {
    const scope = container()
      .supplied(Id)
      .scoped(A, { deps: [edge] })
      .transient(B, { deps: [Id] })
      .scoped(C)
      .createScope();
    const [make] = scope.resolve(A).deps;
    make(scope.resolve(C));
    await scope.dispose();
    expect(disposed).toEqual(['A', 'B', 'C']);
  });

  test('what its factory resolved through Scope', async () => {
    const app = container()
      .singleton(A, { deps: [lazy(B)] })
      .singleton(B, { deps: [Scope], useFactory: (scope) => new B(scope.resolve(C)) })
      .singleton(C);
    app.resolve(A).deps[0]();
    await app.dispose();
    expect(disposed).toEqual(['A', 'B', 'C']);
  });

  test('what its factory adopted or deferred', async () => {
    const useFactory = (scope) =>
      new B(
        scope.adopt(new C()),
        scope.defer(() => disposed.push('deferred')),
      );
    const app = container()
      .singleton(A, { deps: [lazy(B)] })
      .singleton(B, { deps: [Scope], useFactory });
    app.resolve(A).deps[0]();
    await app.dispose();
    expect(disposed).toEqual(['A', 'B', 'deferred', 'C']);
  });

  test.each([
    ['an alias', 'alias'],
    ['all', all(C)],
    ['optional', optional(C)],
    ['a transient', Plain],
  ])('what it has through %s', async (_, dep) => {
    const app = container()
      .singleton(A, { deps: [lazy(B)] })
      .singleton(B, { deps: [dep] })
      .singleton(C)
      .alias('alias', C)
      .transient(Plain, { deps: [C] });
    app.resolve(A).deps[0]();
    await app.dispose();
    expect(disposed).toEqual(['A', 'B', 'C']);
  });

  test('the transients and handles that it holds', async () => {
    const app = container()
      .singleton(A, { deps: [lazy(B)] })
      .singleton(B, { deps: [C, owned(C)] })
      .transient(C);
    app.resolve(A).deps[0]();
    await app.dispose();
    expect(disposed).toEqual(['A', 'B', 'C2', 'C']);
  });
});

test('a function that nobody called is no edge', async () => {
  const app = container()
    .singleton(A, { deps: [lazy(B), lazy(C)] })
    .singleton(B)
    .singleton(C);
  app.resolve(A).deps[1]();
  app.resolve(B);
  await app.dispose();
  expect(disposed).toEqual(['B', 'A', 'C']);
});

test.each(['before', 'after'])(
  'a product with nothing to dispose passes its late edges to its holder, made %s it is handed over',
  async (when) => {
    const useFactory = (...functions) => (when === 'before' && functions.forEach((get) => get()), functions);
    const app = container()
      .singleton(A, { deps: [factory('product')] })
      .transient('product', { deps: [lazy(B), lazy(C)], useFactory })
      .singleton(B)
      .transient(C);
    app
      .resolve(A)
      .deps[0]()
      .forEach((get) => get());
    await app.dispose();
    expect(disposed).toEqual(['A', 'C', 'B']);
  },
);

test('an edge that appears during teardown still counts', async () => {
  const app = container()
    .singleton(A, { deps: [lazy(B)] })
    .singleton(B);
  const [a] = [A, B].map((key) => app.resolve(key));
  app.defer(() => a.deps[0]());
  await app.dispose();
  expect(disposed).toEqual(['A', 'B']);
});

test.each([factory(owned(A)), shared(A, Id)])(
  'a handle that is closing already finishes before what it got later',
  async (dep) => {
    const slow = gate();
    const app = container()
      .supplied(Id)
      .scoped(A, { deps: [lazy(B)], dispose: disposeAfter(slow.promise) })
      .singleton(B);
    const handle = app.resolve(dep)(1);
    handle.value.deps[0]();
    const both = Promise.all([handle.dispose(), app.dispose()]);
    await turn();
    slow.open();
    await both;
    expect(disposed).toEqual(['A', 'B']);
  },
);

test('many instances follow the rule', async () => {
  const late = { 0: [9, 17], 2: [11], 3: [19, 4], 5: [6], 6: [12], 12: [5], 8: [18], 13: [15, 1] };
  const keys = Array.from({ length: 20 }, (_, i) => String(i));
  const app = container();
  for (const key of keys)
    app.singleton(key, {
      deps: (late[key] ?? []).map((to) => lazy(String(to))),
      useFactory: (...gets) => gets,
      dispose: () => disposed.push(key),
    });
  keys
    .map((key) => app.resolve(key))
    .flat()
    .forEach((get) => get());
  await app.dispose();
  expect(disposed.join(' ')).toBe('16 14 13 15 12 10 8 18 7 6 5 3 19 4 2 11 1 0 17 9');
});

test('a disposer may be the first to call its lazy, for something that is still alive', async () => {
  const app = container()
    .singleton(A)
    .singleton(B, { deps: [lazy(A)], dispose: (b) => disposed.push(`B with ${b.deps[0]().label}`) });
  [A, B].forEach((key) => app.resolve(key));
  await app.dispose();
  expect(disposed).toEqual(['B with A', 'A']);
});

test('a handle is placed by when its build ended, not by when it began', async () => {
  const slow = gate();
  const app = container()
    .supplied(Id)
    .scoped(A, { init: () => slow.promise })
    .singleton(B);
  const handles = [app.resolveAsync(owned(A)), app.resolve(shared(A, Id)).async(1)];
  app.resolve(B);
  slow.open();
  await Promise.all(handles);
  await app.dispose();
  expect(disposed).toEqual(['A2', 'A', 'B']);
});

test('a late edge from deep inside a handle counts for the handle', async () => {
  const app = container()
    .scoped(A, { deps: [owned(B)] })
    .scoped(B, { deps: [lazy(C)] })
    .scoped(C, { in: 'request' });
  const request = app.createScope('request');
  request.resolve(owned(A)).value.deps[0].value.deps[0]();
  await request.dispose();
  expect(disposed).toEqual(['A', 'B', 'C']);
});

test('a shared instance goes before what it got later, though a newer holder has its handle', async () => {
  const app = container()
    .supplied(Id)
    .scoped(A, { deps: [lazy(B)] })
    .singleton(B)
    .singleton(C, { deps: [shared(A, Id)] });
  const handle = app.resolve(shared(A, Id))(1);
  app.resolve(C).deps[0](1);
  handle.value.deps[0]();
  await app.dispose();
  expect(disposed).toEqual(['C', 'A', 'B']);
});

test('a late product goes before an adopted object that was supplied to it', async () => {
  const scope = container()
    .supplied(Id)
    .scoped(A, { deps: [lazy(B)] })
    .scoped(B, { deps: [Id] })
    .createScope();
  const [get] = scope.resolve(A).deps;
  scope.supply(Id, scope.adopt(new C()));
  get();
  await scope.dispose();
  expect(disposed).toEqual(['A', 'B', 'C']);
});

test('what two holders got later waits for both', async () => {
  const app = container()
    .singleton(A, { deps: [lazy(C)] })
    .singleton(B, { deps: [lazy(C)] })
    .singleton(C);
  for (const holder of [app.resolve(A), app.resolve(B)]) holder.deps[0]();
  await app.dispose();
  expect(disposed).toEqual(['B', 'A', 'C']);
});

test('in a cycle, the early edges still count', async () => {
  const app = container()
    .singleton(A, { deps: [lazy(C)] })
    .singleton(B, { deps: [lazy(C)] })
    .singleton(C, { deps: [B] });
  for (const holder of [app.resolve(A), app.resolve(B)]) holder.deps[0]();
  await app.dispose();
  expect(disposed).toEqual(['A', 'C', 'B']);
});

test('nothing overtakes a holder of Scope, however long the chain of late edges to it', async () => {
  const app = container()
    .singleton(A, { deps: [lazy(B)] })
    .singleton(B, { deps: [lazy(C)] })
    .singleton(C, { deps: [Scope] })
    .singleton(D);
  const b = app.resolve(A).deps[0]();
  app.resolve(D);
  b.deps[0]();
  await app.dispose();
  expect(disposed).toEqual(['A', 'B', 'C', 'D']);
});

test('an instance that is passed on is used where it is owned', async () => {
  const app = container()
    .supplied(Id)
    .singleton(A, { deps: [factory(B, [Id])] })
    .transient(B, { deps: [Id] })
    .singleton(C)
    .singleton('same', { deps: [C], useFactory: (c) => c });
  app.resolve(A).deps[0](app.resolve('same'));
  await app.dispose();
  expect(disposed).toEqual(['A', 'B', 'C']);
});

test('a late product goes before the supplied instance that it took as optional', async () => {
  const app = container()
    .supplied(Id)
    .scoped(A, { deps: [lazy(B)] })
    .scoped(B, { deps: [optional(Id)] })
    .scoped(C);
  const scope = app.createScope();
  const a = scope.resolve(A);
  scope.supply(Id, scope.resolve(C));
  a.deps[0]();
  await scope.dispose();
  expect(disposed).toEqual(['A', 'B', 'C']);
});

test('what a private scope builds while its owner is disposing still goes before what it takes', async () => {
  const app = container()
    .transient(A, { deps: [Scope] })
    .transient(B, { deps: [C] })
    .singleton(C);
  const [inner] = app.resolve(owned(A)).value.deps;
  app.resolve(C);
  app.defer(() => inner.resolve(B));
  await app.dispose();
  expect(disposed).toEqual(['B', 'A', 'C']);
});
