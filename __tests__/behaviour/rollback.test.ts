import { all, factory, lazy, owned, Scope, shared } from 'tenure-di';
import {
  A,
  B,
  boom,
  Broken,
  built,
  C,
  container,
  D,
  declared,
  disposeAfter,
  disposed,
  errorsOf,
  expectRejection,
  expectThrow,
  gate,
  Id,
  isPending,
  LIFETIMES,
  rejectionOf,
  throwing,
  thrownBy,
  turn,
  warnings,
} from './parts';

describe.each([
  ['resolve', async (scope, key) => scope.resolve(key), {}],
  ['resolveAsync', (scope, key) => scope.resolveAsync(key), {}],
  ['resolveAsync of an async provider', (scope, key) => scope.resolveAsync(key), { init: () => {} }],
])('when %s fails', (_, resolve, extra) => {
  test.each(LIFETIMES)('the transients made for a %s are disposed, newest first and once', async (lifetime) => {
    const app = container()
      .transient(A)
      .transient(B, { deps: [A] })
      .use(declared(lifetime, Broken, { deps: [B, A], ...extra }));
    const error = await expectRejection(resolve(app.createScope(), Broken), 'CONSTRUCTION_FAILED', ['Broken']);
    expect(error.cause).toBe(boom);
    expect(disposed.splice(0)).toEqual(['A2', 'B', 'A']);
    await app.dispose();
    expect(disposed).toEqual([]);
  });

  test('finished singleton and scoped instances stay, with the transients that they hold', async () => {
    const app = container()
      .transient(A)
      .singleton(B, { deps: [A] })
      .scoped(C, { deps: [A] })
      .transient(Broken, { deps: [A, B, A, C, A], ...extra });
    const scope = app.createScope();
    scope.resolve(A);
    await rejectionOf(resolve(scope, Broken));
    expect(disposed.splice(0)).toEqual(['A6', 'A4', 'A2']);
    expect([scope.resolve(B).label, scope.resolve(C).label]).toEqual(['B', 'C']);
    await app.dispose();
    expect(disposed).toEqual(['C', 'A5', 'A', 'B', 'A3']);
  });

  test('every level between is rolled back, across owners', async () => {
    const app = container()
      .transient(A)
      .singleton(Broken, { deps: [A], ...extra })
      .scoped(B, { deps: [A, Broken] })
      .transient(C, { deps: [A, B] });
    await expectRejection(resolve(app.createScope(), C), 'CONSTRUCTION_FAILED', ['C', 'B', 'Broken']);
    expect(disposed).toEqual(['A3', 'A2', 'A']);
  });

  test('handles are closed, and disposers are told of the failure', async () => {
    const dispose = jest.fn((part) => part.dispose());
    const app = container()
      .transient(A, { dispose })
      .scoped(B, { deps: [A], dispose })
      .transient(Broken, { deps: [A, owned(B)], ...extra });
    await rejectionOf(resolve(app, Broken));
    expect(disposed).toEqual(['B', 'A2', 'A']);
    expect(dispose.mock.calls.map(([, outcome]) => outcome.status)).toEqual(['failed', 'failed', 'failed']);
  });

  test('what the constructor got through its functions is rolled back too', async () => {
    const app = container()
      .supplied(Id)
      .transient(A)
      .scoped(B)
      .scoped(C)
      .transient(D, {
        deps: [lazy(A), factory(A, []), factory(owned(B)), shared(C, Id)],
        useFactory: (...functions) => new Broken(functions.map((each) => each(1))),
        ...extra,
      });
    await rejectionOf(resolve(app, D));
    expect(disposed).toEqual(['C', 'B', 'A2', 'A']);
  });

  test('a disposer that throws stops nothing, and its error is passed on', async () => {
    const second = new Error('second');
    const app = container()
      .transient(A)
      .transient(B, { dispose: throwing(second) })
      .transient(Broken, { deps: [A, B], ...extra });
    const error = await expectRejection(resolve(app, Broken), 'CONSTRUCTION_FAILED');
    expect([error.cause, errorsOf(error), disposed]).toEqual([boom, [second], ['A']]);
    await app.dispose();
  });

  test.each(LIFETIMES)('the failure of a %s is not cached', async (lifetime) => {
    const useFactory = jest.fn(() => 'fine').mockImplementationOnce(throwing());
    const scope = container()
      .use(declared(lifetime, 'x', { useFactory, ...extra }))
      .createScope();
    await rejectionOf(resolve(scope, 'x'));
    expect(await resolve(scope, 'x')).toBe('fine');
  });

  test('the earlier members of all are rolled back', async () => {
    const app = container()
      .transient('x', { useClass: A, multi: true })
      .transient('x', { useClass: Broken, multi: true, ...extra });
    await expectRejection(resolve(app, all('x')), 'CONSTRUCTION_FAILED', ['x']);
    expect(disposed).toEqual(['A']);
  });
});

describe('with an async disposer', () => {
  function setUp() {
    const slow = gate();
    const app = container()
      .singleton(D)
      .transient(A)
      .transient(B, { dispose: disposeAfter(slow.promise) })
      .transient(C)
      .transient(Broken, { deps: [D, A, B, C] });
    return { app, slow };
  }

  test('resolveAsync finishes the rollback before it rejects', async () => {
    const { app, slow } = setUp();
    const result = app.resolveAsync(Broken);
    expect(await isPending(result)).toBe(true);
    slow.open();
    await expectRejection(result, 'CONSTRUCTION_FAILED');
    expect(disposed).toEqual(['C', 'B', 'A']);
  });

  test("after resolve the rollback goes on in order, and the owner's dispose awaits it", async () => {
    const { app, slow } = setUp();
    expectThrow(() => app.resolve(Broken), 'CONSTRUCTION_FAILED');
    expectThrow(() => app.disposeSync(), 'ASYNC_REQUIRED');
    const closing = app.dispose();
    expect([await isPending(closing), disposed]).toEqual([true, ['C']]);
    slow.open();
    await closing;
    expect(disposed).toEqual(['C', 'B', 'A', 'D']);
  });

  test('an error that comes after resolve has thrown goes to onWarning', async () => {
    const { app, slow } = setUp();
    thrownBy(() => app.resolve(Broken));
    slow.fail(boom);
    await turn();
    expect(warnings).toMatchObject([{ code: 'DISPOSAL_FAILED', errors: [boom] }]);
    expect(disposed).toEqual(['C', 'A']);
  });
});

test('a missing supplied value leaves nothing behind', () => {
  const scope = container()
    .supplied(Id)
    .transient(A)
    .transient(B, { deps: [A, Id] })
    .createScope();
  expectThrow(() => scope.resolve(B), 'NOT_SUPPLIED', ['B', 'Id']);
  expect(disposed).toEqual(built);
});

test('what a surviving instance got during the failed build stays', () => {
  const app = container()
    .transient(A)
    .singleton(B, { deps: [lazy(A)] })
    .transient(C, { deps: [B], useFactory: (b) => new Broken(b.deps[0]()) });
  thrownBy(() => app.resolve(C));
  expect([built, disposed]).toEqual([['B', 'A'], []]);
});

test('a failure that a factory catches rolls back only its own part', () => {
  const app = container()
    .transient(A)
    .transient(B)
    .transient(Broken, { deps: [B] })
    .transient(C, {
      deps: [A, Scope],
      useFactory: (a, scope) =>
        new C(
          a,
          thrownBy(() => scope.resolve(Broken)),
        ),
    });
  app.resolve(C);
  expect(disposed).toEqual(['B']);
});

test("a disposer that fails while the owner waits for the rollback fails the owner's dispose", async () => {
  const slow = gate();
  const app = container()
    .transient(A, { dispose: () => slow.promise })
    .transient(Broken, { deps: [A] });
  thrownBy(() => app.resolve(Broken));
  const done = rejectionOf(app.dispose());
  slow.fail(boom);
  expect([(await done).errors, warnings]).toEqual([[boom], []]);
});

test("the errors of a handle's disposers are passed on, or go to onWarning if they come later", async () => {
  const [now, later] = [new Error('now'), new Error('later')];
  const app = container()
    .scoped(A, { dispose: () => Promise.reject(later) })
    .scoped(B, { dispose: throwing(now) })
    .transient(Broken, { deps: [owned(A), owned(B)] });
  expect(thrownBy(() => app.resolve(Broken)).errors).toEqual([now]);
  await turn();
  expect(warnings).toMatchObject([{ path: ['A'], errors: [later] }]);
});

test('a handle that a disposer has ended is not closed again', () => {
  const app = container()
    .scoped(A)
    .transient(B, { deps: [owned(A)], dispose: (b) => b.deps[0][Symbol.dispose]() })
    .transient(Broken, { deps: [B] });
  expect([thrownBy(() => app.resolve(Broken)).errors, disposed]).toEqual([undefined, ['A']]);
});

test('a shared instance that others hold survives', () => {
  const app = container()
    .supplied(Id)
    .scoped(A)
    .transient(B, { deps: [shared(A, Id)], useFactory: (take) => new Broken(take(1)) });
  const handle = app.resolve(shared(A, Id))(1);
  thrownBy(() => app.resolve(B));
  expect(disposed).toEqual([]);
  handle[Symbol.dispose]();
  expect(disposed).toEqual(['A']);
});

test.each([
  ['sync', {}],
  ['async', { init: () => {} }],
])('a failed %s handle rolls back what was made outside its private scope', async (_, extra) => {
  const app = container()
    .transient(A, extra)
    .singleton(Broken, { deps: [A] })
    .scoped(C)
    .scoped(B, { deps: [C, Broken] });
  await expectRejection(app.resolveAsync(owned(B)), 'CONSTRUCTION_FAILED', ['B', 'Broken']);
  expect(disposed).toEqual(['A', 'C']);
});

test('a failure takes only its own instance out of a crowded scope', () => {
  const app = container();
  const keys = Array.from({ length: 200 }, (_, i) => `key${i}`);
  for (const [i, key] of keys.entries()) app.scoped(key, { useFactory: i % 3 ? () => ({}) : throwing() });
  app.validate();
  const scope = app.createScope();
  // Keys whose numbers are 64 apart share a bucket while the table is small.
  const chosen = keys.filter((_, i) => i % 64 < 3);
  const attempt = (key: string) =>
    keys.indexOf(key) % 3 ? scope.resolve(key) : thrownBy(() => scope.resolve(key)).code;
  const first = chosen.map(attempt);
  chosen.forEach((key, i) => expect(attempt(key)).toBe(first[i]));
});

test('a rollback passes over what has ended while it waited', async () => {
  const flushed = gate();
  let handle: any;
  const app = container()
    .transient(A)
    .transient(B, { dispose: disposeAfter(flushed.promise) })
    .transient('broken', { deps: [owned(A), B], useFactory: (given) => ((handle = given), throwing()()) });
  const failed = rejectionOf(app.resolveAsync('broken'));
  await handle.dispose();
  flushed.open();
  expect((await failed).errors).toBeUndefined();
  expect(disposed).toEqual(['A', 'B']);
});
