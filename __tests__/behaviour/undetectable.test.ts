/** What the container cannot see, and what a user gets then. docs/guarantees.md lists these as limits. */
import { Container, factory, owned, Scope } from 'tenure-di';
import { rejectionOf } from '../support/helpers';

let disposed: string[];
beforeEach(() => (disposed = []));
afterEach(() => jest.useRealTimers());

const resource = (name: string) => ({ dispose: () => void disposed.push(name) });

test('an async factory that awaits itself after its first await hangs until a timeout names it', async () => {
  jest.useFakeTimers();
  const app = new Container().singleton('pool', {
    deps: [Scope],
    async useAsyncFactory(scope) {
      await undefined;
      return scope.resolveAsync('pool');
    },
  });
  const started = rejectionOf(app.start({ timeout: 100 }));
  await jest.advanceTimersByTimeAsync(200);
  expect(await started).toMatchObject({ code: 'TIMEOUT', path: ['pool'] });
});

test('a disposer that awaits its own scope after its first await hangs until a timeout names it', async () => {
  jest.useFakeTimers();
  const scope = new Container().createScope();
  scope.adopt(resource('older'));
  scope.defer(async function flush() {
    await undefined;
    await scope.dispose().catch(() => {});
  });
  const closed = rejectionOf(scope.dispose({ timeout: 100 }));
  await jest.advanceTimersByTimeAsync(99);
  expect(disposed).toEqual([]);
  await jest.advanceTimersByTimeAsync(1);
  expect((await closed).errors).toMatchObject([{ code: 'TIMEOUT', path: ['flush'] }]);
  expect(disposed).toEqual(['older']);
});

test('what an instance resolves through Scope later is disposed before it', async () => {
  const app = new Container()
    .singleton('pool', { useFactory: () => resource('pool') })
    .singleton('user', { deps: [Scope], useFactory: (scope) => ({ ...resource('user'), scope }) });
  app.resolve('user').scope.resolve('pool');
  await app.dispose();
  expect(disposed).toEqual(['pool', 'user']);
});

test('what an async factory does with Scope in a callback is not rolled back', async () => {
  const app = new Container().singleton('job', {
    deps: [Scope],
    async useAsyncFactory(scope) {
      await new Promise((resolve) => setImmediate(() => resolve(scope.adopt(resource('in a callback')))));
      scope.adopt(resource('after an await'));
      throw new Error('boom');
    },
  });
  await rejectionOf(app.resolveAsync('job'));
  expect(disposed).toEqual(['after an await']);
  await app.dispose();
  expect(disposed).toEqual(['after an await', 'in a callback']);
});

test('a wrapper whose own dispose calls the inner one has it called twice, unless it says dispose: false', async () => {
  const useFactory = (inner: { dispose(): void }) => ({ dispose: () => inner.dispose() });
  const app = new Container()
    .singleton('twice', { useFactory: () => resource('twice') })
    .decorate('twice', { useFactory })
    .singleton('once', { useFactory: () => resource('once') })
    .decorate('once', { useFactory, dispose: false });
  for (const key of ['twice', 'once']) app.resolve(key);
  await app.dispose();
  expect(disposed).toEqual(['once', 'twice', 'twice']);
});

test('a proxy of something that is not in deps is another object', async () => {
  const shared = resource('shared');
  const app = new Container().scoped('view', { useFactory: () => new Proxy(shared, {}) });
  for (let i = 0; i < 2; i++) await app.withScope((scope) => scope.resolve('view'));
  expect(disposed).toEqual(['shared', 'shared']);
});

test('an ending with an unusual name is left open with no warning', async () => {
  const [onWarning, hangUp] = [jest.fn(), jest.fn()];
  const app = new Container({ onWarning }).singleton('line', { useFactory: () => ({ hangUp }) });
  app.resolve('line');
  await app.dispose();
  expect([onWarning.mock.calls, hangUp.mock.calls]).toEqual([[], []]);
});

test('a base that is not written as a class is taken to need no arguments', () => {
  function Base(this: { url: string }, url: string) {
    this.url = url;
  }
  class Client extends (Base as unknown as new () => { url: string }) {}
  const onWarning = jest.fn();
  expect(new Container({ onWarning }).singleton(Client).resolve(Client).url).toBeUndefined();
  expect(onWarning).not.toHaveBeenCalled();
});

test('a disposer that is added after the build is not seen', async () => {
  const app = new Container().singleton('late', { useFactory: () => ({}) });
  Object.assign(app.resolve('late'), resource('late'));
  await app.dispose();
  expect(disposed).toEqual([]);
});

test('an argument goes past a wrapper on its key, unless it is supplied to a private scope', () => {
  const app = new Container()
    .supplied('id')
    .decorate('id', { useFactory: (id) => `<${id}>` })
    .transient('job', { deps: ['id'], useFactory: (id) => id });
  expect(app.resolve(factory('job', ['id']))(1)).toBe(1);
  expect(app.resolve(factory(owned('job'), ['id']))(1).value).toBe('<1>');
});
