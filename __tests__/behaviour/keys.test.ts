import { token } from 'tenure-di';
import { A, B, built, C, container, expectThrow, Id, LIFETIMES, Part, Plain } from './parts';

abstract class Abstract {}

test.each([
  ['a class', Plain],
  ['an abstract class', Abstract],
  ['a token', token('Name')],
  ['a string', 'name'],
  ['a symbol', Symbol('name')],
])('%s is a key', (_, key) => {
  const app = container()
    .singleton(key, { useClass: A })
    .transient(B, { deps: [key] });
  expect(app.has(key)).toBe(true);
  expect(app.resolve(key)).toBeInstanceOf(A);
  expect(app.resolve(B).deps[0]).toBe(app.resolve(key));
});

test('keys compare by identity, not by name', () => {
  const keys = [A, class A {}, token('A'), token('A'), Symbol('A'), Symbol('A'), 'A'];
  const app = container();
  keys.forEach((key, i) => app.value(key, i));
  expect(keys.map((key) => app.resolve(key))).toEqual([0, 1, 2, 3, 4, 5, 6]);
  expect(app.has(token('A'))).toBe(false);
});

test('a subclass does not stand for its base class', () => {
  expectThrow(() => container().singleton(A).resolve(Part), 'NOT_REGISTERED', ['Part']);
});

describe.each(LIFETIMES)('%s', (lifetime) => {
  test.each([0, 1, 2, 3, 4, 5, 6, 7, 12])('gets %i dependencies by position', async (length) => {
    const keys = Array.from({ length }, (_, i) => `key${i}`);
    const app = container();
    for (const key of keys) app.transient(key, { useFactory: () => key });
    app[lifetime](A, { deps: keys });
    app[lifetime]('sync', { deps: keys, useFactory: (...args) => args });
    app[lifetime]('async', { deps: keys, useAsyncFactory: async (...args) => args });
    const scope = app.createScope();
    expect(scope.resolve(A).deps).toEqual(keys);
    expect(scope.resolve('sync')).toEqual(keys);
    expect(await scope.resolveAsync('async')).toEqual(keys);
  });
});

test('has builds nothing and does not seal', () => {
  const app = container().singleton(A).scoped(B).supplied(Id);
  expect([A, B, Id, C].map((key) => app.has(key))).toEqual([true, true, true, false]);
  expect(app.transient(C).createScope().has(C)).toBe(true);
  expect(built).toEqual([]);
});

test('a symbol is named by its description', () => {
  expectThrow(() => container().resolve(Symbol('Clock')), 'NOT_REGISTERED', ['Clock']);
  expectThrow(() => container().resolve(Symbol()), 'NOT_REGISTERED', ['(anonymous symbol)']);
});
