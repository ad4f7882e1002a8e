/** Faults that the model in ../model found, each cut down to a plain test. */
import { all, Container, factory, lazy, owned, Scope, shared, token } from 'tenure-di';
import { gate, rejectionOf, thrownBy, turn } from '../support/helpers';

const Id = token<string>('Id');

let disposed: string[];
beforeEach(() => (disposed = []));
afterEach(() => jest.useRealTimers());

/** Something that notes its disposal in `disposed`. */
function resource<T extends object>(name: string, fields?: T): T & { dispose(): unknown } {
  return { dispose: () => void disposed.push(name), ...fields! };
}

async function ticks(count: number): Promise<void> {
  for (let i = 0; i < count; i++) await undefined;
}

async function hasSettled(promise: Promise<unknown>): Promise<boolean> {
  return Promise.race([promise.then(() => true), turn().then(() => false)]);
}

describe('nobody gets a disposed or half-built instance', () => {
  test.each([
    ['an alias', 'alias'],
    ['all()', all('pool')],
  ])('a closing scope does not skip the init of a singleton behind %s', async (_, dependency) => {
    const app = new Container().singleton('pool', { useFactory: () => ({}), init: () => {} }).alias('alias', 'pool');
    const scope = app.createScope();
    let code: string | undefined;
    scope.defer(() => (code = thrownBy(() => scope.resolve(dependency)).code));
    await scope.dispose();
    expect(code).toBe('ASYNC_REQUIRED');
  });

  test('lazy.async() settles with the build, and not some turns after a close has overtaken it', async () => {
    const app = new Container().transient('job', { useFactory: () => resource('job') });
    const get = app.resolve(lazy('job'));
    const order: string[] = [];
    void get.async().then(() => order.push('got the job'));
    void ticks(0).then(() => order.push('closed'));
    app.disposeSync();
    await turn();
    expect(order).toEqual(['got the job', 'closed']);
  });

  test('a lazy does not remember what a close overtook, and give it out after its parts are disposed', async () => {
    const [built, flushed] = [gate(), gate()];
    const app = new Container()
      .transient('socket', { useFactory: () => ({}), dispose: () => flushed.promise })
      .transient('client', { deps: ['socket'], useAsyncFactory: (socket) => built.promise.then(() => ({ socket })) });
    const get = app.resolve(lazy('client'));
    const asked = rejectionOf(get.async());
    const closed = app.dispose();
    built.open();
    await turn();
    expect([(await asked).code, thrownBy(get).code]).toEqual(['SCOPE_DISPOSED', 'SCOPE_DISPOSED']);
    flushed.open();
    await closed;
  });

  test('a call whose holder is rolled back in the same turn does not give what went with it', async () => {
    const ready = gate();
    let seen!: Promise<string>;
    const app = new Container()
      .singleton('pool', { useAsyncFactory: () => ready.promise })
      .transient('job', { deps: ['pool'], useFactory: () => resource('job') })
      .transient('queue', {
        deps: [lazy('job')],
        useFactory(job: any) {
          seen = job.async().then(
            () => `got the job after [${disposed}]`,
            (error: any) => error.code,
          );
          return resource('queue');
        },
      })
      .transient('worker', {
        deps: ['queue', 'pool'],
        useFactory() {
          throw new Error('broken');
        },
      });
    const built = rejectionOf(app.resolveAsync('worker'));
    ready.open();
    expect((await built).code).toBe('CONSTRUCTION_FAILED');
    expect([disposed, await seen]).toEqual([['queue', 'job'], 'SCOPE_DISPOSED']);
  });

  test('a value that was handed over does not resolve after its disposal', async () => {
    const app = new Container();
    const codes: string[] = [];
    app.defer(() => codes.push(thrownBy(() => app.resolve('pool')).code));
    app.value('pool', resource('pool'), { dispose: true });
    await app.dispose();
    expect([disposed, codes]).toEqual([['pool'], ['SCOPE_DISPOSED']]);
  });

  test('a caller in a private scope gets a singleton before the closing container disposes it', async () => {
    const app = new Container()
      .singleton('pool', { useFactory: () => resource('pool'), init: () => {} })
      .transient('job', { deps: [Scope], useFactory: (scope) => ({ scope }) });
    const { scope } = app.resolve<any>(owned('job')).value;
    const asked = scope.resolveAsync('pool');
    // A callback that is queued before the disposal begins belongs to a promise that was fulfilled before it.
    const order: string[] = [];
    void asked.then(() => order.push('got the pool'));
    app.defer(() => void ticks(0).then(() => order.push('disposing')));
    await app.dispose();
    await turn();
    expect(order).toEqual(['got the pool', 'disposing']);
  });

  test.each([0, 1, 2, 3, 4, 5])('a lazy gives one instance to a call %i ticks into an async one', async (count) => {
    const app = new Container()
      .singleton('pool', { useFactory: () => ({}), init: () => {} })
      .transient('job', { deps: ['pool'], useFactory: () => ({}) });
    const get = app.resolve(lazy('job'));
    const first = get.async();
    await ticks(count);
    try {
      get();
    } catch (error: any) {
      expect(error.code).toBe('ASYNC_REQUIRED');
    }
    expect(await first).toBe(get());
  });
});

describe('nothing is disposed while it is in use', () => {
  test('a handle that is closing keeps the singleton that it got late', async () => {
    const flushed = gate();
    const app = new Container().singleton('pool', { useFactory: () => resource('pool') }).transient('job', {
      deps: [lazy('pool')],
      useFactory: (pool) => ({ pool }),
      dispose: () => flushed.promise.then(() => disposed.push('job')),
    });
    const job = app.resolve<any>(owned('job'));
    job.value.pool();
    const closed = Promise.all([job.dispose(), app.dispose()]);
    await turn();
    flushed.open();
    await closed;
    expect(disposed).toEqual(['job', 'pool']);
  });

  test('a handle that is closing keeps the singleton that its disposer got', async () => {
    const flushed = gate();
    const app = new Container().singleton('pool', { useFactory: () => resource('pool') }).transient('job', {
      deps: [lazy('pool')],
      useFactory: (pool) => ({ pool }),
      async dispose({ pool }: any) {
        pool();
        await flushed.promise;
        disposed.push('job');
      },
    });
    const closed = Promise.all([app.resolve<any>(owned('job')).dispose(), app.dispose()]);
    await turn();
    flushed.open();
    await closed;
    expect(disposed).toEqual(['job', 'pool']);
  });

  test('a private scope that ended itself while it was built keeps the singleton that it took', async () => {
    const flushed = gate();
    const app = new Container().singleton('pool', { useFactory: () => resource('pool') }).transient('job', {
      deps: ['pool', Scope],
      useFactory: (_, scope) => ({ ended: scope.dispose() }),
      dispose: () => flushed.promise.then(() => disposed.push('job')),
    });
    expect(thrownBy(() => app.resolve(owned('job'))).code).toBe('SCOPE_DISPOSED');
    await turn();
    const closed = app.dispose();
    await turn();
    flushed.open();
    await closed;
    expect(disposed).toEqual(['job', 'pool']);
  });

  test('a private scope that builds while the container is disposing keeps the singleton that it took', async () => {
    const [flushed, connected] = [gate(), gate()];
    const app = new Container()
      .singleton('pool', { useFactory: () => resource('pool') })
      .singleton('log', { useFactory: () => ({}), dispose: () => flushed.promise })
      .transient('query', { deps: ['pool'], useAsyncFactory: () => connected.promise.then(() => resource('query')) })
      .transient('job', { deps: [lazy('query')], useFactory: (query) => ({ query }) });
    const { query } = app.resolve<any>(owned('job')).value;
    app.resolve('pool');
    app.resolve('log');
    const closed = app.dispose();
    await turn();
    const asked = query.async().catch(() => {});
    flushed.open();
    await turn();
    connected.open();
    await Promise.all([asked, closed]);
    expect(disposed).toEqual(['query', 'pool']);
  });

  test('a lazy singleton outlives a private scope that passed it on', async () => {
    const app = new Container()
      .singleton('config', { useFactory: () => ({}) })
      .transient('view', { deps: ['config'], useFactory: (config) => config, dispose: () => {} });
    const view = app.resolve<any>(owned('view'));
    const get = app.resolve(lazy('config'));
    const config = get();
    await view.dispose();
    expect(get()).toBe(config);
  });
});

describe('each instance is disposed once', () => {
  test('a late async factory that returns its dependency does not have it disposed again', async () => {
    jest.useFakeTimers();
    const checked = gate();
    const app = new Container()
      .singleton('pool', { useFactory: () => resource('pool') })
      .transient('checked', { deps: ['pool'], useAsyncFactory: (pool) => checked.promise.then(() => pool) });
    const asked = rejectionOf(app.resolveAsync('checked'));
    const closed = rejectionOf(app.dispose({ timeout: 50 }));
    await jest.advanceTimersByTimeAsync(50);
    await closed;
    checked.open();
    expect((await asked).code).toBe('SCOPE_DISPOSED');
    expect(disposed).toEqual(['pool']);
  });
});

describe('every promise settles, with an error that fits', () => {
  test('a handle inside a shared instance closes, though it holds the last handle on that instance', async () => {
    const app = new Container()
      .supplied(Id)
      .transient('member', { deps: [shared('room', Id)], useFactory: (join) => resource('member', { join }) })
      .transient('room', { deps: [owned('member')], useFactory: (member) => resource('room', { member }) });
    const outside = app.resolve<any>(shared('room', Id))('lobby');
    const { member } = outside.value;
    member.value.join('lobby');
    await outside.dispose();
    expect(await hasSettled(member.dispose())).toBe(true);
    expect(await hasSettled(app.dispose())).toBe(true);
    expect(disposed).toEqual(['member', 'room']);
  });

  test('a disposer may await the last handle on a shared instance that holds the last handle on its own', async () => {
    const leave = (it: any) => it.other?.dispose();
    const app = new Container()
      .supplied(Id)
      .transient('member', { deps: [shared('room', Id)], useFactory: (join) => ({ join }), dispose: leave })
      .transient('room', { deps: [owned('member')], useFactory: (member) => ({ member }) });
    const join = app.resolve<any>(shared('room', Id));
    const [east, west] = [join('east'), join('west')];
    const { member } = east.value;
    member.value.other = member.value.join('west');
    west.value.member.value.join('east');
    await Promise.all([east.dispose(), west.dispose()]);
    expect(await hasSettled(member.dispose())).toBe(true);
    expect(await hasSettled(app.dispose())).toBe(true);
  });

  test('a failed build is rolled back, though a call from inside one of its handles waits for it', async () => {
    const connected = gate();
    let asked!: Promise<unknown>;
    const app = new Container()
      .transient('worker', { deps: [lazy('pool')], useFactory: (pool) => resource('worker', { pool }) })
      .singleton('pool', {
        deps: [owned('worker')],
        async useAsyncFactory(worker: any) {
          await turn();
          asked = rejectionOf(worker.value.pool.async());
          await connected.promise;
        },
      });
    const built = rejectionOf(app.resolveAsync('pool'));
    await turn();
    connected.fail(new Error('refused'));
    expect(await hasSettled(Promise.all([built, asked]))).toBe(true);
    expect(await hasSettled(app.dispose())).toBe(true);
    expect(disposed).toEqual(['worker']);
  });

  test('two shared builds fail, each with a call inside it that waits for the other', async () => {
    const connected = gate();
    const calls: Promise<unknown>[] = [];
    const app = new Container().supplied(Id).transient('room', {
      deps: [Id, shared('room', Id)],
      async useAsyncFactory(id: string, join: any) {
        await turn();
        calls.push(rejectionOf(join.async(id === 'east' ? 'west' : 'east')));
        await connected.promise;
      },
    });
    const join = app.resolve<any>(shared('room', Id));
    calls.push(rejectionOf(join.async('east')), rejectionOf(join.async('west')));
    await turn();
    connected.fail(new Error('refused'));
    expect(calls).toHaveLength(4);
    expect(await hasSettled(Promise.all(calls))).toBe(true);
    expect(await hasSettled(app.dispose())).toBe(true);
  });

  test('a shared instance that is still being built when the container closes is not called a cycle', async () => {
    const opened = gate();
    const app = new Container()
      .supplied(Id)
      .transient('room', { useAsyncFactory: () => opened.promise.then(() => ({})) })
      .transient('member', { deps: [shared('room', Id)], useFactory: (join) => ({ join }) });
    const { join } = app.resolve<any>(owned('member')).value;
    const joined = join.async('lobby').catch(() => {});
    const closed = app.dispose();
    expect(['SCOPE_DISPOSED', 'ASYNC_REQUIRED']).toContain(thrownBy(() => join('lobby')).code);
    opened.open();
    await Promise.all([joined, closed]);
  });

  test('the timeout of start() may run out after another has given up on the same build', async () => {
    jest.useFakeTimers();
    const app = new Container().singleton('pool', { useAsyncFactory: () => gate().promise });
    const started = rejectionOf(app.start({ timeout: 100 }));
    const closed = rejectionOf(app.dispose({ timeout: 50 }));
    await jest.advanceTimersByTimeAsync(100);
    expect((await closed).code).toBe('DISPOSAL_FAILED');
    expect(['SCOPE_DISPOSED', 'TIMEOUT']).toContain((await started).code);
  });
});

describe('shared instances that hold each other, and close those handles in their disposers', () => {
  function rooms(leave: (room: any) => unknown) {
    const app = new Container()
      .supplied(Id)
      .transient('room', { deps: [Id, shared('room', Id)], useFactory: (id, join) => ({ id, join }), dispose: leave });
    const join = app.resolve<any>(shared('room', Id));
    const handles = [join('east'), join('west')];
    const [east, west] = handles.map((handle) => handle.value);
    east.other = east.join('west');
    west.other = west.join('east');
    return { app, east, released: Promise.all(handles.map((handle) => handle.dispose())) };
  }

  test("one's error is not lost when the other closes it", async () => {
    const boom = new Error('boom');
    let isFirst = true;
    const { app, released } = rooms((room) => {
      if (!isFirst) throw boom;
      isFirst = false;
      return room.other.dispose();
    });
    await released;
    expect((await rejectionOf(app.dispose())).errors).toMatchObject([{ errors: [boom] }]);
  });

  test('a handle that is closed from outside, and again by a slow disposer, still settles', async () => {
    const { app, east, released } = rooms((room) =>
      Promise.all([room.other.dispose(), turn()]).then(() => disposed.push(room.id)),
    );
    await released;
    await east.other.dispose();
    await app.dispose();
    expect(disposed.sort()).toEqual(['east', 'west']);
  });
});

test("a handle that was moved to another container builds no second instance in that one's named scope", () => {
  const app = new Container()
    .scoped('session', { in: 'request', useFactory: () => ({}) })
    .transient('job', { deps: [lazy('session')], useFactory: (session) => ({ session }) });
  const child = app.createChild();
  const job = child.transfer(child.resolve<any>(owned('job')), app.createScope('request'));
  expect(thrownBy(job.value.session).code).toBe('SCOPE_REQUIRED');
});

test.each([
  ['a consumer', 'report'],
  ['a caller', all('part')],
])('after a timeout, %s in a private scope does not get what the container has disposed', async (_, dependency) => {
  jest.useFakeTimers();
  const [connected, flushed] = [gate(), gate()];
  const report = jest.fn();
  const app = new Container()
    .singleton('pool', { useFactory: () => resource('pool'), dispose: () => flushed.promise })
    .transient('query', { useAsyncFactory: () => connected.promise })
    .transient('report', { deps: ['pool', 'query'], useFactory: report })
    .alias('part', 'pool', { multi: true })
    .alias('part', 'query', { multi: true })
    .transient('job', { deps: [Scope], useFactory: (scope) => ({ scope }) });
  const asked = rejectionOf(app.resolve<any>(owned('job')).value.scope.resolveAsync(dependency));
  const closed = rejectionOf(app.dispose({ timeout: 50 }));
  await jest.advanceTimersByTimeAsync(50);
  connected.open();
  expect((await asked).code).toBe('SCOPE_DISPOSED');
  flushed.open();
  await closed;
  expect(report).not.toHaveBeenCalled();
});

test('a handle does not move out while a call through its Scope may be taking from the scope around it', async () => {
  const connected = gate();
  const app = new Container()
    .scoped('session', { in: 'request', useAsyncFactory: () => connected.promise })
    .transient('job', { deps: [Scope], useFactory: (scope) => ({ scope }) });
  const request = app.createScope('request');
  const job = request.resolve<any>(owned('job'));
  const asked = job.value.scope.resolveAsync('session');
  expect(thrownBy(() => request.transfer(job, app)).code).toBe('OWNERSHIP_CONFLICT');
  connected.open();
  await asked;
  expect(app.ownerOf(request.transfer(job, app))).toBe(app);
});

test.each([
  ['west', ['east', 'bot', 'hub', 'west']],
  ['east', ['east', 'bot', 'hub']],
])('in a cycle through shared room %s, what was built with a singleton still goes before it', async (room, order) => {
  const app = new Container()
    .supplied(Id)
    .singleton('hub', {
      deps: [shared('room', Id)],
      useFactory: (join) => resource('hub', { room: join(room).value }),
    })
    .transient('bot', { deps: ['hub'], useFactory: (hub) => resource('bot', { hub }) })
    .transient('room', {
      deps: [Id, factory('bot'), shared('room', Id)],
      useFactory: (id, bot, join) => resource(id, { bot, join }),
    });
  const east = app.resolve<any>(shared('room', Id))('east').value;
  east.bot().hub.room.join('east');
  await app.dispose();
  expect(disposed).toEqual(order);
});

test.each(['waits for its turn', 'waits for a child'])(
  'a dependency that a timeout let be disposed is not owned again by a build that hands it back, in a private scope that %s',
  async (state) => {
    jest.useFakeTimers();
    const [checked, flushed] = [gate(), gate()];
    let inner!: Scope;
    const app = new Container()
      .singleton('log', { useFactory: () => ({ dispose: () => flushed.promise }) })
      .singleton('pool', { deps: ['log'], useFactory: () => resource('pool') })
      .transient('checked pool', { deps: ['pool'], useAsyncFactory: (pool) => checked.promise.then(() => pool) })
      .transient('job', { deps: [Scope], useFactory: (scope) => (inner = scope) });
    app.resolve(owned('job'));
    const asked = rejectionOf(inner.resolveAsync('checked pool'));
    inner.createScope().defer(() => flushed.promise);
    const innerClosed = state === 'waits for a child' && inner.dispose();
    const closed = rejectionOf(app.dispose({ timeout: 50 }));
    await jest.advanceTimersByTimeAsync(50);
    expect(disposed).toEqual(['pool']);
    checked.open();
    expect((await asked).code).toBe('SCOPE_DISPOSED');
    flushed.open();
    await Promise.all([closed, innerClosed]);
    expect(disposed).toEqual(['pool']);
  },
);
