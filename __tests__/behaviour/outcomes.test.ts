import { owned } from 'tenure-di';
import { A, B, boom, container, expectRejection, never, rejectionOf, throwing, thrownBy, turn } from './parts';

const [succeeded, unknown, failed] = [
  { status: 'succeeded' },
  { status: 'unknown' },
  { status: 'failed', error: boom },
];

function setUp() {
  const seen: unknown[] = [];
  const app = container().scoped(A, { dispose: (_, outcome) => seen.push(outcome) });
  return { app, seen };
}

describe('withScope', () => {
  test('closes the scope after fn, says that it succeeded, and returns the result', async () => {
    const { app, seen } = setUp();
    expect(await app.withScope((scope) => turn().then(() => scope.resolve(A).label))).toBe('A');
    expect(seen).toEqual([succeeded]);
  });

  test.each([throwing(), () => Promise.reject(boom)])(
    'rethrows what fn throws, and says that it failed',
    async (fail) => {
      const { app, seen } = setUp();
      expect(await rejectionOf(app.withScope((scope) => fail(scope.resolve(A))))).toBe(boom);
      expect(seen).toEqual([failed]);
    },
  );

  test('counts a thrown undefined as a failure', async () => {
    const { app, seen } = setUp();
    await expect(app.withScope((scope) => (scope.resolve(A), Promise.reject(undefined)))).rejects.toBeUndefined();
    expect(seen).toEqual([{ status: 'failed' }]);
  });

  test("throws DISPOSAL_FAILED if disposal fails, with fn's error as the cause", async () => {
    const second = new Error('second');
    const run = (then) =>
      expectRejection(
        container().withScope((scope) => then(scope.defer(throwing(second)))),
        'DISPOSAL_FAILED',
      );
    const [alone, both] = [await run(() => {}), await run(throwing())];
    expect([alone.cause, alone.errors, both.cause, both.errors]).toEqual([undefined, [second], boom, [second]]);
  });

  test('rejects if an ancestor closed the scope first', async () => {
    const { app, seen } = setUp();
    await expectRejection(
      app.withScope((scope) => (scope.resolve(A), app.dispose())),
      'SCOPE_DISPOSED',
    );
    expect(seen).toEqual([unknown]);
  });

  test('succeeds if fn ends within the grace', async () => {
    const { app, seen } = setUp();
    const work = app.withScope((scope) => turn().then(() => scope.resolve(A).label));
    await app.dispose({ grace: 60_000 });
    expect([await work, seen]).toEqual(['A', [succeeded]]);
  });

  test('lets fn close the scope itself', async () => {
    const { app, seen } = setUp();
    expect(await app.withScope((scope) => (scope.resolve(A), scope.dispose({ outcome: failed }).then(() => 1)))).toBe(
      1,
    );
    expect(seen).toEqual([failed]);
  });
});

test.each([
  [undefined, unknown],
  [{ outcome: succeeded }, succeeded],
  [{ outcome: failed }, failed],
])('dispose(%p) states the outcome of a scope or a handle', async (options, outcome) => {
  const { app, seen } = setUp();
  const scope = app.createScope();
  scope.resolve(A);
  await scope.dispose(options);
  await app.resolve(owned(A)).dispose(options);
  expect(seen).toEqual([outcome, outcome]);
});

test("a private scope inherits its owner's outcome, and a child scope does not", async () => {
  const { app, seen } = setUp();
  await app.withScope((scope) => [scope.resolve(owned(A)), scope.createScope().resolve(A)]);
  expect(seen).toEqual([unknown, succeeded]);
});

test.each([
  ['a disposer', (scope) => scope.defer(throwing())],
  ['an async disposer', (scope) => scope.defer(() => Promise.reject(boom))],
  ["a child's disposer", (scope) => scope.createScope().defer(throwing())],
  ["a handle's disposer", (scope) => scope.resolve(owned(B))],
])('once %s fails, later ones see failed', async (_, spoil) => {
  const { app, seen } = setUp();
  app.scoped(B, { dispose: throwing() });
  await rejectionOf(app.withScope((scope) => [scope.resolve(A), scope.resolve(owned(A)), spoil(scope)]));
  expect(seen).toEqual([failed, failed]);
});

test.each([
  ['a disposer', (scope) => scope.defer(never)],
  ['a lease', (scope) => scope.retain()],
])('once %s times out, later ones see failed', async (_, stall) => {
  const { app, seen } = setUp();
  const scope = app.createScope();
  scope.resolve(A);
  stall(scope);
  await rejectionOf(scope.dispose({ outcome: succeeded, timeout: 0 }));
  expect(seen).toMatchObject([{ status: 'failed', error: { code: 'TIMEOUT' } }]);
});

test('the first call states the outcome', async () => {
  const { app, seen } = setUp();
  const scope = app.createScope();
  scope.resolve(A);
  const lease = scope.retain();
  await Promise.all([scope.dispose({ outcome: failed }), scope.dispose({ outcome: succeeded }), lease.release()]);
  expect(seen).toEqual([failed]);
});

test('a later call can still say that it failed', async () => {
  const { app, seen } = setUp();
  const scope = app.createScope();
  scope.resolve(A);
  const lease = scope.retain();
  await Promise.all([scope.dispose({ outcome: succeeded }), scope.dispose({ outcome: failed }), lease.release()]);
  expect(seen).toEqual([failed]);
});

test('disposeSync states an outcome too, and the first error stays in it', () => {
  const { app, seen } = setUp();
  const scope = app.createScope();
  scope.resolve(A);
  scope.defer(throwing('second'));
  thrownBy(() => scope.disposeSync({ outcome: failed }));
  expect(seen).toEqual([failed]);
});
