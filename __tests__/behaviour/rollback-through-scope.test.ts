import { owned, Scope, type Outcome } from 'tenure-di';
import { A, B, boom, C, container, declared, disposed, expectRejection, expectThrow } from './parts';
import { errorsOf, gate, LIFETIMES, rejectionOf, resource, throwing, turn, warnings } from './parts';

let outcomes: string[];
beforeEach(() => (outcomes = []));

const note = (_: unknown, { status }: Outcome) => void outcomes.push(status);

function openTwo(scope: Scope): void {
  scope.resolve('buffer');
  scope.adopt({}, note);
}

const withBuffer = () => container().transient('buffer', { useFactory: () => ({}), dispose: note });

describe.each(LIFETIMES)('50 failed builds of a %s leave nothing open, and nothing is told succeeded', (lifetime) => {
  const late = async (scope: Scope) => {
    scope.resolve('buffer');
    await turn();
    scope.adopt({}, note);
    throw boom;
  };

  test.each<[string, object]>([
    ['a factory', { useFactory: (scope: Scope) => (openTwo(scope), throwing()()) }],
    [
      'a constructor',
      {
        useClass: class {
          constructor(scope: Scope) {
            openTwo(scope);
            throw boom;
          }
        },
      },
    ],
    ['an async factory, before and after an await', { useAsyncFactory: late }],
    ['an init', { useFactory: (scope: Scope) => ({ scope }), init: ({ scope }: any) => late(scope) }],
  ])('%s', async (_, provider) => {
    const app = withBuffer().use(declared(lifetime, 'job', { deps: [Scope], ...provider }));
    await app.withScope(async (scope) => {
      for (let i = 0; i < 50; i++) await expectRejection(scope.resolveAsync('job'), 'CONSTRUCTION_FAILED');
      expect(outcomes).toHaveLength(100);
    });
    await app.dispose();
    expect(outcomes).toEqual(new Array(100).fill('failed'));
  });
});

test('what a failed factory got through Scope is rolled back, newest first', async () => {
  const app = container()
    .transient(A)
    .scoped(B)
    .transient('job', {
      deps: [Scope],
      useFactory(scope) {
        scope.resolve(A);
        scope.resolve(owned(B));
        scope.adopt(resource('adopted'));
        scope.defer(() => disposed.push('deferred'));
        scope.createScope().adopt(resource('in a scope'));
        scope.retain();
        throw boom;
      },
    });
  expectThrow(() => app.resolve('job'), 'CONSTRUCTION_FAILED');
  expect(disposed).toEqual(['in a scope', 'deferred', 'adopted', 'B', 'A']);
  // A lease that was still held would make this throw.
  app.disposeSync();
  expect(disposed).toHaveLength(5);
});

test('a singleton or scoped instance that it finished is kept, with what that holds', () => {
  const scope = container()
    .transient(A)
    .scoped(B, { deps: [Scope], useFactory: (scope) => new B(scope.resolve(A)) })
    .singleton(C)
    .scoped('job', { deps: [Scope], useFactory: (scope) => (scope.resolve(B), scope.resolve(C), throwing()()) })
    .createScope();
  expectThrow(() => scope.resolve('job'), 'CONSTRUCTION_FAILED');
  expect([disposed, scope.resolve(B).label]).toEqual([[], 'B']);
});

test('what it gave back or moved away before it failed is left alone', () => {
  const app = container().scoped('job', {
    deps: [Scope],
    useFactory(scope) {
      scope.release(scope.adopt(resource('released')));
      scope.transfer(scope.adopt(resource('moved')), app);
      throw boom;
    },
  });
  expectThrow(() => app.createScope().resolve('job'), 'CONSTRUCTION_FAILED');
  expect(disposed).toEqual([]);
  app.disposeSync();
  expect(disposed).toEqual(['moved']);
});

test('a transient that was finished is rolled back with what it got, when its consumer fails', () => {
  const app = withBuffer()
    .transient('part', { deps: [Scope], useFactory: (scope) => (openTwo(scope), {}) })
    .transient('job', { deps: ['part'], useFactory: throwing() });
  expectThrow(() => app.resolve('job'), 'CONSTRUCTION_FAILED');
  expect(outcomes).toEqual(['failed', 'failed']);
});

test('what others do with the scope while an async factory waits is not rolled back with it', async () => {
  const ready = gate();
  const opening = (name: string, fails: boolean) => async (scope: Scope) => {
    await ready.promise;
    scope.adopt(resource(name));
    await turn();
    if (fails) throw boom;
  };
  const scope = container()
    .scoped('bad', { deps: [Scope], useAsyncFactory: opening('bad', true) })
    .scoped('good', { deps: [Scope], useAsyncFactory: opening('good', false) })
    .createScope();
  const builds = Promise.allSettled([scope.resolveAsync('bad'), scope.resolveAsync('good')]);
  scope.adopt(resource('bystander'));
  ready.open();
  await builds;
  expect(disposed).toEqual(['bad']);
});

test('what a factory that succeeds got through Scope has the outcome of the scope', async () => {
  const app = withBuffer().scoped('job', { deps: [Scope], useFactory: openTwo });
  await app.withScope((scope) => scope.resolve('job'));
  expect(outcomes).toEqual(['succeeded', 'succeeded']);
});

describe('an async factory that fails after an await', () => {
  const adoptingLate = (adopt: (scope: Scope) => unknown) =>
    container()
      .scoped('job', {
        deps: [Scope],
        async useAsyncFactory(scope) {
          await turn();
          await adopt(scope);
          throw boom;
        },
      })
      .scoped(B, { deps: [Scope], useFactory: (scope) => new B(scope.adopt(resource('of B'))) })
      .createScope();
  const adoptOne = (scope: Scope) => scope.adopt(resource('adopted'));

  test('is rolled back when it adopts far down the stack', async () => {
    const descend = (scope: Scope, depth: number) => (depth === 0 ? adoptOne(scope) : [descend(scope, depth - 1)]);
    await expectRejection(adoptingLate((scope) => descend(scope, 120)).resolveAsync('job'), 'CONSTRUCTION_FAILED');
    expect(disposed).toEqual(['adopted']);
  });

  test('is rolled back whatever the program has done to stack traces, which stay as they were', async () => {
    const { stackTraceLimit, prepareStackTrace } = Error;
    const own = { stackTraceLimit: 0, prepareStackTrace: () => 'hidden' };
    Object.assign(Error, own);
    try {
      await rejectionOf(adoptingLate(adoptOne).resolveAsync('job'));
      expect([Error.stackTraceLimit, Error.prepareStackTrace]).toEqual(Object.values(own));
    } finally {
      Object.assign(Error, { stackTraceLimit, prepareStackTrace });
    }
    expect(disposed).toEqual(['adopted']);
  });

  test('leaves alone what a scoped service that it asked for has adopted', async () => {
    await expectRejection(adoptingLate((scope) => scope.resolve(B)).resolveAsync('job'), 'CONSTRUCTION_FAILED');
    expect(disposed).toEqual([]);
  });
});

test('a scope that a provider opened and closed is not closed again by its rollback', () => {
  const app = container().scoped(A, {
    deps: [Scope],
    useFactory(scope) {
      const inner = scope.createScope();
      inner.defer(throwing(new Error('heard once')));
      expectThrow(() => inner.disposeSync(), 'DISPOSAL_FAILED');
      throw boom;
    },
  });
  const error = expectThrow(() => app.createScope().resolve(A), 'CONSTRUCTION_FAILED');
  expect([error.cause, errorsOf(error), warnings]).toEqual([boom, [], []]);
});
