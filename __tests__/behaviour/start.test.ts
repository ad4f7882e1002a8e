import { all, ScopeSignal, TenureError } from 'tenure-di';
import {
  A,
  after,
  B,
  boom,
  Broken,
  built,
  C,
  container,
  D,
  disposed,
  E,
  elapse,
  errorsOf,
  expectRejection,
  fakeTimers,
  gate,
  isPending,
  never,
  Part,
  rejectionOf,
  soon,
  throwing,
  turn,
  warnings,
} from './parts';

test('start builds the async and eager singletons, once, and nothing else', async () => {
  const app = container()
    .singleton(A, { eager: true })
    .singleton(B, { init: () => {} })
    .singleton(C)
    .singleton(Part, { deps: [B] })
    .scoped(D, { init: () => {} })
    .transient(E, { init: () => {} });
  await Promise.all([app.start(), app.start()]);
  await app.start();
  expect(built).toEqual(['A', 'B']);
  expect(app.resolve(Part).deps[0].label).toBe('B');
});

test('start builds multi singletons, and those that need an async transient', async () => {
  const app = container()
    .transient(A, { init: () => {} })
    .transient(B, { deps: [A] })
    .singleton(C, { deps: [B] })
    .singleton('x', { useAsyncFactory: async () => 1, multi: true })
    .singleton('x', { useAsyncFactory: async () => 2, multi: true });
  await app.start();
  expect([app.resolve(C).label, app.resolve(all('x'))]).toEqual(['C', [1, 2]]);
});

test('start builds concurrently', async () => {
  const app = container()
    .singleton(A, { useAsyncFactory: never })
    .singleton(B, { useAsyncFactory: soon(B) });
  expect([await isPending(app.start()), built]).toEqual([true, ['B']]);
});

test("a child's start makes its parent's async singletons ready", async () => {
  const child = container()
    .singleton(A, { init: () => {} })
    .createChild()
    .transient(B, { deps: [A] });
  await child.start();
  expect(child.resolve(B).label).toBe('B');
});

test('start validates first, and disposes the container if that fails', async () => {
  const app = container()
    .value(C, new C(), { dispose: true })
    .singleton(A, { eager: true })
    .scoped(B, { deps: ['missing'] });
  await expectRejection(app.start(), 'INVALID_GRAPH');
  expect([built, disposed, app.disposed]).toEqual([['C'], ['C'], true]);
});

test('when a build fails, start disposes the container and rejects with the first error', async () => {
  const slow = gate();
  const dispose = jest.fn((a) => a.dispose());
  const app = container()
    .singleton(A, { eager: true, dispose })
    .singleton(B, { useAsyncFactory: after(slow.promise, B) })
    .singleton(C, { useAsyncFactory: () => Promise.reject(boom) });
  const starting = app.start();
  expect(await isPending(starting)).toBe(true);
  slow.open();
  expect((await expectRejection(starting, 'CONSTRUCTION_FAILED', ['C'])).cause).toBe(boom);
  expect([disposed, app.disposed]).toEqual([['B', 'A'], true]);
});

test('a failure aborts ScopeSignal, so that other builds can give up', async () => {
  const app = container()
    .singleton(A, {
      deps: [ScopeSignal],
      useAsyncFactory: (signal) =>
        new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason))),
    })
    .singleton(B, { useAsyncFactory: () => Promise.reject(boom) });
  await expectRejection(app.start(), 'CONSTRUCTION_FAILED', ['B']);
});

test("a disposer's error is not lost when start fails", async () => {
  const second = new Error('second');
  const app = container()
    .singleton(A, { eager: true, dispose: throwing(second) })
    .singleton(Broken, { eager: true });
  const error = await expectRejection(app.start(), 'CONSTRUCTION_FAILED', ['Broken']);
  expect([error, ...warnings].flatMap((each) => each.errors ?? []).flatMap((each) => each.errors ?? [each])).toEqual([
    second,
  ]);
});

test('a timeout names what is pending, and bounds the disposal too', async () => {
  fakeTimers();
  const slow = gate();
  const app = container()
    .singleton(A, { init: () => {} })
    .singleton('slow', { useAsyncFactory: after(slow.promise, B) });
  const starting = app.start({ timeout: 100 });
  starting.catch(() => {});
  await elapse(99);
  expect(app.disposed).toBe(false);
  await elapse(101);
  expect((await expectRejection(starting, 'TIMEOUT')).message).toContain('slow');
  expect([disposed, jest.getTimerCount()]).toEqual([['A'], 0]);
  slow.open();
  await turn();
  expect(disposed).toEqual(['A', 'B']);
});

test('a start that is in time leaves no timer', async () => {
  fakeTimers();
  await container()
    .singleton(A, { init: () => {} })
    .start({ timeout: 100 });
  expect(jest.getTimerCount()).toBe(0);
});

test('start rejects if the container is disposed meanwhile', async () => {
  const app = container().singleton(A, { init: turn });
  await Promise.all([expectRejection(app.start(), 'SCOPE_DISPOSED'), app.dispose()]);
  expect(disposed).toEqual(['A']);
});

test('start leaves a singleton that is a thenable untouched', async () => {
  const then = jest.fn((resolve) => resolve());
  await container()
    .singleton('eager', { useFactory: () => ({ then }), eager: true })
    .singleton('async', { useFactory: () => ({ then }), init: () => {} })
    .start();
  expect(then).not.toHaveBeenCalled();
});

test('start still rejects when a dispose has given up on its builds first', async () => {
  fakeTimers();
  const app = container().singleton(A, { useAsyncFactory: never });
  const errors = Promise.all([app.start({ timeout: 1000 }), app.dispose({ timeout: 100 })].map(rejectionOf));
  await elapse(1000);
  expect((await errors).map((error) => error instanceof TenureError)).toEqual([true, true]);
});

test('disposers are told that start failed', async () => {
  const dispose = jest.fn();
  const error = await rejectionOf(
    container().singleton(A, { eager: true, dispose }).singleton(Broken, { eager: true }).start(),
  );
  expect(dispose.mock.calls).toEqual([[expect.any(A), { status: 'failed', error }]]);
});

test('other failures ride along, unless they have the same cause or come of the disposal', async () => {
  const second = new Error('second');
  const app = container()
    .singleton(A, { init: throwing() })
    .singleton(B, { deps: [A], eager: true })
    .singleton(C, { init: () => turn().then(throwing(second)) })
    .singleton(D, { init: turn });
  const error = await expectRejection(app.start(), 'CONSTRUCTION_FAILED', ['A']);
  expect([error.errors.map((each) => each.cause), warnings]).toEqual([[second], []]);
});

test('a build that fails after start has given up tells onWarning', async () => {
  const slow = gate();
  const error = await expectRejection(
    container()
      .singleton(A, { useAsyncFactory: () => slow.promise })
      .start({ timeout: 0 }),
    'TIMEOUT',
    ['A'],
  );
  expect(errorsOf(error)).toEqual(['DISPOSAL_FAILED']);
  slow.fail(boom);
  await turn();
  expect(warnings).toMatchObject([{ code: 'CONSTRUCTION_FAILED', cause: boom }]);
});

test('start builds the async singleton under a wrapper, and no wrapper of a plain one', async () => {
  await container()
    .singleton(A)
    .decorate(A, { useClass: B })
    .singleton(C, { init: () => {} })
    .decorate(C, { useClass: D })
    .decorate(C, { useClass: E })
    .start();
  expect(built).toEqual(['C', 'D', 'E']);
});

test('a build that fails only because start gave up adds nothing to the error', async () => {
  const ready = gate();
  const app = container()
    .singleton(A, { useAsyncFactory: after(ready.promise, A) })
    .singleton(B, { useAsyncFactory: () => Promise.reject(boom) });
  const failed = rejectionOf(app.start());
  await turn();
  ready.open();
  const { cause, errors } = await failed;
  expect([cause, errors]).toEqual([boom, undefined]);
  expect([disposed, warnings]).toEqual([['A'], []]);
});
