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
