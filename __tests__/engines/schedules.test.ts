import { all, Container, lazy, optional, owned, Scope } from 'tenure-di';
import { trace } from 'tenure-di/inspect';
import { compilation } from '../../src/engine/compile';
import type { Job } from '../../src/engine/job';
import { gate, turn } from '../support/helpers';

const USUAL = compilation.afterCalls;
const HOT = USUAL / 16 + 1;
const RealFunction = Function;
let schedules: number;
/** The job of each call that followed one. */
let jobs: Job[];

beforeEach(() => {
  schedules = 0;
  jobs = [];
  globalThis.Function = new Proxy(RealFunction, {
    construct(target, args) {
      const evaluate = Reflect.construct(target, args);
      if (!args.at(-1).includes('ask(job)')) return evaluate;
      schedules++;
      return (...inputs: unknown[]) => {
        const code = evaluate(...inputs);
        return { ...code, ask: (job: Job) => (jobs.push(job), code.ask(job)) };
      };
    },
  });
});

afterEach(() => {
  globalThis.Function = RealFunction;
  compilation.afterCalls = USUAL;
  jest.useRealTimers();
});

function shop(options = {}) {
  return new Container(options)
    .singleton('pool', { useAsyncFactory: async () => ({}) })
    .scoped('connection', { deps: ['pool'], useAsyncFactory: async (pool) => ({ pool }) })
    .scoped('user', { useAsyncFactory: async () => ({}) })
    .scoped('orders', { deps: ['connection'], useFactory: (connection) => ({ connection }) })
    .transient('handler', { deps: ['orders', 'user'], useFactory: (orders, user) => ({ orders, user }) });
}

async function serve(app: Container, count: number, ...keys: any[]) {
  for (let i = 0; i < count; i++) {
    await app.withScope(async (scope) => {
      for (const key of keys) await scope.resolveAsync(key);
    });
  }
}

test('an async call gets a schedule once it is hot, and only one', async () => {
  const app = shop();
  await app.start();
  await serve(app, HOT - 1, 'handler');
  expect(schedules).toBe(0);
  await serve(app, 1, 'handler');
  expect(schedules).toBe(1);
  await serve(app, 3 * HOT, 'handler');
  expect(schedules).toBe(1);
});

test('it gets another for a scope that has built part of what it needs, up to a limit', async () => {
  const app = new Container();
  const leaves = [...'abcdef'];
  for (const leaf of leaves) app.scoped(leaf, { useAsyncFactory: async () => leaf });
  app.transient('all', { deps: leaves, useFactory: (...values) => values.join('') });
  for (const leaf of leaves) await serve(app, HOT, leaf);
  const counts = [];
  for (const leaf of leaves) {
    await serve(app, HOT, leaf, 'all');
    counts.push(schedules - leaves.length);
  }
  expect(counts).toEqual([1, 2, 3, 4, 4, 4]);
  expect(await app.withScope((scope) => scope.resolveAsync('all'))).toBe('abcdef');
});

test('a call that goes well has a task for each provider with an init, and for nothing else', async () => {
  const app = shop()
    .scoped('cache', { useFactory: () => ({}), init: async () => {} })
    .alias('repository', 'orders')
    .transient('plugin', { deps: ['connection'], useFactory: () => 'plugin', multi: true })
    .transient('page', { deps: ['handler', 'repository', 'cache', all('plugin')], useFactory: (...values) => values });
  await app.start();
  await serve(app, HOT + 2, 'page');
  const withTasks = jobs.map(({ tasks }) => tasks.flatMap((task) => (task ? [task.step.key] : [])));
  expect(withTasks).toEqual(Array(3).fill(['cache']));
});

test('a schedule that counts on something built is followed only where that is built', async () => {
  const app = shop();
  await app.start();
  await serve(app, HOT + 2, 'connection', 'handler');
  const followed = () => jobs.filter(({ call }) => call.step.key === 'handler').length;
  expect([schedules, followed()]).toEqual([2, 3]);
  const { orders } = await app.withScope((scope) => scope.resolveAsync('handler'));
  expect([orders, followed()]).toEqual([{ connection: { pool: {} } }, 3]);
});

test('no schedule is followed in a container, or in a scope that is closing', async () => {
  const app = new Container().transient('connection', { useAsyncFactory: async () => 'open' });
  await serve(app, HOT, 'connection');
  const scope = app.createScope();
  const lease = scope.retain();
  const closed = scope.dispose();
  for (const from of [app, scope]) expect(await from.resolveAsync('connection')).toBe('open');
  expect(jobs).toHaveLength(1);
  lease.release();
  await closed;
});

test('a graph with very many paths is scheduled in good time', async () => {
  const app = new Container().scoped('join0', { useAsyncFactory: async () => 0 });
  for (let i = 1; i < 50; i++)
    app.scoped(`join${i}`, { deps: [`join${i - 1}`, `join${i - 1}`], useFactory: (a, b) => a + b + 1 });
  await serve(app, HOT, 'join49');
  expect(await app.withScope((scope) => scope.resolveAsync('join49'))).toBe(2 ** 49 - 1);
  expect(jobs).toHaveLength(2);
});

test('jit: false compiles no schedule', async () => {
  await serve(shop({ jit: false }), 3 * HOT, 'handler');
  expect(schedules).toBe(0);
});

test('a graph that is very wide or very deep is left to tasks', async () => {
  const app = new Container().scoped('link0', { useAsyncFactory: async () => 0 });
  for (let i = 1; i < 60; i++) app.scoped(`link${i}`, { deps: [`link${i - 1}`], useFactory: (below) => below + 1 });
  app.transient('wide', { deps: Array(400).fill('link0'), useFactory: () => 0 });
  await serve(app, 2 * HOT, 'link59');
  await serve(app, 2 * HOT, 'wide');
  expect(schedules).toBe(0);
});

test('a trace that starts while a scheduled call waits sees the rest of it', async () => {
  const app = shop();
  await serve(app, 3 * HOT, 'handler');
  expect(schedules).toBe(1);
  const seen: string[] = [];
  await app.withScope(async (scope) => {
    const handler = scope.resolveAsync('handler');
    const stop = trace(app, ({ key }) => seen.push(String(key)));
    await handler;
    stop();
  });
  expect(seen).toEqual(['orders', 'handler']);
});

describe.each([true, false])('a hot call, with jit: %s', (jit) => {
  test('fails along the same path when its scope has given up waiting for it', async () => {
    let connected = Promise.resolve();
    const app = new Container({ jit })
      .scoped('connection', { useAsyncFactory: async () => (await connected, {}) })
      .scoped('orders', { deps: ['connection'], useFactory: () => ({}) })
      .transient('audit', { deps: ['connection'], useFactory: () => ({}) })
      .transient('handler', { deps: ['orders', 'audit'], useFactory: () => ({}) });
    await serve(app, HOT, 'handler');
    const { promise, open } = gate();
    connected = promise;
    const scope = app.createScope();
    const call = scope.resolveAsync('handler');
    await expect(scope.dispose({ timeout: 0 })).rejects.toMatchObject({ code: 'DISPOSAL_FAILED' });
    open();
    await expect(call).rejects.toMatchObject({ code: 'SCOPE_DISPOSED', path: ['handler', 'audit', 'connection'] });
    expect(schedules).toBe(Number(jit));
  });

  test.each([
    ['maps the value', (done: (value: unknown) => void) => done('mapped')],
    ['throws', () => JSON.parse('')],
  ])('awaits a native promise as await does, past a then of its own that %s', async (_, then) => {
    const oddPromiseOf = (value: unknown) => Object.assign(Promise.resolve(value), { then });
    const app = new Container({ jit }).scoped('connection', {
      useAsyncFactory: () => oddPromiseOf('open'),
      dispose: () => oddPromiseOf(undefined),
    });
    await serve(app, HOT, 'connection');
    expect(await app.withScope((scope) => scope.resolveAsync('connection'))).toBe('open');
    expect(schedules).toBe(Number(jit));
  });

  test('that has ended is not taken for the caller of later ones', async () => {
    const app = shop({ jit });
    await serve(app, HOT, 'handler');
    await app.withScope(async (scope) => {
      const [first, second] = await Promise.all([scope.resolveAsync('handler'), scope.resolveAsync('handler')]);
      expect(first.orders).toBe(second.orders);
    });
  });

  test('is tried afresh in the same scope after a constructor has failed', async () => {
    let fails = false;
    const app = shop({ jit }).scoped('report', {
      deps: ['connection'],
      useFactory: () => (fails ? JSON.parse('') : 'done'),
    });
    await serve(app, 2 * HOT, 'report');
    await app.withScope(async (scope) => {
      fails = true;
      await expect(scope.resolveAsync('report')).rejects.toMatchObject({ code: 'CONSTRUCTION_FAILED' });
      fails = false;
      expect(scope.resolve('report')).toBe('done');
    });
  });

  test('is seen by a trace that one of its factories starts', async () => {
    const seen: string[] = [];
    let whileBuilding = () => {};
    const app = new Container({ jit })
      .scoped('connection', { useAsyncFactory: async () => ({}) })
      .scoped('orders', { deps: ['connection'], useFactory: () => whileBuilding() })
      .scoped('handler', { deps: ['orders'], useFactory: () => ({}) });
    await serve(app, HOT, 'handler');
    whileBuilding = () => void trace(app, ({ key }) => seen.push(String(key)));
    await serve(app, 1, 'handler');
    expect(seen).toEqual(['handler']);
  });

  test('can be joined from the getter of a disposer, since the constructor has returned', async () => {
    let whileProbed = () => {};
    class Orders {
      get dispose() {
        return whileProbed();
      }
    }
    const app = new Container({ jit })
      .scoped('connection', { useAsyncFactory: async () => ({}) })
      .scoped('orders', { deps: ['connection'], useClass: Orders } as any)
      .scoped('handler', { deps: ['orders'], useFactory: () => ({}) });
    await serve(app, HOT, 'handler');
    await app.withScope(async (scope) => {
      let joined;
      whileProbed = () => void (joined ??= scope.resolveAsync('handler'));
      expect(await scope.resolveAsync('handler')).toBe(await joined);
    });
  });
});

test('an interpreted class is seen by a trace that its dependency starts', () => {
  const seen: unknown[] = [];
  let whileBuilding = () => {};
  class Handler {
    constructor(readonly orders: unknown) {}
  }
  const app = new Container({ jit: false })
    .transient('orders', { useFactory: () => whileBuilding() })
    .transient(Handler, { deps: ['orders'] });
  app.resolve(Handler);
  whileBuilding = () => void trace(app, ({ name }) => seen.push(name));
  app.resolve(Handler);
  expect(seen).toEqual(['Handler']);
});

describe('on random programs', () => {
  function randomFrom(seed: number) {
    let state = seed * 7919;
    return (below: number) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * below);
  }

  /** All that happens, in its exact order. Each choice comes from the seed, so any difference grows. */
  async function eventsOf(seed: number, jit: boolean) {
    const random = randomFrom(seed);
    const events: string[] = [];
    const gates: (() => void)[] = [];
    const size = 4 + random(8);
    const key = (below = size) => `s${random(below)}`;
    const app = new Container({ jit, onWarning: ({ code }) => events.push(code) }).supplied('user');
    let scope: Scope;
    let [serial, mischief] = [0, 0];

    const call = (from: Scope, dependency: any) => {
      const id = ++serial;
      from.resolveAsync(dependency).then(
        (value) => events.push(`call ${id}: ${value.id}`),
        ({ code, path, errors }) => events.push(`call ${id}: ${code} ${path} ${errors?.join()}`),
      );
    };
    // Now and then the scope gives up waiting, at once.
    const close = () => {
      scope.dispose(random(3) === 0 ? { timeout: 0 } : {}).catch(({ code }) => events.push(code));
    };
    const misbehave = (name: string) => {
      if (mischief === 0 || random(7) > 0) return;
      mischief--;
      const kind = random(8);
      if (kind < 3) throw new Error(`${name} ${++serial}`);
      if (kind < 6) call(scope, key());
      else if (kind < 7) scope.resolve(key());
      else close();
    };
    const idOf = (dep: any) => (Array.isArray(dep) ? `[${dep.map(idOf)}]` : (dep?.id ?? typeof dep));

    for (let i = 0; i < size; i++) {
      const name = `s${i}`;
      const isSingleton = i === 0 && random(2) === 0;
      const modifiers = [all, all, lazy, optional, owned, () => Scope, () => 'user'];
      const dependency = () => (modifiers[random(40)] ?? ((plain: any) => plain))(key(i));
      const deps = Array.from({ length: i === 0 ? 0 : random(4) + (i >> 2) }, dependency);
      const isDisposable = random(3) === 0;
      const make = (...values: any[]) => {
        const id = `${name}#${++serial}`;
        events.push(`${id}(${values.map(idOf)})`);
        misbehave(name);
        const dispose = () => {
          events.push(`${id} disposed`);
          misbehave(name);
        };
        return isDisposable ? { id, dispose } : { id };
      };
      const later = (instance: unknown) => {
        const { promise, open } = gate();
        gates.push(open);
        return promise.then(() => misbehave(name)).then(() => instance);
      };
      const sources = [
        { useAsyncFactory: (...values: any[]) => later(make(...values)) },
        { useFactory: make, init: later },
        { useFactory: make, initSync: () => misbehave(name) },
        {
          useClass: class {
            constructor(...values: any[]) {
              Object.assign(this, make(...values));
            }
          },
        },
      ];
      const provider: any = { deps, ...(sources[random(i < 2 ? 2 : 9)] ?? { useFactory: make }) };
      if (isSingleton) app.singleton(name, provider);
      else if (i > 1 && random(10) === 0) app.alias(name, key(i));
      else if (random(3) === 0) app.transient(name, provider);
      else app.scoped(name, random(10) === 0 ? { ...provider, in: 'request' } : provider);
    }

    const openGate = async () => {
      gates.splice(random(gates.length), 1)[0]?.();
      await turn();
      await jest.advanceTimersByTimeAsync(1);
      events.push('turn');
    };
    for (let request = 0; request < 5; request++) {
      const outer = app.createScope('request').supply('user', { id: 'user' });
      scope = random(6) === 0 ? outer.createScope() : outer;
      mischief = random(4);
      if (random(4) === 0) call(scope, key());
      while (gates.length > 0 && random(4) > 0) await openGate();
      call(scope, `s${size - 1}`);
      do {
        const event = random(12);
        if (event < 2) call(scope, key());
        else if (event === 2) close();
        await openGate();
      } while (gates.length > 0);
      mischief = 0;
      void outer.dispose().catch(({ code }) => events.push(code));
      await turn();
    }
    return events;
  }

  test.each([1, 2, 3, 4, 5, 6])('a schedule does just what tasks do, in the same order (%i)', async (batch) => {
    compilation.afterCalls = 0;
    jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick'] });
    const count = Number(process.env.PROGRAMS ?? 100);
    for (let seed = batch * count; seed < (batch + 1) * count; seed++)
      expect({ seed, events: await eventsOf(seed, true) }).toEqual({ seed, events: await eventsOf(seed, false) });
    expect(schedules).toBeGreaterThan(count);
  });
});
