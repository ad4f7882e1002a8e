/** Which results of a factory stand for a dependency, and so are left to that one to end. */
import { A, container, disposed, resource, throwing } from './parts';

/** How often `pool` is ended by a scope whose service was made from it, and then by its container. */
function endings(pool: object, make: (pool: any) => object): string[][] {
  const app = container()
    .singleton('pool', { useFactory: () => pool })
    .scoped('made', { deps: ['pool'], useFactory: make });
  const scope = app.createScope();
  scope.resolve('made');
  scope.disposeSync();
  const byScope = disposed.splice(0);
  app.disposeSync();
  return [byScope, disposed.splice(0)];
}

describe('of a frozen dependency', () => {
  const frozen = () => Object.freeze(resource('pool'));

  test.each<[string, (pool: any) => object]>([
    ['a proxy', (pool) => new Proxy(pool, {})],
    ['an heir', (pool) => Object.create(pool)],
  ])('%s is left to it', (_, make) => {
    expect(endings(frozen(), make)).toEqual([[], ['pool']]);
  });

  test.each<[string, (pool: any) => object]>([
    ['a frozen object', () => Object.freeze(resource('made'))],
    ['an heir', (pool) => Object.create(pool, { dispose: { value: resource('made').dispose } })],
  ])('%s with a disposer of its own is disposed', (_, make) => {
    expect(endings(frozen(), make)).toEqual([['made'], ['pool']]);
  });

  test('another instance of its class is disposed', () => {
    expect(endings(Object.freeze(new A()), () => new A())).toEqual([['A2'], ['A']]);
  });
});

test('a proxy that forwards all but the disposer is disposed', () => {
  const { dispose } = resource('made');
  const get = (pool, name) => (name === 'dispose' ? dispose : pool[name]);
  expect(endings(new A(), (pool) => new Proxy(pool, { get }))).toEqual([['made'], ['A']]);
});

test('a proxy that binds every method, but has a disposer of its own, is disposed', () => {
  const { dispose } = resource('made');
  const get = (pool, name) => (name === 'dispose' ? dispose : pool[name]?.bind?.(pool));
  expect(endings(new A(), (pool) => new Proxy(pool, { get }))).toEqual([['made'], ['A']]);
});

test('a proxy that adds a disposer to a dependency that has none is disposed', () => {
  const get = (pool, name) => (name === 'dispose' ? () => void disposed.push('made') : pool[name]?.bind?.(pool));
  const bound = (pool, name) => (get(pool, name) as any)?.bind(pool);
  expect(endings({}, (pool) => new Proxy(pool, { get: bound }))).toEqual([['made'], []]);
});

test('a client that answers to every string keeps the disposer that it has under a symbol', () => {
  const get = (_, name) =>
    name === Symbol.dispose ? resource('client').dispose : typeof name === 'string' ? throwing() : undefined;
  expect(endings({}, () => new Proxy({}, { get }))).toEqual([['client'], []]);
});

test('a stub that answers to every symbol has no disposer under one', () => {
  const get = (_, name) => (typeof name === 'symbol' ? resource('stub').dispose : undefined);
  expect(endings({}, () => new Proxy({}, { get }))).toEqual([[], []]);
});

test('a proxy that hides its disposer from `in` is disposed, if it answers to no other name', () => {
  const get = (_, name) => (name === 'dispose' ? resource('made').dispose : undefined);
  expect(endings({}, () => new Proxy({}, { get }))).toEqual([['made'], []]);
});

test('a wrapper that takes the disposer, but not all else, is no copy and is disposed too', () => {
  function dispose(this: { name: string }) {
    disposed.push(this.name);
  }
  const app = container()
    .singleton('pool', { useFactory: () => ({ name: 'pool', size: 4, dispose }) })
    .decorate('pool', { useFactory: () => ({ name: 'wrapper', dispose }) });
  app.resolve('pool');
  app.disposeSync();
  expect(disposed).toEqual(['wrapper', 'pool']);
});
