import { all, create, factory, keyed, lazy, named, optional, owned } from 'tenure-di';
import { A, B, built, C, container, D, disposed, expectThrow, Id, resource } from './parts';

const open = () => container({ sealing: 'byKey' });
const expectSealed = (change: () => unknown) => expectThrow(change, 'CONTAINER_SEALED');

test('keys can be added after a resolve, and what was built stays', async () => {
  const app = open().singleton(A);
  const a = app.resolve(A);
  app.singleton(B, { deps: [A] });
  expect(app.resolve(B).deps[0]).toBe(a);
  await app.dispose();
  expect(disposed).toEqual(['B', 'A']);
});

test('what a plan has looked at is sealed, and the rest is not', () => {
  const app = open()
    .singleton(A, { deps: [lazy(B)] })
    .singleton(B)
    .singleton(C);
  app.resolve(A);
  for (const key of [A, B]) {
    expect(expectSealed(() => app.override(key, { useValue: 0 })).path).toEqual([key.name]);
    expectSealed(() => app.decorate(key, { useFactory: (it) => it }));
  }
  app.override(C, { useValue: 1 }).decorate(C, { useFactory: (n) => n + 1 });
  expect(app.resolve(C)).toBe(2);
});

test.each([
  ['optional', optional(B), B],
  ['all', all(B), B],
  ['keyed', keyed(B), named(B, 'new')],
  ['create', create(C, { deps: [optional(B)] }), B],
])('a key that %s found absent is sealed', (_, dependency, key) => {
  for (const asked of [dependency, A]) {
    const app = open().singleton(A, { deps: [dependency] });
    app.resolve(asked);
    expectSealed(() => app.value(key, 0));
  }
});

test("aliases on the way, and a factory's arguments, are sealed", () => {
  const app = open()
    .supplied(Id)
    .transient(A, { deps: [Id] })
    .alias('near', 'far')
    .alias('far', A);
  app.resolve(factory('near', [Id]));
  for (const key of ['near', 'far', A, Id]) expectSealed(() => app.override(key, { useValue: 0 }));
});

test('a plan that fails, has() and validate() seal nothing', () => {
  const app = open()
    .singleton(A, { deps: [C, optional(D), owned(B)] })
    .singleton(C);
  expectThrow(() => app.resolve(A), 'NOT_REGISTERED');
  expect(app.has(B)).toBe(false);
  app.transient(B).validate().override(C, { useValue: 'c' }).value(D, 'd');
  expect(app.resolve(A).deps.slice(0, 2)).toEqual(['c', 'd']);
});

test('start seals all that it planned', async () => {
  const app = open().scoped(A);
  await app.start();
  expectSealed(() => app.override(A, { useValue: 0 }));
  expect(app.value('n', 1).resolve('n')).toBe(1);
});

test('an open scope sees new keys, and keeps its instances', () => {
  const app = open().scoped(A);
  const scope = app.createScope();
  const a = scope.resolve(A);
  app.supplied(Id).scoped(B, { deps: [A, Id] });
  expect(scope.supply(Id, 7).resolve(B).deps).toEqual([a, 7]);
  expect(built).toEqual(['A', 'B']);
});

test('wrapped and overridden keys keep their instances as more is registered', () => {
  const app = open();
  const first = [];
  for (let i = 0; i < 6; i++) {
    app.singleton(`k${i}`, { useClass: A });
    if (i % 2) app.decorate(`k${i}`, { useFactory: (inner) => ({ inner }) });
    if (i % 3 === 0) app.override(`k${i}`, { useClass: B });
    first.push(app.resolve(`k${i}`));
  }
  app.transient(C, { deps: first.map((_, i) => `k${i}`) });
  expect(new Set(first).size).toBe(6);
  app.resolve(C).deps.forEach((dep, i) => expect(dep).toBe(first[i]));
});

test("a child sees its parent's new keys, and seals in the parent what it looks at", () => {
  const app = open().singleton(A, { deps: [B] });
  const child = app.createChild().transient(C, { deps: [A, optional(D)] });
  expectThrow(() => child.resolve(C), 'NOT_REGISTERED');
  app.singleton(B);
  expect(child.resolve(C).deps[0]).toBe(app.resolve(A));
  for (const key of [B, D]) expectSealed(() => app.value(key, 0));
  expect(child.value(B, 'own').resolve(B)).toBe('own');
});

test('a fork is unsealed, and a fork of a child seals across its levels', () => {
  const app = open()
    .singleton(A, { deps: [B] })
    .singleton(B)
    .singleton(C);
  app.resolve(A);
  expect(app.fork().override(B, { useValue: 0 }).resolve(A).deps).toEqual([0]);
  const fork = app.createChild().fork();
  const a = fork.resolve(A);
  expectSealed(() => fork.override(B, { useValue: 0 }));
  fork.override(C, { useValue: 1 }).transient(D, { deps: [A, C] });
  expect(fork.resolve(D).deps[0]).toBe(a);
  expect(fork.resolve(D).deps[1]).toBe(1);
});

test('a value that comes late is borrowed too, and modules can still be used', async () => {
  const value = resource('value');
  const app = open().transient('same', { useFactory: () => value });
  app.createScope();
  app.use((it) => it.value('value', value)).resolve('same');
  await app.dispose();
  expect(disposed).toEqual([]);
});

test('the error says why the key is sealed', () => {
  const app = open().singleton(A);
  app.resolve(A);
  expect(expectSealed(() => app.singleton(A)).message).toContain(
    'A cannot be registered or changed: something that was resolved has looked at it.',
  );
});
