import { all, factory, lazy, optional, owned, shared } from 'tenure-di';
import { A, B, built, C, container, D, declared, E, expectThrow, Id, Plain, problemsOf } from './parts';

test('a graph is checked before any of it is built', () => {
  const app = container()
    .singleton(A)
    .transient(B, { deps: ['missing'] })
    .singleton(C, { deps: [A, B] });
  expectThrow(() => app.resolve(C), 'NOT_REGISTERED', ['C', 'B', 'missing']);
  expect(built).toEqual([]);
  expect(app.resolve(A).label).toBe('A');
});

test('a cycle is reported from what was asked for, and a diamond is none', () => {
  const app = container()
    .transient(A, { deps: [B] })
    .transient(B, { deps: [C] })
    .transient(C, { deps: [B] })
    .transient(D)
    .transient(E, { deps: [D, D] });
  expectThrow(() => app.resolve(A), 'CIRCULAR_DEPENDENCY', ['A', 'B', 'C', 'B']);
  expectThrow(() => app.resolve(C), 'CIRCULAR_DEPENDENCY', ['C', 'B', 'C']);
  expect(app.resolve(E).deps).toHaveLength(2);
  expect(problemsOf(app)).toHaveLength(1);
});

const EDGES = Object.entries({ direct: (key) => key, optional, all, lazy, factory: (key) => factory(key, []) });
const PRIVATE = Object.entries({
  owned,
  'factory of owned': (key) => factory(owned(key)),
  shared: (key) => shared(key, Id),
});

test.each([...EDGES, ...PRIVATE])('a missing key is found behind a %s edge', (_, edge) => {
  const app = container()
    .supplied(Id)
    .singleton(A, { deps: [edge(B)] })
    .transient(B, { deps: ['missing'] });
  expect(problemsOf(app)).toEqual(['NOT_REGISTERED: A > B > missing']);
  expectThrow(() => app.resolve(A), 'NOT_REGISTERED', ['A', 'B', 'missing']);
});

describe.each(['scoped', 'supplied'])('a singleton and a %s key', (kind) => {
  test.each(EDGES)('is captive through a %s edge', (_, edge) => {
    const app = container()
      .singleton(A, { deps: [edge(B)] })
      .transient(B, { deps: [C] })
      .use(declared(kind, C));
    expect(problemsOf(app)).toEqual(['CAPTIVE_DEPENDENCY: A > B > C']);
    expectThrow(() => app.createScope().resolve(A), 'CAPTIVE_DEPENDENCY', ['A', 'B', 'C']);
  });

  test.each(PRIVATE)('is captive through %s if the key belongs to a named scope', (_, edge) => {
    const app = container()
      .supplied(Id)
      .singleton(A, { deps: [edge(B)] })
      .scoped(B, { deps: [C] })
      .use(declared(kind, C, { in: 'request' }));
    expect(problemsOf(app)).toEqual(['CAPTIVE_DEPENDENCY: A > B > C']);
  });
});

test.each(PRIVATE)('a singleton may hold what a private scope builds, through %s', (_, edge) => {
  const app = container()
    .supplied(Id)
    .singleton(A, { deps: [edge(B)] })
    .scoped(B, { deps: [C] })
    .scoped(C);
  expect(app.validate().resolve(A)).toBeInstanceOf(A);
});

test.each(PRIVATE)('a supplied key that no argument brings is captive through %s', (_, edge) => {
  const app = container()
    .supplied(Id)
    .supplied('user')
    .singleton(A, { deps: [edge(B)] })
    .scoped(B, { deps: ['user'] });
  expect(problemsOf(app)).toEqual(['CAPTIVE_DEPENDENCY: A > B > user']);
});

test('an argument reaches direct dependencies, or a whole private scope', () => {
  const app = container()
    .supplied(Id)
    .transient(C, { deps: [Id] })
    .transient(B, { deps: [Id, C] });
  app
    .fork()
    .singleton(A, { deps: [factory(C, [Id]), factory(owned(B), [Id])] })
    .validate();
  expect(problemsOf(app.singleton(A, { deps: [factory(B, [Id])] }))).toEqual(['CAPTIVE_DEPENDENCY: A > B > C > Id']);
});

test('owned is no way out of a cycle, but a function is', () => {
  const app = container().supplied(Id);
  expect(problemsOf(app.fork().transient(A, { deps: [owned(A)] }))).toEqual(['CIRCULAR_DEPENDENCY: A > A']);
  app.transient(A, { deps: [lazy(A), factory(A, []), factory(owned(A)), shared(A, Id)] });
  expect(app.validate().resolve(A).deps).toHaveLength(4);
});

test.each(['ABCD', 'DCBA', 'BDAC', 'CADB'])('the answers are the same when asked in the order %s', (order) => {
  const keys = { A, B, C, D };
  const scope = container()
    .singleton(A, { deps: [B] })
    .transient(B, { deps: [lazy(C)] })
    .transient(C, { deps: [B, E] })
    .scoped(D, { deps: [C] })
    .scoped(E)
    .createScope();
  for (const name of order + order) {
    if (name === 'A') expectThrow(() => scope.resolve(A), 'CAPTIVE_DEPENDENCY', ['A', 'B', 'C', 'E']);
    else expect(scope.resolve(keys[name])).toBeInstanceOf(keys[name]);
  }
});

test('validate reports each distinct problem once, and builds nothing', () => {
  const app = container()
    .singleton(A, { deps: ['x', 'y'] })
    .singleton(B, { deps: [A, C] })
    .scoped(C)
    .transient(D, { deps: [E] })
    .transient(E, { deps: [D] })
    .singleton(Plain, { deps: [A, B, D], eager: true });
  expect(problemsOf(app).sort()).toEqual([
    'CAPTIVE_DEPENDENCY: B > C',
    'CIRCULAR_DEPENDENCY: D > E > D',
    'NOT_REGISTERED: A > x',
    'NOT_REGISTERED: A > y',
  ]);
  expect(built).toEqual([]);
});

test('a container that failed validation can be mended', () => {
  const app = container().singleton(A, { deps: [B] });
  expect(problemsOf(app)).toEqual(['NOT_REGISTERED: A > B']);
  expect(app.singleton(B).validate()).toBe(app);
  expect(app.resolve(A).deps[0]).toBeInstanceOf(B);
});

test('a problem that is reached by several ways is reported once', () => {
  const app = container()
    .supplied(Id)
    .scoped(C)
    .transient(B, { deps: [Id, C, 'missing'] })
    .singleton(A, { deps: [factory(B, [Id]), C, lazy('missing')] })
    .transient(D, { deps: [D, D] });
  expect(problemsOf(app).map((problem) => problem.split(':')[0])).toEqual([
    'NOT_REGISTERED',
    'CIRCULAR_DEPENDENCY',
    'CAPTIVE_DEPENDENCY',
  ]);
});

test('each captive pair is a problem of its own, laid at the nearest singleton', () => {
  const app = container()
    .scoped(C)
    .scoped(D)
    .singleton(A, { deps: [C, D] })
    .singleton(B, { deps: [C] })
    .singleton(E, { deps: [A] });
  expect(problemsOf(app)).toEqual(['A > C', 'A > D', 'B > C'].map((path) => `CAPTIVE_DEPENDENCY: ${path}`));
  expectThrow(() => app.resolve(E), 'CAPTIVE_DEPENDENCY', ['E', 'A', 'C']);
});

test('a key that was resolved before is still captive', () => {
  const scope = container()
    .scoped(C)
    .transient(B, { deps: [C] })
    .singleton(A, { deps: [B] })
    .createScope();
  scope.resolve(B);
  expectThrow(() => scope.resolve(A), 'CAPTIVE_DEPENDENCY', ['A', 'B', 'C']);
});

test('a cycle through a modifier names keys only', () => {
  const app = container()
    .transient(A, { deps: [all(B)] })
    .transient(B, { deps: [all(B)] });
  expectThrow(() => app.resolve(A), 'CIRCULAR_DEPENDENCY', ['A', 'B', 'B']);
});

test('the container may hold a function to something scoped, but not call it', () => {
  const app = container()
    .scoped(B)
    .supplied(Id)
    .transient(A, { deps: [lazy(B), optional(Id), owned(C)] })
    .scoped(C, { deps: [optional(Id)] });
  expectThrow(app.resolve(A).deps[0], 'SCOPE_REQUIRED', ['B']);
});
