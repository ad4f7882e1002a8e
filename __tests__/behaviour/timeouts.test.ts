import { factory, lazy, owned, shared } from 'tenure-di';
import {
  A,
  after,
  B,
  boom,
  Broken,
  C,
  container,
  declared,
  disposeAfter,
  disposed,
  elapse,
  errorsOf,
  expectRejection,
  expectThrow,
  fakeTimers,
  gate,
  Id,
  isPending,
  LIFETIMES,
  never,
  rejectionOf,
  throwing,
  thrownBy,
  turn,
  warnings,
} from './parts';

beforeEach(fakeTimers);

/** How `promise` fails once exactly `ms` have passed on the fake clock. */
async function failureAfter(ms: number, promise: Promise<unknown>) {
  const failure = expectRejection(promise, 'DISPOSAL_FAILED');
  await elapse(ms - 1);
  expect(await isPending(failure)).toBe(true);
  await elapse(1);
  expect([await isPending(failure), jest.getTimerCount()]).toEqual([false, 0]);
  return failure;
}

test('each disposer that overruns is reported by name, and the rest go on', async () => {
  const app = container().singleton(A).singleton(B, { dispose: never }).singleton(C, { dispose: never });
  [A, B, C].forEach((key) => app.resolve(key));
  const error = await failureAfter(200, app.dispose({ timeout: 100 }));
  expect(error.errors).toMatchObject([
    { code: 'TIMEOUT', path: ['C'] },
    { code: 'TIMEOUT', path: ['B'] },
  ]);
  expect(disposed).toEqual(['A']);
});

test('the timeout is for each disposer, not for their sum, and leaves no timer', async () => {
  const app = container();
  for (let i = 0; i < 3; i++) app.defer(() => new Promise((resolve) => setTimeout(resolve, 90)));
  const done = app.dispose({ timeout: 100 });
  await elapse(270);
  await done;
  expect(jest.getTimerCount()).toBe(0);
});

test('it is handed down to children and handles', async () => {
  const app = container()
    .singleton(A)
    .scoped(B, { deps: [A], dispose: never });
  app.createScope().createScope().resolve(B);
  app.resolve(owned(B));
  expect(errorsOf(await failureAfter(200, app.dispose({ timeout: 100 })))).toEqual(['TIMEOUT', 'TIMEOUT']);
  expect(disposed).toEqual(['A']);
});

test('a disposer that fails after its time tells onWarning', async () => {
  const slow = gate();
  const app = container();
  app.defer(() => slow.promise);
  await failureAfter(100, app.dispose({ timeout: 100 }));
  slow.fail(boom);
  await turn();
  expect(warnings).toMatchObject([{ code: 'DISPOSAL_FAILED', errors: [boom] }]);
});

test('a lease that is never released is named', async () => {
  const app = container().scoped(A);
  const scope = app.createScope();
  scope.resolve(A);
  const lease = scope.retain('nightly export');
  const error = await failureAfter(100, app.dispose({ timeout: 100 }));
  expect([errorsOf(error), disposed]).toEqual([['TIMEOUT'], ['A']]);
  expect(error.errors[0].message).toContain('nightly export');
  lease.release();
});

test.each(LIFETIMES)(
  'a %s that is built too late is disposed at once, its errors going to onWarning',
  async (lifetime) => {
    const slow = gate();
    const app = container()
      .singleton(A)
      .use(
        declared(lifetime, 'slow', {
          deps: [A],
          useAsyncFactory: after(slow.promise, B),
          dispose: (b) => throwing()(b.dispose()),
        }),
      );
    const caller = expectRejection(
      (lifetime === 'singleton' ? app : app.createScope()).resolveAsync('slow'),
      'SCOPE_DISPOSED',
    );
    const error = await failureAfter(100, app.dispose({ timeout: 100 }));
    expect([errorsOf(error), disposed]).toEqual([['TIMEOUT'], ['A']]);
    expect(error.errors[0].message).toContain('slow');
    slow.open();
    await caller;
    await turn();
    expect(disposed).toEqual(['A', 'B']);
    expect(warnings).toMatchObject([{ code: 'DISPOSAL_FAILED', errors: [boom] }]);
  },
);

test('a second call can bound a close that began without a timeout', async () => {
  const app = container()
    .singleton(A)
    .singleton(B, { deps: [A], dispose: never });
  app.resolve(B);
  const first = rejectionOf(app.dispose());
  await turn();
  const error = await failureAfter(100, app.dispose({ timeout: 100 }));
  expect(await first).toBe(error);
  expect(disposed).toEqual(['A']);
});

test("a parent's timeout bounds a child that was stuck already", async () => {
  const app = container();
  const scope = app.createScope();
  scope.defer(never);
  const first = rejectionOf(scope.dispose());
  expect(errorsOf(await failureAfter(100, app.dispose({ timeout: 100 })))).toEqual(['TIMEOUT']);
  expect(errorsOf(await first)).toEqual(['TIMEOUT']);
});

test.each([Infinity, 2 ** 31])('a timeout of %p does not fire at once', async (timeout) => {
  const slow = gate();
  const app = container();
  app.defer(() => slow.promise);
  const done = app.dispose({ timeout });
  await elapse(1e6);
  slow.open();
  await expect(done).resolves.toBeUndefined();
});

describe('while the disposer of a late build is stuck', () => {
  async function setUp() {
    const slow = gate();
    const app = container().scoped(A, { useAsyncFactory: after(slow.promise, A), dispose: never });
    const scope = app.createScope();
    scope.resolveAsync(A).catch(() => {});
    await failureAfter(100, scope.dispose({ timeout: 100 }));
    slow.open();
    await turn();
    return app;
  }

  test('the container still closes in time', async () => {
    const app = await setUp();
    const done = app.dispose({ timeout: 100 }).catch(errorsOf);
    await elapse(100);
    expect(await isPending(done)).toBe(false);
  });

  test('disposeSync throws nothing but ASYNC_REQUIRED', async () => {
    const app = await setUp();
    try {
      app.disposeSync();
      expect(app.disposed).toBe(true);
    } catch (error) {
      expect(error.code).toBe('ASYNC_REQUIRED');
    }
  });
});

test.each([{ timeout: 60_000 }, { grace: 60_000 }])(
  "a parent's timeout bounds a child that is closing with %p",
  async (options) => {
    const app = container();
    const scope = app.createScope();
    scope.createScope().defer(never);
    scope.dispose(options).catch(() => {});
    const done = app.dispose({ timeout: 100 }).catch(errorsOf);
    await elapse(1000);
    expect(await isPending(done)).toBe(false);
  },
);

test('work whose lease is cut short does not commit, and its withScope rejects', async () => {
  const app = container();
  const deferred = jest.fn();
  const work = expectRejection(
    app.withScope((scope) => [scope.defer(deferred), scope.retain()]),
    'SCOPE_DISPOSED',
  );
  await turn();
  await failureAfter(100, app.dispose({ timeout: 100 }));
  await work;
  expect(deferred.mock.calls).toMatchObject([[{ status: 'failed', error: { code: 'TIMEOUT' } }]]);
});

test('a lease and a build that end in time leave no timer', async () => {
  const slow = gate();
  const app = container().singleton(A, { init: () => slow.promise });
  const lease = app.retain();
  const caller = expectRejection(app.resolveAsync(A), 'SCOPE_DISPOSED');
  const done = app.dispose({ timeout: 100 });
  await elapse(99);
  lease.release();
  await elapse(99);
  slow.open();
  await Promise.all([done, caller]);
  expect([disposed, jest.getTimerCount()]).toEqual([['A'], 0]);
});

test('a late build is not initialised, and a late init is still disposed', async () => {
  const slow = gate();
  const init = jest.fn();
  const app = container()
    .transient(A, { useAsyncFactory: after(slow.promise, A), init })
    .transient(B, { init: () => slow.promise });
  const callers = [A, B].map((key) => expectRejection(app.resolveAsync(key), 'SCOPE_DISPOSED'));
  await failureAfter(100, app.dispose({ timeout: 100 }));
  slow.open();
  await Promise.all(callers);
  expect([disposed.sort(), init.mock.calls]).toEqual([['A', 'B'], []]);
});

test.each([factory(owned(A), [Id]), shared(A, Id)])(
  'a handle that is built too late is disposed at once',
  async (dep) => {
    const slow = gate();
    const app = container()
      .supplied(Id)
      .scoped(A, { useAsyncFactory: after(slow.promise, A) });
    const scope = app.createScope();
    const caller = expectRejection(scope.resolve(dep).async(1), 'SCOPE_DISPOSED');
    await failureAfter(100, scope.dispose({ timeout: 100 }));
    slow.open();
    await caller;
    expect(disposed).toEqual(['A']);
  },
);

test('a rollback that is stuck is given up on', async () => {
  const app = container()
    .transient(A, { dispose: never })
    .transient(Broken, { deps: [A] });
  thrownBy(() => app.resolve(Broken));
  expect((await failureAfter(100, app.dispose({ timeout: 100 }))).errors).toMatchObject([
    { code: 'TIMEOUT', path: ['A'] },
  ]);
});

test('a late build that is still being disposed when its scope has closed holds up the container', async () => {
  const [build, lastDisposer, lateDisposer] = [gate(), gate(), gate()];
  const app = container()
    .singleton(A)
    .scoped(B, { deps: [A], useAsyncFactory: after(build.promise, B), dispose: disposeAfter(lateDisposer.promise) });
  const scope = app.createScope();
  scope.defer(() => lastDisposer.promise);
  const failures = [scope.resolveAsync(B), scope.dispose({ timeout: 100 })].map(rejectionOf);
  await elapse(100);
  build.open();
  await turn();
  lastDisposer.open();
  await Promise.all(failures);
  const done = app.dispose();
  expect([await isPending(done), disposed]).toEqual([true, []]);
  lateDisposer.open();
  await done;
  expect(disposed).toEqual(['B', 'A']);
});

test("a late build that arrives during its scope's last disposer is still waited for by the container", async () => {
  fakeTimers();
  const [ready, lastDone, lateDone] = [gate(), gate(), gate()];
  const app = container().scoped(A, {
    useAsyncFactory: after(ready.promise, A),
    dispose: disposeAfter(lateDone.promise),
  });
  const scope = app.createScope();
  scope.defer(() => lastDone.promise);
  const calls = [scope.resolveAsync(A), scope.dispose({ timeout: 100 })].map(rejectionOf);
  await elapse(100);
  ready.open();
  await turn();
  lastDone.open();
  await Promise.all(calls);
  expect(expectThrow(() => app.disposeSync(), 'ASYNC_REQUIRED').message).toContain('the build of A');
  lateDone.open();
  await app.dispose();
  expect(disposed).toEqual(['A']);
});

test('a timeout on leases leaves the builds to a wait of their own', async () => {
  fakeTimers();
  const app = container().singleton(A, { useAsyncFactory: never });
  void app.resolveAsync(A);
  app.retain('job');
  const closed = rejectionOf(app.dispose({ timeout: 100 }));
  await elapse(200);
  expect((await closed).errors).toMatchObject([{ path: ['job'] }, { path: ['A'] }]);
});

test('a looser timeout, or none, does not loosen a close that is under way', async () => {
  fakeTimers();
  const app = container();
  for (let i = 0; i < 2; i++) app.defer(never);
  const closed = rejectionOf(app.dispose({ timeout: 100 }));
  for (const options of [{ timeout: 5000 }, {}]) app.dispose(options).catch(() => {});
  expect(jest.getTimerCount()).toBe(1);
  await elapse(200);
  expect(errorsOf(await closed)).toEqual(['TIMEOUT', 'TIMEOUT']);
});

describe('a late build that only hands on its dependency', () => {
  const handsOn = (slow: Promise<void>) => ({ deps: [A], useAsyncFactory: async (a) => (await slow, a) });

  test('does not dispose it a second time', async () => {
    const slow = gate();
    const app = container().singleton(A).singleton('same', handsOn(slow.promise));
    const caller = expectRejection(app.resolveAsync('same'), 'SCOPE_DISPOSED');
    await failureAfter(100, app.dispose({ timeout: 100 }));
    slow.open();
    await caller;
    expect(disposed).toEqual(['A']);
  });

  test('does not either in a handle that is still open while the scope around it disposes', async () => {
    const [slow, last] = [gate(), gate()];
    const app = container()
      .singleton(A)
      .scoped('same', handsOn(slow.promise))
      .scoped(B, { deps: [lazy('same')] });
    const { value } = app.resolve(owned(B));
    app.defer(() => last.promise);
    const failures = [value.deps[0].async(), app.dispose({ timeout: 100 })].map(rejectionOf);
    await elapse(100);
    slow.open();
    await turn();
    last.open();
    expect(await Promise.all(failures)).toMatchObject([
      { code: 'SCOPE_DISPOSED', path: ['same'] },
      { code: 'DISPOSAL_FAILED' },
    ]);
    expect(disposed).toEqual(['A', 'B']);
  });
});

test('a timeout that is too long for a timer does not fire at once', async () => {
  const { promise, open } = gate();
  const app = container().singleton(A, { dispose: disposeAfter(promise) });
  app.resolve(A);
  const closed = app.dispose({ timeout: 2 ** 31 });
  await elapse(1000);
  open();
  await closed;
  expect(disposed).toEqual(['A']);
});

test('a timeout that comes after ten failed disposers is reported with them', async () => {
  const stuck = container().scoped(A, { useAsyncFactory: never });
  void stuck.createScope().resolveAsync(A);
  const late = stuck.createScope();
  for (let i = 0; i < 10; i++) late.defer(throwing());
  const closed = rejectionOf(stuck.dispose({ timeout: 5 }));
  await elapse(50);
  const error = await closed;
  expect(errorsOf(error)).toEqual([...Array(10).fill(boom), 'TIMEOUT']);
  expect(error.message).not.toContain('undefined');
});
