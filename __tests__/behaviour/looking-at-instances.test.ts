/** How much of an instance, and of its dependencies, is looked at to find its disposer. Proxies show every look. */
import { factory, Scope } from 'tenure-di';
import { A, container, disposed, Id, resource } from './parts';

let looks: string[];
beforeEach(() => (looks = []));

function watched<T extends object>(target: T): T {
  const traps = ['get', 'has', 'defineProperty', 'ownKeys'].map((trap) => [
    trap,
    (...args: any[]) => (looks.push(`${trap} ${String(args[1])}`), Reflect[trap](...args)),
  ]);
  return new Proxy(target, Object.fromEntries(traps));
}

const QUICK_LOOK = [Symbol.asyncDispose, Symbol.dispose, 'dispose'].map((name) => `get ${String(name)}`);

function looksOf(action: () => unknown): string[] {
  looks = [];
  action();
  return looks;
}

test.each<[string, object]>([
  ['a class with a disposer', { useClass: A }],
  ['a class that takes its Scope', { useClass: A, deps: ['dep', Scope] }],
  ['a factory whose result has no disposer', { useFactory: (dep) => ({ dep }) }],
])('the dependencies of %s are never touched', (_, provider) => {
  const app = container()
    .value('dep', watched(resource('dep')))
    .transient('it', { deps: ['dep'], ...provider } as any);
  app.resolve('dep');
  expect(looksOf(() => [1, 2, 3].map(() => app.resolve('it')))).toEqual([]);
});

test("a factory's later results are not tried against a dependency that has another disposer", () => {
  const app = container()
    .value('dep', watched(resource('dep')))
    .transient('it', { deps: ['dep'], useFactory: (_) => resource('it') });
  app.resolve('it');
  expect(looksOf(() => app.resolve('it'))).toEqual(['get dispose']);
});

test("a factory's later results are only asked for a disposer", () => {
  const app = container().transient('it', { useFactory: () => watched({}) });
  app.resolve('it');
  expect(looksOf(() => app.resolve('it'))).toEqual(QUICK_LOOK);
});

test.each([[[]], [{}]])(
  'a class that was found ordinary is only asked for a disposer from then on, in forks too',
  (deps) => {
    class Watched {
      constructor() {
        return watched(this);
      }
    }
    const app = container().transient(Watched, { deps });
    const forks = [app, app.fork(), app.fork()];
    app.resolve(Watched);
    for (const fork of forks) expect(looksOf(() => fork.resolve(Watched))).toEqual(QUICK_LOOK);
  },
);

test('a class that once gave another object is looked at afresh in a fork', async () => {
  class Wrapping {
    constructor(inner: object) {
      return new Proxy(inner, {});
    }
  }
  const app = container()
    .singleton('inner', { useFactory: () => ({}) })
    .scoped(Wrapping, { deps: ['inner'] });
  const fork = app.fork().override('inner', { useFactory: () => resource('inner') });
  for (const each of [app, fork]) await each.withScope((scope) => scope.resolve(Wrapping));
  expect(disposed).toEqual([]);
});

test('a wrapper that gives a proxy of what it wraps is no second resource, though both are of one class', async () => {
  class Layer extends A {
    constructor(inner?: Layer) {
      super();
      if (inner) return new Proxy(inner, {});
    }
  }
  const app = container().scoped(Layer, { deps: [] }).decorate(Layer, { useClass: Layer });
  await app.withScope((scope) => scope.resolve(Layer));
  expect(disposed).toEqual(['Layer']);
});

test('a factory that is written as a function with a prototype can still give a view', async () => {
  function view(source: A) {
    return new Proxy(source, {});
  }
  view.prototype = A.prototype;
  const app = container()
    .singleton(A)
    .scoped('view', { deps: [A], useFactory: view });
  await app.withScope((scope) => scope.resolve('view'));
  expect(disposed).toEqual([]);
});

test('a spread copy under a key of its own is a resource of its own', async () => {
  const app = container()
    .value('source', resource('copy'))
    .scoped('copy', { deps: ['source'], useFactory: (source) => ({ ...source }) });
  await app.withScope((scope) => scope.resolve('copy'));
  expect(disposed).toEqual(['copy']);
});

test('an argument that a later call hands back is not looked at', () => {
  const make = container()
    .supplied(Id)
    .transient('job', { deps: [Id], useFactory: (given) => given ?? {} })
    .resolve(factory('job', [Id]));
  for (let i = 0; i < 3; i++) make(undefined);
  expect(looksOf(() => make(watched(new A())))).toEqual([]);
});

test('a borrowed value that a later call hands back is not looked at', () => {
  const lent = watched(new A());
  const results = [{}, {}, {}, lent];
  const scope = container()
    .supplied(Id)
    .transient('job', { useFactory: () => results.shift() })
    .createScope()
    .supply(Id, lent);
  for (let i = 0; i < 3; i++) scope.resolve('job');
  expect(looksOf(() => scope.resolve('job'))).toEqual([]);
});
