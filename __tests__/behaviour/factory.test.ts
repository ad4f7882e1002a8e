import { factory, lazy, optional, owned, shared } from 'tenure-di';
import { A, B, Broken, built, C, container, D, disposed, expectRejection, expectThrow, Id, turn } from './parts';

const withArguments = () => container().supplied('a').supplied('b');

describe('factory(Key, arguments)', () => {
  test('passes each argument in the place of its key', async () => {
    const make = withArguments()
      .value('x', 'x')
      .transient(A, { deps: ['b', 'x', 'a', optional('b')] })
      .resolve(factory(A, ['a', 'b']));
    expect(make(1, 2).deps).toEqual([2, 'x', 1, 2]);
    expect(make(undefined, null).deps).toEqual([null, 'x', undefined, null]);
    expect((await make.async(3, 4)).deps).toEqual([4, 'x', 3, 4]);
  });

  test("leaves deeper dependencies the scope's own value", () => {
    const scope = withArguments()
      .transient(A, { deps: ['a'] })
      .transient(B, { deps: ['a', A] })
      .createScope()
      .supply('a', 'scope');
    const [direct, a] = scope.resolve(factory(B, ['a']))('argument').deps;
    expect([direct, a.deps[0], scope.resolve(B).deps[0]]).toEqual(['argument', 'scope', 'scope']);
  });

  test("leaves a lazy of the same key the scope's own value", () => {
    const scope = withArguments()
      .transient(A, { deps: ['a', lazy('a')] })
      .createScope()
      .supply('a', 'scope');
    const [direct, get] = scope.resolve(factory(A, ['a']))('argument').deps;
    expect([direct, get()]).toEqual(['argument', 'scope']);
  });

  test("gives the product to the holder's owner, and borrows the arguments", async () => {
    const app = withArguments()
      .transient(A, { deps: ['a'] })
      .singleton(B, { deps: [factory(A, ['a'])] })
      .transient('same', { deps: ['a'], useFactory: (a) => a });
    const scope = app.createScope();
    expect(app.ownerOf(scope.resolve(B).deps[0](new C()))).toBe(app);
    expect(app.ownerOf(scope.resolve(factory(A, ['a']))(1))).toBe(scope);
    scope.resolve(factory('same', ['a']))(new D());
    await app.dispose();
    expect(disposed).toEqual(['A2', 'B', 'A']);
  });

  test('keeps the arguments of concurrent async calls apart', async () => {
    const make = withArguments()
      .transient(B, { init: turn })
      .transient(A, { deps: [B, 'a'] })
      .resolve(factory(A, ['a']));
    expectThrow(() => make(0), 'ASYNC_REQUIRED', ['A', 'B']);
    expect((await Promise.all([make.async(1), make.async(2)])).map((a) => a.deps[1])).toEqual([1, 2]);
  });

  test('reaches through a wrapper and an alias', () => {
    const app = withArguments()
      .transient(A, { deps: ['a'] })
      .decorate(A, { useClass: B, deps: ['a'] })
      .alias('other', A);
    for (const key of [A, 'other']) expect(app.resolve(factory(key, ['a']))(1).deps).toMatchObject([{ deps: [1] }, 1]);
  });

  test('rolls back a failed product only', () => {
    const make = withArguments()
      .transient(A)
      .transient(B, { deps: [A, 'a'], useFactory: (_, Class) => new Class() })
      .resolve(factory(B, ['a']));
    make(B);
    expectThrow(() => make(Broken), 'CONSTRUCTION_FAILED', ['B']);
    expect(disposed).toEqual(['A2']);
  });

  test('needs a transient, and supplied keys among its direct dependencies', () => {
    const app = withArguments()
      .value('x', 1)
      .scoped(A, { deps: ['a'] })
      .transient(B, { deps: ['a', 'x'] });
    for (const make of [
      () => factory(A, ['a']),
      () => factory(B, ['x']),
      () => factory(B, ['a', 'b']),
      () => factory(B, ['a', 'a']),
    ])
      expectThrow(() => app.resolve(make()), 'INVALID_REGISTRATION');
    expectThrow(() => app.resolve(factory(C, [])), 'NOT_REGISTERED');
    expectThrow(() => app.resolve(factory(B, ['missing'])), 'NOT_REGISTERED');
  });
});

describe('factory(owned(Key), arguments)', () => {
  test.each([
    ['sync', (make, ...args) => make(...args), {}],
    ['async', (make, ...args) => make.async(...args), { init: turn }],
  ])('supplies the whole private scope (%s)', async (_, call, extra) => {
    const scope = withArguments()
      .scoped(A, { deps: ['a', 'b'], ...extra })
      .scoped(B, { deps: [A] })
      .createScope()
      .supply('a', 'scope');
    const make = scope.resolve(factory(owned(B), ['b', 'a']));
    const handles = await Promise.all([call(make, 1, 2), call(make, 3, new C())]);
    expect(handles.map(({ value }) => value.deps[0].deps[1])).toEqual([1, 3]);
    expect([handles[0].value.deps[0].deps[0], scope.resolve('a')]).toEqual([2, 'scope']);
    await handles[0].dispose();
    await scope.dispose();
    expect(disposed).toEqual(['B', 'A', 'B2', 'A2']);
  });

  test('needs no list', () => {
    const make = container()
      .scoped(A)
      .resolve(factory(owned(A)));
    expect([make().value.label, make().value.label]).toEqual(['A', 'A2']);
  });
});

test.each([factory(A, []), factory(owned(A)), shared(A, Id)])(
  'a function makes nothing once its owner has closed',
  async (dep) => {
    const scope = container().supplied(Id).transient(A).createScope();
    const make = scope.resolve(dep);
    await scope.dispose();
    expectThrow(() => make(1), 'SCOPE_DISPOSED');
    await expectRejection(make.async(1), 'SCOPE_DISPOSED');
    expect(built).toEqual([]);
  },
);

test('an argument that nothing reads is allowed for a private scope, and extra ones are dropped', () => {
  const app = withArguments()
    .scoped(A, { deps: [optional('b')] })
    .singleton(B, { deps: [factory(owned(A), ['a', 'b'])] })
    .transient(C, { deps: ['a'] });
  expect(app.resolve(B).deps[0](1, 2, 3).value.deps).toEqual([2]);
  expect(['x', 'y'].map(app.resolve(factory(C, ['a']))).map((c) => c.deps)).toEqual([['x'], ['y']]);
});

test('factories of one key with different lists stay apart', () => {
  const app = withArguments()
    .alias('other', 'a')
    .transient(A, { deps: ['other', 'b'] });
  expect(app.resolve(factory(A, ['a', 'b']))(1, 2).deps).toEqual([1, 2]);
  expect(app.resolve(factory(A, ['b', 'other']))(1, 2).deps).toEqual([2, 1]);
});

test('an argument reaches a product through a wrapper and several aliases', () => {
  const app = container()
    .supplied(Id)
    .transient(A, { deps: [Id] })
    .alias('near', A)
    .alias('far', 'near')
    .decorate('far', { deps: [Id], useFactory: (inner, id) => [inner.deps[0], id] });
  expect(app.resolve(factory('far', [Id]))(7)).toEqual([7, 7]);
});
