import { format } from 'node:util';
import { Container, lazy, owned, shared } from 'tenure-di';
import { ownershipTree, type OwnershipTree } from 'tenure-di/inspect';
import { thrownBy } from '../support/helpers';

function setUp() {
  const disposed: string[] = [];
  const service = (name: string, ...deps: any[]) => ({
    deps,
    useFactory: (...got: any[]) => ({ got, dispose: () => disposed.push(name) }),
  });
  const app = new Container()
    .value('Socket', {}, { dispose: () => disposed.push('Socket') })
    .value('Borrowed', {})
    .singleton('Holder', service('Holder', lazy('Late')))
    .singleton('Late', service('Late'))
    .scoped('Tx', service('Tx'))
    .transient('Job', service('Job', 'Tx'));
  return { app, disposed, service };
}

function inOrder({ children, owns }: OwnershipTree): string[] {
  return [...children.flatMap(inOrder), ...owns.flatMap(({ name, scope }) => (scope ? inOrder(scope) : name))];
}

test('it lists things in the order that disposal then takes, late edges included', async () => {
  const { app, disposed } = setUp();
  app.resolve('Holder').got[0]();
  app.createScope().resolve('Job');
  app.resolve(owned('Job'));
  const promised = inOrder(ownershipTree(app));
  await app.dispose();
  expect(promised).toEqual(['Job', 'Tx', 'Job', 'Tx', 'Holder', 'Late', 'Socket']);
  expect(disposed).toEqual(promised);
});

test('it draws scopes, leases, handles and foreign things', () => {
  const { app, service } = setUp();
  app
    .supplied('Id')
    .scoped('Room', service('Room', 'Id'))
    .singleton('Plain', { useFactory: () => ({}) });
  app.resolve('Plain');
  const request = app.createScope('a\nb');
  request.resolve(shared('Room', 'Id'))(1);
  request.adopt(new Map(), () => {});
  request.defer(function unlock() {});
  request.retain('upload');
  request.retain();
  request.resolve(owned('Tx'));
  app.createChild();
  const tree = ownershipTree(app);
  expect(String(tree).split('\n')).toEqual([
    'container',
    '├─ container',
    '├─ scope "a\\nb"',
    '│  ├─ lease "upload"',
    '│  ├─ lease',
    '│  ├─ Tx (owned)',
    '│  │  └─ Tx (scoped)',
    '│  ├─ unlock (deferred)',
    '│  ├─ Map (adopted)',
    '│  └─ Room (shared handle)',
    '├─ Room (shared)',
    '│  └─ Room (scoped)',
    '├─ Plain (singleton, no disposer)',
    '└─ Socket (value)',
  ]);
  expect(format(tree)).toBe(String(tree));
  expect(JSON.parse(JSON.stringify(tree))).toEqual(tree);
  expect(ownershipTree(request)).toEqual(tree.children[1]);
});

test('it follows a scope through closing', async () => {
  const scope = setUp().app.createScope();
  scope.resolve('Tx');
  const lease = scope.retain();
  const closed = scope.dispose();
  expect(String(ownershipTree(scope))).toBe('scope (closing)\n├─ lease\n└─ Tx (scoped)');
  lease.release();
  await closed;
  expect(ownershipTree(scope)).toEqual({ kind: 'scope', state: 'disposed', leases: [], children: [], owns: [] });
});

test('it reaches the deepest nesting, and does not seal', () => {
  const app = new Container();
  ownershipTree(app);
  let scope = app.value('Late', 1).createScope();
  for (let depth = 1; depth < 1000; depth++) scope = scope.createScope();
  expect(String(ownershipTree(app)).split('\n')).toHaveLength(1001);
});

test('it refuses what is no scope', () => {
  expect(thrownBy(() => ownershipTree({} as never)).code).toBe('INVALID_ARGUMENT');
});

test('console.log prints one line for a container or a scope, and no value', async () => {
  const app = new Container().value('Secret', 'hunter2').scoped('Tx', { useFactory: () => ({}) });
  expect(format(app)).toBe('Container { open, keys: 2, owns: 0, children: 0, leases: 0 }');
  const scope = app.value('Still unsealed', 1).createScope('request');
  scope.resolve('Tx');
  const lease = scope.retain();
  expect(format({ scope })).toContain('Scope "request" { open, owns: 1, children: 0, leases: 1 }');
  const closed = app.dispose();
  expect(format(app)).toBe('Container { closing, keys: 3, owns: 0, children: 1, leases: 1 }');
  lease.release();
  await closed;
  expect(format(app)).toBe('Container { disposed }');
});
