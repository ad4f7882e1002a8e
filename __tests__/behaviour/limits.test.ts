import { all, lazy, owned, Scope } from 'tenure-di';
import { A, container, disposed, expectThrow, problemsOf } from './parts';

function chain(length: number, edge = (key: string): unknown => key) {
  const app = container().value('0', 0);
  for (let i = 1; i <= length; i++) app.transient(String(i), { deps: [edge(String(i - 1))], useFactory: () => i });
  return app;
}

function nest(scope: Scope, depth: number): Scope {
  for (let i = 0; i < depth; i++) scope = scope.createScope();
  return scope;
}

test.each([
  ['direct', undefined],
  ['all', all],
])('a chain of 1,000 %s edges works, and a longer one is one problem', (_, edge) => {
  const app = chain(1002, edge);
  const { path } = expectThrow(() => app.resolve('1001'), 'LIMIT_EXCEEDED');
  expect([path[0], path[999]]).toEqual(['1001', '2']);
  expect(path.length).toBeLessThanOrEqual(1001);
  expect(problemsOf(app)).toHaveLength(1);
  expect(app.resolve('1000')).toBe(1000);
});

test('a lazy edge starts a new chain', () => {
  expect(chain(1500, lazy).resolve('1500')).toBe(1500);
});

test('scopes nest 1,000 deep, and no deeper', async () => {
  const app = container().scoped(A);
  const deepest = nest(app, 1000);
  deepest.resolve(A);
  expectThrow(() => deepest.createScope(), 'LIMIT_EXCEEDED');
  await app.dispose();
  expect(disposed).toEqual(['A']);
});

test('a transfer cannot nest them deeper', () => {
  const app = container().scoped(A, { deps: [Scope] });
  const handle = app.resolve(owned(A));
  const inner = handle.value.deps[0].createScope();
  const target = nest(app, 998);
  expectThrow(() => app.transfer(handle, target.createScope()), 'LIMIT_EXCEEDED');
  app.transfer(handle, target);
  expectThrow(() => inner.createScope(), 'LIMIT_EXCEEDED');
});

test.each([
  ['direct', undefined],
  ['all', all],
  ['owned', owned],
])('a chain of 1,000 %s edges works with an async end', async (_, edge) => {
  const app = chain(1000, edge).override('1', { useAsyncFactory: async () => 1 });
  expect(await app.resolveAsync('1000')).toBe(1000);
  await app.dispose();
});

test('a chain of 1,000 handles is built and closed', async () => {
  const app = chain(1000, owned).override('1', { useClass: A });
  expect(app.resolve('1000')).toBe(1000);
  await app.dispose();
  expect(disposed).toEqual(['A']);
});

test('a transfer counts only the depth that moves with the handle', () => {
  const app = container().scoped(A);
  const source = nest(app, 600);
  const target = nest(app, 999);
  source.transfer(source.resolve(owned(A)), target);
  target.disposeSync();
  expect(disposed).toEqual(['A']);
});
