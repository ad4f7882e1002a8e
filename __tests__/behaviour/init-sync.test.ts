import { factory } from 'tenure-di';
import { expectAdvice } from '../support/production';
import {
  A,
  B,
  boom,
  container,
  declared,
  disposed,
  expectRejection,
  expectThrow,
  Id,
  LIFETIMES,
  soon,
  throwing,
  turn,
} from './parts';

describe.each(LIFETIMES)('%s', (lifetime) => {
  test('it runs once an instance, before a consumer sees it, and the provider stays synchronous', () => {
    const seen: unknown[] = [];
    const app = container()
      .use(declared(lifetime, A, { initSync: (a) => seen.push(a) }))
      .transient(B, { deps: [A], useFactory: (a) => seen.includes(a) });
    const scope = app.createScope();
    expect([1, 2, 3].map(() => scope.resolve(B))).toEqual([true, true, true]);
    expect(seen).toHaveLength(lifetime === 'transient' ? 3 : 1);
  });

  test('if it throws, the instance is disposed, then what was made for it', () => {
    const app = container()
      .transient(B)
      .use(declared(lifetime, A, { deps: [B], initSync: throwing() }));
    expect(expectThrow(() => app.createScope().resolve(A), 'CONSTRUCTION_FAILED', ['A']).cause).toBe(boom);
    expect(disposed).toEqual(['A', 'B']);
  });
});

test('a promise from it is an error, and is not left unhandled', async () => {
  const app = container().singleton(A, { initSync: () => Promise.reject(boom) });
  const { message } = expectThrow(() => app.resolve(A), 'CONSTRUCTION_FAILED', ['A']);
  expect(message).toContain('returned a promise');
  expectAdvice(message, 'Use init, which is awaited');
  expect(disposed).toEqual(['A']);
  await turn();
  expectThrow(() => container().singleton(A, { initSync: async () => {} }), 'INVALID_REGISTRATION');
});

test.each([{}, { useAsyncFactory: soon(A) }])('it gets the instance before init does', async (source) => {
  const calls: string[] = [];
  const hook = (name) => (a) => void calls.push(`${name} ${a.label}`);
  await container()
    .singleton(A, { ...source, initSync: hook('initSync'), init: hook('init') })
    .resolveAsync(A);
  expect(calls).toEqual(['initSync A', 'init A']);
});

test('after an async factory, a throw disposes the instance too', async () => {
  const app = container().singleton(A, { useAsyncFactory: soon(A), initSync: throwing() });
  await expectRejection(app.resolveAsync(A), 'CONSTRUCTION_FAILED');
  expect(disposed).toEqual(['A']);
});

test('a throw does not dispose what the factory only passed on', () => {
  const app = container()
    .supplied(Id)
    .transient('same', { deps: [Id], useFactory: (id) => id, initSync: throwing() });
  expectThrow(() => app.resolve(factory('same', [Id]))(new A()), 'CONSTRUCTION_FAILED');
  expect(disposed).toEqual([]);
});

test('the advice for ASYNC_REQUIRED suggests it where init is the only cause', () => {
  const messageWith = (provider) =>
    expectThrow(() => container().singleton(A, provider).resolve(A), 'ASYNC_REQUIRED').message;
  expectAdvice(messageWith({ init: () => {} }), 'initSync');
  expect(messageWith({ useAsyncFactory: soon(A), init: () => {} })).not.toContain('initSync');
});

test('a throw does not dispose an argument, even with dispose: true', () => {
  const app = container()
    .supplied(Id)
    .transient('same', { deps: [Id], useFactory: (id) => id, dispose: true, initSync: throwing() });
  expectThrow(() => app.resolve(factory('same', [Id]))(new A()), 'CONSTRUCTION_FAILED');
  expect(disposed).toEqual([]);
});

test.each(['initSync', 'init'])('what %s threw is the cause, even if the instance cannot be disposed', async (hook) => {
  const app = container().transient('k', { useFactory: () => ({}), [hook]: throwing(), dispose: 'close' });
  const { cause, errors } = await expectRejection(app.resolveAsync('k'), 'CONSTRUCTION_FAILED');
  expect(cause).toBe(boom);
  expect(errors).toMatchObject([{ message: expect.stringContaining('no such method') }]);
});

test('it may give the instance back, even one that has a then', () => {
  const query = { then: jest.fn() };
  const app = container().singleton('query', { useFactory: () => query, initSync: (it) => it });
  expect([app.resolve('query') === query, query.then.mock.calls]).toEqual([true, []]);
});
