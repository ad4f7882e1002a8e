import { Container, owned, type TenureError } from 'tenure-di';
import { trace, type TraceEvent } from 'tenure-di/inspect';
import { gate, rejectionOf, thrownBy, turn } from '../support/helpers';

class Pool {
  dispose() {}
}
class Tx {
  constructor(readonly pool: Pool) {}
  dispose() {}
}

function record(app: Container) {
  const events: TraceEvent[] = [];
  const stop = trace(app, (event) => events.push(event));
  return {
    events,
    stop,
    lines: () => events.map(({ type, name, failed }) => `${type} ${name}${failed ? ' failed' : ''}`),
  };
}

afterEach(() => jest.restoreAllMocks());

test('it reports each construction and disposal, with its key and owner', async () => {
  const app = new Container().singleton(Pool).scoped(Tx, { deps: [Pool] });
  const { events, lines } = record(app);
  const scope = app.createScope();
  scope.resolve(Tx);
  scope.resolve(Tx);
  scope.defer(function unlock() {});
  await app.dispose();
  expect(lines()).toEqual(['construct Pool', 'construct Tx', 'dispose unlock', 'dispose Tx', 'dispose Pool']);
  expect(events.map(({ owner }) => [app, scope].indexOf(owner))).toEqual([0, 1, 1, 1, 0]);
  expect(events[1]).toMatchObject({ key: Tx, lifetime: 'scoped' });
});

test("a duration is the provider's own, async work included", async () => {
  let now = 0;
  jest.spyOn(performance, 'now').mockImplementation(() => now);
  const spend = (milliseconds: number) => () => turn().then(() => (now += milliseconds));
  const app = new Container()
    .singleton('Slow', { useAsyncFactory: spend(30), init: spend(5), dispose: spend(7) })
    .singleton('Quick', { deps: ['Slow'], useFactory: () => (now += 2) });
  const { events } = record(app);
  await app.resolveAsync('Quick');
  await app.dispose();
  expect(events.map(({ name, duration }) => `${name} ${duration}`)).toEqual(['Slow 35', 'Quick 2', 'Slow 7']);
});

test('it reports failures, rollback, and what a private scope owns', async () => {
  const fail = () => {
    throw new Error('no');
  };
  const app = new Container()
    .transient(Pool)
    .transient('Bad', { deps: [Pool], useFactory: fail })
    .scoped('Stuck', { useFactory: () => ({}), dispose: async () => fail() });
  const { events, lines } = record(app);
  thrownBy(() => app.resolve('Bad'));
  await rejectionOf(app.resolve(owned('Stuck')).dispose());
  expect(lines()).toEqual([
    'construct Pool',
    'construct Bad failed',
    'dispose Pool',
    'construct Stuck',
    'dispose Stuck failed',
  ]);
  expect([events[3].owner.disposed, app.disposed]).toEqual([true, false]);
});

test('it sees code that was compiled, in children too; once stopped, that is compiled again and reads no clock', () => {
  let isCompiled = false;
  const probe = () => void (isCompiled = !new Error().stack!.split('\n')[2].includes('instantiate'));
  const app = new Container({ jit: true }).transient('Hot', { useFactory: probe });
  const child = app.createChild();
  const heat = () => {
    for (let i = 0; i < 1000; i++) for (const each of [app, child]) each.resolve('Hot');
  };
  heat();
  expect(isCompiled).toBe(true);
  const { events, stop } = record(app);
  heat();
  expect([events.length, isCompiled]).toEqual([2000, false]);
  stop();
  const clock = jest.spyOn(performance, 'now');
  heat();
  expect([events.length, isCompiled, clock.mock.calls.length]).toEqual([2000, true, 0]);
});

test("a child's trace sees only the child, and ends with it; a fork is not traced", async () => {
  const app = new Container().singleton(Pool).transient(Tx, { deps: [Pool] });
  const child = app.createChild();
  const { lines } = record(child);
  child.resolve(Tx);
  app.resolve(Tx);
  child.fork().resolve(Tx);
  await child.dispose();
  expect(lines()).toEqual(['construct Tx', 'dispose Tx']);
  const clock = jest.spyOn(performance, 'now');
  app.resolve(Tx);
  expect(clock).not.toHaveBeenCalled();
});

test('listeners stop one by one, and hear nothing afterwards', async () => {
  const { promise, open } = gate();
  const app = new Container().transient('Slow', { useAsyncFactory: () => promise });
  const [first, second] = [record(app), record(app)];
  const pending = app.resolveAsync('Slow');
  first.stop();
  first.stop();
  open();
  await pending;
  second.stop();
  const third = record(app);
  second.stop();
  await app.resolveAsync('Slow');
  expect([first, second, third].map(({ events }) => events.length)).toEqual([0, 1, 1]);
});

test('a listener that throws or rejects is a warning, and disturbs nothing', async () => {
  const warnings: TenureError[] = [];
  const error = new Error('listener');
  const app = new Container({ onWarning: (warning) => warnings.push(warning) }).singleton(Pool);
  trace(app, () => {
    throw error;
  });
  trace(app, () => Promise.reject(error));
  const { lines } = record(app);
  expect(app.resolve(Pool)).toBeInstanceOf(Pool);
  await app.dispose();
  await turn();
  expect(lines()).toEqual(['construct Pool', 'dispose Pool']);
  expect(warnings.map(({ cause }) => cause)).toEqual([error, error, error, error]);
});

test('it does not seal, and refuses bad arguments', async () => {
  const app = new Container();
  record(app);
  app.singleton(Pool);
  expect(thrownBy(() => trace(app, undefined as never)).code).toBe('INVALID_ARGUMENT');
  expect(thrownBy(() => trace(null as never, () => {})).code).toBe('INVALID_ARGUMENT');
  await app.dispose();
  expect(thrownBy(() => record(app)).code).toBe('SCOPE_DISPOSED');
});

test('an async construction is reported as it ends, well or badly', async () => {
  const app = new Container()
    .singleton('good', { useAsyncFactory: async () => 1 })
    .singleton('bad', { deps: ['good'], useAsyncFactory: () => Promise.reject(new Error('refused')) });
  const { lines } = record(app);
  await rejectionOf(app.resolveAsync('bad'));
  expect(lines()).toEqual(['construct good', 'construct bad failed']);
});

test('a class that was built before the trace gets just its own arguments during it', () => {
  class Takes {
    readonly given: unknown[];
    constructor(...given: unknown[]) {
      this.given = given;
    }
  }
  const app = new Container()
    .value('a', 1)
    .value('b', 2)
    .transient(Takes, { deps: ['a', 'b'] });
  app.resolve(Takes);
  const { lines } = record(app);
  expect([app.resolve(Takes).given, lines()]).toEqual([[1, 2], ['construct Takes']]);
});

test('a disposer that throws at once is reported as failed', () => {
  const app = new Container().singleton(Pool, {
    dispose() {
      throw new Error('stuck');
    },
  });
  const { lines } = record(app);
  app.resolve(Pool);
  expect(thrownBy(() => app.disposeSync()).code).toBe('DISPOSAL_FAILED');
  expect(lines()).toEqual(['construct Pool', 'dispose Pool failed']);
});

test('stopping a trace on a child leaves those who wait for that child to close', async () => {
  const child = new Container().createChild();
  const { stop } = record(child);
  const lease = child.retain();
  const closed = child.dispose();
  stop();
  lease.release();
  await closed;
  expect(child.disposed).toBe(true);
});

test('a traced class gets just the arguments that it declares', () => {
  class Counting {
    readonly count: number;
    constructor(...args: unknown[]) {
      this.count = args.length;
    }
  }
  const app = new Container().singleton(Pool).transient(Counting, { deps: [Pool] });
  record(app);
  expect([1, 2, 3].map(() => app.resolve(Counting).count)).toEqual([1, 1, 1]);
});
