import { all } from 'tenure-di';
import {
  A,
  B,
  Broken,
  built,
  C,
  container,
  D,
  declared,
  disposed,
  E,
  expectThrow,
  Id,
  LIFETIMES,
  Part,
  problemsOf,
  soon,
} from './parts';

test('a wrapper gets the inner instance, then its deps, and the last is outermost', () => {
  const app = container()
    .decorate('x', { useFactory: (inner) => `first(${inner})` })
    .value('x', 'x')
    .value('y', 'y')
    .decorate('x', { deps: ['y'], useFactory: (inner, y) => `last(${inner}, ${y})` });
  expect(app.resolve('x')).toBe('last(first(x), y)');
});

test.each([
  ['singleton', ['B', 'A']],
  ['scoped', ['B2', 'A2', 'B', 'A']],
  ['transient', ['B3', 'A3', 'B2', 'A2', 'B', 'A']],
])('the wrapper of a %s has its lifetime, and is disposed first', async (lifetime, order) => {
  const app = container()[lifetime](A).decorate(A, { useClass: B });
  const scope = app.createScope();
  [scope, scope, app.createScope()].forEach((each) => each.resolve(A));
  await app.dispose();
  expect(disposed).toEqual(order);
});

test.each(LIFETIMES)('a %s that its wrapper returns is disposed once', async (lifetime) => {
  const app = container()
    .use(declared(lifetime, A))
    .decorate(A, { useFactory: (a) => a });
  app.createScope().resolve(A);
  await app.dispose();
  expect(disposed).toEqual(['A']);
});

test('the wrapper of a value is built once and owned, while the value stays borrowed', async () => {
  const app = container().value(A, new A()).decorate(A, { useClass: B });
  expect(app.createScope().resolve(A)).toBe(app.resolve(A));
  await app.dispose();
  expect(disposed).toEqual(['B']);
});

test('the wrapper of a supplied key is built once a scope', () => {
  const app = container().supplied(Id).decorate(Id, { useClass: A });
  const scope = app.createScope().supply(Id, 1);
  expect(scope.resolve(Id)).toBe(scope.resolve(Id));
  expect(app.createScope().supply(Id, 2).resolve(Id).deps).toEqual([2]);
});

test('the wrapper of an alias has the lifetime of its target', () => {
  const app = container().singleton(A).alias('a', A).decorate('a', { useClass: B });
  expect(app.resolve('a')).toBe(app.resolve('a'));
  expect(app.resolve('a').deps[0]).toBe(app.resolve(A));
});

test('a wrapper keeps the scope name', () => {
  const session = container().scoped(A, { in: 'session' }).decorate(A, { useClass: B }).createScope('session');
  expect(session.createScope().resolve(A)).toBe(session.resolve(A));
});

test('each member of a multi key is wrapped', () => {
  const app = container()
    .value('x', 1, { multi: true })
    .value('x', 2, { multi: true })
    .decorate('x', { useFactory: (x) => x * 10 });
  expect(app.resolve(all('x'))).toEqual([10, 20]);
});

test('either layer may be async, and start builds both', async () => {
  const app = container()
    .singleton(A, { useAsyncFactory: soon(A) })
    .decorate(A, { useClass: B })
    .singleton(C)
    .decorate(C, { useAsyncFactory: soon(D) })
    .singleton(E, { eager: true })
    .decorate(E, { useClass: Part });
  await app.start();
  expect([...built].sort()).toEqual(['A', 'B', 'C', 'D', 'E', 'Part']);
  expect([app.resolve(A).label, app.resolve(C).label]).toEqual(['B', 'D']);
});

test("a wrapper's dependencies are checked", () => {
  const app = container()
    .singleton(A)
    .scoped(B)
    .decorate(A, { useClass: C, deps: [B] })
    .decorate(D, { useClass: C })
    .transient(E)
    .decorate(E, { useClass: C, deps: [E] });
  expectThrow(() => app.resolve(A), 'CAPTIVE_DEPENDENCY', ['A', 'B']);
  expectThrow(() => app.resolve(D), 'NOT_REGISTERED', ['D']);
  expectThrow(() => app.resolve(E), 'CIRCULAR_DEPENDENCY', ['E', 'E']);
  expect(problemsOf(app)).toHaveLength(3);
});

test('a wrapper with more parameters than the inner instance needs deps', () => {
  expectThrow(() => container().decorate(A, { useFactory: (a, b) => [a, b] }), 'INVALID_REGISTRATION');
});

test('a transient is rolled back when its wrapper fails', () => {
  const app = container().transient(A).decorate(A, { useClass: Broken });
  expectThrow(() => app.resolve(A), 'CONSTRUCTION_FAILED', ['A']);
  expect(disposed).toEqual(['A']);
});

test("a child wraps its parent's singleton for itself alone", async () => {
  const parent = container().singleton(A).decorate(A, { useClass: B });
  const child = parent.createChild().decorate(A, { useClass: C });
  expect(child.resolve(A).deps[0]).toBe(parent.resolve(A));
  await child.dispose();
  expect([built, disposed]).toEqual([['A', 'B', 'C'], ['C']]);
});

test('a wrapper alone does not make a key registered', () => {
  const app = container().decorate(A, { useClass: B });
  expect(app.has(A)).toBe(false);
  expectThrow(() => app.override(A, { useValue: 1 }), 'NOT_REGISTERED');
});

test('a wrapper that comes after an override wraps it', () => {
  expect(container().singleton(A).override(A, { useValue: 1 }).decorate(A, { useClass: B }).resolve(A).deps).toEqual([
    1,
  ]);
});

test('wrapping aliases that lead in a circle still reports the cycle', () => {
  const app = container().alias('x', 'y').alias('y', 'x').decorate('x', { useClass: A });
  expectThrow(() => app.resolve('x'), 'CIRCULAR_DEPENDENCY', ['x', 'y', 'x']);
});
