import { all, Container, lazy, optional, Scope, ScopeSignal } from 'tenure-di';
import { A, B, built, container, expectThrow, Id } from './parts';

const METHODS: [string, (app: Container) => unknown][] = [
  ['singleton', (app) => app.singleton(B)],
  ['scoped', (app) => app.scoped(B)],
  ['transient', (app) => app.transient(B)],
  ['value', (app) => app.value(B, 1)],
  ['alias', (app) => app.alias(B, A)],
  ['supplied', (app) => app.supplied(B)],
  ['decorate', (app) => app.decorate(A, { useClass: B })],
  ['override', (app) => app.override(A, { useClass: B })],
  ['use', (app) => app.use((each) => each.singleton(B))],
];

test.each(METHODS)('%s returns the container, and builds nothing', (_, register) => {
  const app = container().singleton(A);
  expect(register(app)).toBe(app);
  expect(built).toEqual([]);
});

describe('sealing', () => {
  test.each(METHODS)('%s is refused afterwards', (_, register) => {
    const app = container().singleton(A);
    app.resolve(A);
    expectThrow(() => register(app), 'CONTAINER_SEALED');
    expect(app.has(B)).toBe(false);
  });

  test.each([
    ['resolveAsync', (app) => app.resolveAsync(A)],
    ['createScope', (app) => app.createScope()],
    ['withScope', (app) => app.withScope(() => {})],
    ['createChild', (app) => app.createChild()],
    ['start', (app) => app.start()],
  ])('%s seals', async (_, seal) => {
    const app = container().singleton(A);
    await seal(app);
    expectThrow(() => app.singleton(B), 'CONTAINER_SEALED');
  });

  test('validate and fork do not seal', () => {
    const app = container().singleton(A, { deps: [optional(B)] });
    app.validate().fork();
    expect(app.singleton(B).resolve(A).deps[0]).toBeInstanceOf(B);
  });
});

describe('a key registered twice', () => {
  test.each([
    [false, false],
    [true, false],
    [false, true],
  ])('is refused with multi %s, then %s', (first, second) => {
    const app = container().value('x', 1, { multi: first });
    expectThrow(() => app.value('x', 2, { multi: second }), 'DUPLICATE_REGISTRATION', ['x']);
    expect(app.resolve(all('x'))).toEqual([1]);
  });

  test('loses its fallback, whichever came first', () => {
    const fallback = { useFactory: () => 'fallback', fallback: true };
    expect(container().singleton('x', fallback).resolve('x')).toBe('fallback');
    expect(container().singleton('x', fallback).value('x', 1).resolve(all('x'))).toEqual([1]);
    expect(container().value('x', 1).singleton('x', fallback).resolve(all('x'))).toEqual([1]);
    expect(container().singleton('x', fallback).value('x', 1, { multi: true }).resolve(all('x'))).toEqual([1]);
  });

  test('keeps the first of two fallbacks', () => {
    expect(container().value('x', 1, { fallback: true }).value('x', 2, { fallback: true }).resolve('x')).toBe(1);
  });

  test('neither checks nor starts a fallback that lost', async () => {
    await container()
      .singleton(A, { deps: ['missing'], eager: true, fallback: true })
      .value(A, 1)
      .start();
    expect(built).toEqual([]);
  });
});

describe('providers', () => {
  test.each([
    ['singleton', { dep: [] }],
    ['singleton', { useValue: 1 }],
    ['singleton', { useClass: A, useFactory: () => 1 }],
    ['singleton', { useFactory: () => 1, useAsyncFactory: async () => 1 }],
    ['singleton', { useClass: undefined }],
    ['singleton', { useFactory: 1 }],
    ['singleton', { deps: B }],
    ['singleton', { deps: [undefined] }],
    ['singleton', { deps: [B, null] }],
    ['singleton', { deps: [{}] }],
    ['singleton', { useFactory: (b) => b }],
    ['singleton', { useAsyncFactory: async (b) => b }],
    ['singleton', { init: true }],
    ['singleton', { dispose: 1 }],
    ['singleton', { dispose: '' }],
    ['singleton', { multi: 'yes' }],
    ['singleton', { in: 'request' }],
    ['transient', { in: 'request' }],
    ['scoped', { in: 1 }],
    ['scoped', { eager: true }],
    ['transient', { eager: true }],
    ['supplied', { multi: true }],
    ['singleton', B],
    ['singleton', [B]],
    ['singleton', null],
  ])('%s refuses %p, and registers nothing', (method, provider) => {
    const app = container();
    expectThrow(() => app[method](A, provider), 'INVALID_REGISTRATION');
    expect(app.has(A)).toBe(false);
  });

  test.each([undefined, null, 1, {}, Scope, ScopeSignal, lazy(A)])('%p cannot be registered', (key) => {
    expectThrow(() => container().value(key, 1), 'INVALID_REGISTRATION');
  });

  test('a key that is no class needs a provider', () => {
    expectThrow(() => container().singleton(Id), 'INVALID_REGISTRATION', ['Id']);
  });

  test('a constructor with parameters needs deps, and an explicit list is trusted', () => {
    class Needy {
      constructor(readonly a: A) {}
    }
    expectThrow(() => container().singleton(Needy).resolve(Needy), 'INVALID_REGISTRATION', ['Needy']);
    expect(container().singleton(Needy, { deps: [] }).resolve(Needy).a).toBeUndefined();
  });

  test('changing a provider afterwards changes nothing', () => {
    const provider = { deps: ['x'], useClass: A };
    const app = container().value('x', 1).transient(A, provider);
    provider.deps.push('missing');
    provider.useClass = B;
    expect(app.resolve(A)).toMatchObject({ label: 'A', deps: [1] });
  });
});

describe('modules', () => {
  test('are applied in order, once a container', () => {
    const first = (app) => app.value('x', 1, { multi: true }).use(second);
    const second = (app) => app.use(first).value('x', 2, { multi: true });
    expect(container().use(first, second).use(first).resolve(all('x'))).toEqual([1, 2]);
    expect(container().use(second).fork().use(first).resolve(all('x'))).toEqual([1, 2]);
  });

  test('that a fork applied can still be applied to the original', () => {
    const module = (app) => app.singleton(A);
    const app = container();
    app.fork().use(module);
    expect(app.use(module).has(A)).toBe(true);
  });
});
