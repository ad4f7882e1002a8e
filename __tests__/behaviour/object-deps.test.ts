import { factory, lazy, optional, Scope } from 'tenure-di';
import { expectAdvice, expectWarning, inDevelopment } from '../support/production';
import { A, after, B, C, container, disposed, expectThrow, gate, Id, Plain, problemsOf, soon, warnings } from './parts';

test('a constructor and a factory get one plain object', () => {
  const app = container()
    .singleton(A)
    .transient(Plain, { deps: { a: A, b: optional(B) } })
    .transient('f', { deps: { a: A, later: lazy(A) }, useFactory: (...args) => args });
  const a = app.resolve(A);
  for (let i = 0; i < 3; i++) {
    expect(app.resolve(Plain).deps).toStrictEqual([{ a, b: undefined }]);
    const [{ later, ...rest }, ...more] = app.resolve('f');
    expect([later(), rest, more]).toEqual([a, { a }, []]);
  }
  expect(app.resolve(Plain).deps[0]).not.toBe(app.resolve(Plain).deps[0]);
});

test('an empty object is still passed', () => {
  expect(container().transient(Plain, { deps: {} }).resolve(Plain).deps).toStrictEqual([{}]);
});

test('a wrapper gets it after the inner instance', () => {
  const app = container()
    .value('n', 1)
    .transient('k', { useFactory: () => 'inner' })
    .decorate('k', { deps: { n: 'n' }, useFactory: (...args) => args });
  for (let i = 0; i < 3; i++) expect(app.resolve('k')).toEqual(['inner', { n: 1 }]);
});

test('any name is a member like the others', () => {
  const symbol = Symbol('s');
  const names = ['__proto__', 'constructor', '"}); throw 1; //', 'a b\n', '0', symbol];
  const app = container()
    .value('n', { marker: 1 })
    .transient(Plain, { deps: Object.fromEntries(names.map((name) => [name, 'n'])) });
  for (let i = 0; i < 3; i++) {
    const [object] = app.resolve(Plain).deps;
    expect(new Set(Reflect.ownKeys(object))).toEqual(new Set(names));
    expect(Object.getPrototypeOf(object)).toBe(Object.prototype);
  }
});

test('its members are validated, awaited and disposed after their user', async () => {
  expect(
    problemsOf(
      container()
        .scoped(A)
        .singleton(B, { deps: { a: A, c: C } }),
    ),
  ).toEqual(['NOT_REGISTERED: B > C', 'CAPTIVE_DEPENDENCY: B > A']);
  const { promise, open } = gate();
  const app = container()
    .singleton(A, { useAsyncFactory: after(promise, A) })
    .singleton(B, { deps: { a: A, scope: Scope }, useAsyncFactory: soon(B) });
  const building = app.resolveAsync(B);
  open();
  expect((await building).deps).toEqual([{ a: app.resolve(A), scope: app }]);
  await app.dispose();
  expect(disposed).toEqual(['B', 'A']);
});

test("it takes a factory's arguments, and works in an override, a child and a fork", () => {
  const app = container()
    .supplied(Id)
    .transient(Plain, { deps: { id: Id } })
    .singleton(A);
  const fork = app.fork().override(A, { deps: { make: factory(Plain, [Id]) } });
  expect(fork.resolve(A).deps[0].make(7).deps).toEqual([{ id: 7 }]);
  expect(app.createChild().createScope().supply(Id, 8).resolve(Plain).deps).toEqual([{ id: 8 }]);
});

test('a later change to the object changes nothing', () => {
  const deps = { a: 'one' };
  const app = container().value('one', 1).value('two', 2).transient(Plain, { deps });
  deps.a = 'two';
  expect(app.resolve(Plain).deps).toEqual([{ a: 1 }]);
});

test('a bad member is named, and a lone dependency is not taken for an object', () => {
  const refuse = (deps) => expectThrow(() => container().transient(Plain, { deps }), 'INVALID_REGISTRATION').message;
  expect(refuse({ db: undefined })).toContain('deps.db is undefined');
  for (const deps of [Id, lazy(A), A, new Set([A]), new Map(), null])
    expect(refuse(deps)).toContain('"deps" is not valid');
});

describe('a destructured parameter', () => {
  class Users {
    constructor({ db, log: logger = console }) {
      Object.assign(this, { db, logger });
    }
  }
  const providers = [{ useClass: Users }, { useFactory: ({ db, log }) => [db, log] }];

  test.each(providers)('makes the advice for missing deps suggest an object', (provider) => {
    const { message } = expectThrow(() => container().scoped('users', provider), 'INVALID_REGISTRATION');
    expectAdvice(message, 'deps: { db: …, log: … }');
  });

  test.each([...providers, { useClass: class extends Users {} }])(
    'gives a warning for a list of several',
    (provider) => {
      container().scoped('users', { ...provider, deps: [A, B] });
      expect(warnings.map(({ code }) => code)).toEqual(inDevelopment('SUSPECT_REGISTRATION'));
      expectWarning(warnings, 'deps: { db: …, log: … }');
    },
  );

  test('gives none where the list fits', () => {
    container()
      .scoped('one', { useClass: Users, deps: [A] })
      .scoped('two', { deps: [A, B], useFactory: ({ label }, b) => [label, b] })
      .scoped('default', { deps: [A, B], useFactory: ({ label }, b = 1) => [label, b] })
      .decorate('one', { deps: [A, B], useFactory: ({ db }, ...rest) => [db, rest] });
    expect(warnings).toEqual([]);
  });
});
