import { all, factory, lazy, optional, owned } from 'tenure-di';
import {
  A,
  B,
  built,
  C,
  container,
  D,
  declared,
  disposed,
  expectThrow,
  Id,
  LIFETIMES,
  problemsOf,
  soon,
} from './parts';

test('an override reaches every consumer, and leaves the original container alone', () => {
  const app = container()
    .singleton(A)
    .transient(B, { deps: [A, lazy(A), all(A)] })
    .singleton(C, { deps: [B] });
  const [direct, get, list] = app.fork().override(A, { useValue: 'fake' }).resolve(C).deps[0].deps;
  expect([direct, get(), list]).toEqual(['fake', 'fake', ['fake']]);
  expect(app.resolve(A)).toBeInstanceOf(A);
});

describe.each([
  ['useClass', { useClass: B }],
  ['useFactory', { useFactory: (x) => new B(x) }],
  ['useAsyncFactory', { useAsyncFactory: soon(B) }],
])('with %s', (_, provider) => {
  test.each([
    ['singleton', ['B', 'B', 'B']],
    ['scoped', ['B', 'B', 'B2']],
    ['transient', ['B', 'B2', 'B3']],
  ])('it stays %s', async (lifetime, labels) => {
    const app = container()
      .value('x', 1)
      .use(declared(lifetime, A))
      .override(A, { ...provider, deps: ['x'] });
    const scope = app.createScope();
    const instances = [
      await scope.resolveAsync(A),
      await scope.resolveAsync(A),
      await app.createScope().resolveAsync(A),
    ];
    expect(instances).toMatchObject(labels.map((label) => ({ label, deps: [1] })));
  });
});

test('a mock hides no captive dependency', () => {
  const app = container()
    .scoped(A)
    .supplied(Id)
    .singleton(B, { deps: [A] })
    .singleton(C, { deps: [Id] })
    .override(A, { useValue: 1 })
    .override(Id, { useValue: 2 });
  expect(problemsOf(app)).toEqual(['CAPTIVE_DEPENDENCY: B > A', 'CAPTIVE_DEPENDENCY: C > Id']);
  expect(app.createScope().resolve(Id)).toBe(2);
});

test('it keeps the scope name and eagerness', async () => {
  const app = container()
    .scoped(A, { in: 'session' })
    .singleton(B, { eager: true })
    .override(A, { useClass: C })
    .override(B, { useClass: D });
  await app.start();
  expect(built).toEqual(['D']);
  expectThrow(() => app.createScope().resolve(A), 'SCOPE_REQUIRED');
});

test("it drops the original's wrappers, deps, init and dispose", async () => {
  const hook = jest.fn();
  const app = container()
    .singleton(A, { deps: ['missing'], init: hook, dispose: hook })
    .decorate(A, { useClass: B })
    .override(A, { useClass: C });
  expect(app.resolve(A)).toMatchObject({ label: 'C', deps: [] });
  await app.dispose();
  expect(disposed).toEqual(['C']);
  expect(hook).not.toHaveBeenCalled();
});

test.each(LIFETIMES)('useValue in place of a %s is borrowed', async (lifetime) => {
  const mock = new B();
  const app = container()[lifetime](A).override(A, { useValue: mock });
  expect(app.createScope().resolve(A)).toBe(mock);
  expect(app.ownerOf(mock)).toBeUndefined();
  await app.dispose();
  expect(disposed).toEqual([]);
});

test('it may bring its own disposer, and the last override wins', async () => {
  const dispose = jest.fn();
  const app = container()
    .value('x', 1)
    .override('x', { useValue: 2 })
    .override('x', { useFactory: () => 3, dispose });
  expect(app.resolve('x')).toBe(3);
  await app.dispose();
  expect(dispose.mock.calls).toEqual([[3, { status: 'unknown' }]]);
});

test("in a child it leaves the parent's registration alone", () => {
  const parent = container()
    .singleton(A)
    .decorate(A, { useClass: C })
    .transient(D, { deps: [A] });
  const child = parent.createChild().override(A, { useClass: B });
  expect(child.resolve(D).deps[0].label).toBe('B');
  expect(child.ownerOf(child.resolve(A))).toBe(child);
  expect(parent.resolve(A).label).toBe('C');
});

test('it needs a registered key and one replacement', () => {
  expectThrow(() => container().override(A, { useValue: 1 }), 'NOT_REGISTERED', ['A']);
  for (const provider of [
    undefined,
    {},
    { useValue: 1, useClass: B },
    { useValue: 1, deps: [B] },
    { useClass: B, eager: true },
  ])
    expectThrow(() => container().value(Id, 0).override(Id, provider), 'INVALID_REGISTRATION');
});

test('it replaces every member of a multi key, with the shortest lifetime among them', () => {
  const app = container()
    .value('x', 1, { multi: true })
    .scoped('x', { useClass: A, multi: true })
    .override('x', { useValue: 2 });
  expect(app.createScope().resolve(all('x'))).toEqual([2]);
  expectThrow(() => app.resolve(all('x')), 'SCOPE_REQUIRED', ['x']);
});

test('an override of a supplied key wins over what is supplied or passed, and is never absent', () => {
  const app = container()
    .supplied(Id)
    .alias('id', Id)
    .transient(A, { deps: [Id] })
    .singleton(B, { deps: [factory(owned(A), [Id]), factory(A, [Id])] })
    .override(Id, { useValue: 'mock' });
  const [makeOwned, make] = app.resolve(B).deps;
  const seen = [
    makeOwned(1).value.deps[0],
    make(1).deps[0],
    app.createScope().supply(Id, 1).resolve(Id),
    app.createScope().resolve(optional(Id)),
    app.createScope().resolve(optional('id')),
  ];
  expect(new Set(seen)).toEqual(new Set(['mock']));
});

test('a mock that drops the arguments of a factory is still made by it', () => {
  const app = container()
    .supplied(Id)
    .transient(A, { deps: [Id] })
    .override(A, { useClass: B });
  expect(app.resolve(factory(A, [Id]))(1)).toMatchObject({ label: 'B', deps: [] });
});

test("in a fork of a child it reaches the parent's singletons, which are the fork's own", async () => {
  const parent = container()
    .value('x', 'real')
    .singleton(A, { deps: ['x'] });
  const fork = parent.createChild().fork().override('x', { useValue: 'fake' });
  expect([fork.resolve(A).deps, parent.resolve(A).deps]).toEqual([['fake'], ['real']]);
  await fork.dispose();
  expect(disposed).toEqual(['A']);
});

test('a mock that a factory passes on stays borrowed', async () => {
  const app = container()
    .singleton(A)
    .singleton('same', { deps: [A], useFactory: (a) => a })
    .override(A, { useValue: new B() });
  app.resolve('same');
  await app.dispose();
  expect(disposed).toEqual([]);
});

test('a scoped key that is overridden by a value still needs a scope, after it was resolved in one', () => {
  const app = container().scoped(A).override(A, { useValue: new A() });
  app.createScope().resolve(A);
  expectThrow(() => app.resolve(A), 'SCOPE_REQUIRED', ['A']);
});

test('an overridden supplied key is still supplied by an argument, and by nothing else', () => {
  const wire = (dependency: any) =>
    container()
      .supplied(Id)
      .transient(A, { deps: [Id] })
      .singleton(B, { deps: [dependency] })
      .override(Id, { useValue: 'mock' });
  expect(
    wire(factory(owned(A), [Id]))
      .resolve(B)
      .deps[0]('real').value.deps,
  ).toEqual(['mock']);
  expect(problemsOf(wire(owned(A)))).toEqual(['CAPTIVE_DEPENDENCY: B > A > Id']);
});

test('a mock value is borrowed, even where a factory hands it on', async () => {
  const mock = new A();
  const app = container()
    .singleton(A)
    .singleton('same', { useFactory: () => mock })
    .override(A, { useValue: mock });
  app.resolve('same');
  await app.dispose();
  expect(disposed).toEqual([]);
});
