import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Container, create, factory, lazy, owned, shared, token } from 'tenure-di';
import { turn } from '../support/helpers';

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

const Id = token<object>('Id');

/** Makes objects, and says which of them the garbage collector cannot take. */
function tracker() {
  const refs: [string, WeakRef<object>][] = [];
  return {
    make<T extends object>(name: string, object: T = {} as T) {
      refs.push([name, new WeakRef(object)]);
      return object;
    },
    async retained() {
      await turn();
      gc();
      return refs.filter(([, ref]) => ref.deref()).map(([name]) => name);
    },
  };
}

test('a closed scope that someone still holds retains no instance', async () => {
  const { make, retained } = tracker();
  const app = new Container()
    .supplied(Id)
    .scoped('plain', { deps: [Id], useFactory: () => make('plain') })
    .scoped('async', { useAsyncFactory: async () => make('async') })
    .transient('disposable', { useFactory: () => make('disposable'), dispose() {} })
    .scoped('holder', {
      deps: [lazy('disposable'), 'plain', 'async'],
      useFactory: (get) => make('holder', { got: get() }),
    });
  const scope = app.createScope().supply(Id, make('supplied'));
  await scope.resolveAsync('holder').then(() => {});
  scope.adopt(make('adopted'), () => {});
  const cancel = scope.defer(make('deferred', () => {}));
  const observer = scope.observe(scope.resolve('plain'));
  const handle = scope.resolve(owned('disposable'));
  expect(await retained()).toHaveLength(8);

  await scope.dispose();
  expect(await retained()).toEqual([]);
  expect([scope.disposed, observer.deref(), await handle.dispose(), cancel()]).toEqual([
    true,
    undefined,
    undefined,
    undefined,
  ]);
});

test('a closed container that someone still holds retains no singleton or value', async () => {
  const { make, retained } = tracker();
  const app = new Container()
    .value('value', make('value'))
    .singleton('singleton', { useFactory: () => make('singleton') })
    .transient('user', { deps: ['value', 'singleton'], useFactory: () => 0 });
  for (const key of ['value', 'singleton', 'user']) app.resolve(key);
  expect(await retained()).toEqual(['value', 'singleton']);
  await app.dispose();
  expect(await retained()).toEqual([]);
  expect(app.disposed).toBe(true);
});

test('an open container keeps nothing of a closed scope, an ended handle or a failed build', async () => {
  const { make, retained } = tracker();
  const app = new Container()
    .supplied(Id)
    .scoped('room', { deps: [Id], useFactory: () => make('room') })
    .transient('part', { useFactory: () => make('part'), dispose() {} })
    .transient('broken', {
      deps: ['part'],
      useFactory() {
        throw 'no';
      },
    })
    .singleton('holder', {
      deps: [shared('room', Id), factory(owned('room'), [Id])],
      useFactory: (...makers) => makers,
    });
  await make('scope', app.createScope()).dispose();
  await make('child', app.createChild()).dispose();
  for (const i of [0, 1]) await make('handle', app.resolve('holder')[i](make('id'))).dispose();
  await app.resolveAsync('broken').catch(() => {});
  expect(await retained()).toEqual([]);
  expect(app.disposed).toBe(false);
});

test('a transient with nothing to dispose is not retained, and one with a disposer is', async () => {
  const { make, retained } = tracker();
  const app = new Container()
    .transient('plain', { useFactory: () => make('plain') })
    .transient('disposable', { useFactory: () => make('disposable', { dispose() {} }) });
  for (const key of ['plain', 'disposable']) app.resolve(key);
  expect(await retained()).toEqual(['disposable']);
  expect(app.disposed).toBe(false);
});

test('an observer lets go of its listeners on expiry', async () => {
  const { make, retained } = tracker();
  const app = new Container();
  const observer = app.observe(app.adopt({ dispose() {} }));
  observer.onExpire(make('listener', () => {}));
  expect(await retained()).toEqual(['listener']);
  await app.dispose();
  expect(await retained()).toEqual([]);
  expect(observer.deref()).toBeUndefined();
});

test('a container that is never disposed can still be collected', async () => {
  const { make, retained } = tracker();
  make('container', new Container())
    .singleton('pool', { useFactory: () => make('pool', { dispose() {} }) })
    .resolve('pool');
  expect(await retained()).toEqual([]);
});

test.each(['start', 'resolve'])(
  "a parent retains nothing of a closed child whose %s was the first to plan the parent's singleton",
  async (method) => {
    const { make, retained } = tracker();
    const app = new Container().value('config', {}).singleton('pool', { useFactory: () => ({}) });
    async function serveTenant() {
      const child = app.createChild().value('config', make('config'));
      child.singleton('handler', { deps: ['config', 'pool'], useFactory: () => ({}) });
      await (method === 'start' ? child.start() : child.resolve('handler'));
      await child.dispose();
    }
    await serveTenant();
    expect(await retained()).toEqual([]);
    expect(app.resolve('pool')).toEqual({});
  },
);

test("a disposed singleton that someone still holds retains nothing of its container's that it did not use", async () => {
  const { make, retained } = tracker();
  async function run() {
    await using app = new Container()
      .value('config', make('config'))
      .singleton('pool', { deps: ['config'], useFactory: () => ({}) })
      .singleton('logger', { useFactory: () => ({ dispose() {} }) });
    app.validate().resolve('pool');
    return app.resolve('logger');
  }
  const logger = await run();
  expect(await retained()).toEqual([]);
  expect(logger).toHaveProperty('dispose');
});

test('an inline provider of create is not kept, also under a modifier', async () => {
  const { make, retained } = tracker();
  const app = new Container();
  class Job {}
  const run = (name: string, wrap) =>
    app.withScope((scope) => void scope.resolve(wrap(create(Job, { useFactory: make(name, () => new Job()) }))));
  await run('plain', (it) => it);
  await run('lazy', lazy);
  expect(await retained()).toEqual([]);
  expect(app.disposed).toBe(false);
});
