import { lazy, Scope } from 'tenure-di';
import { withAdvice } from '../support/production';
import {
  A,
  B,
  boom,
  Broken,
  C,
  container,
  disposed,
  expectThrow,
  rejectionOf,
  soon,
  throwing,
  thrownBy,
  warnings,
} from './parts';

const unwrapped = () => container({ wrapErrors: false });

test.each([boom, 'text', null])('what was thrown is rethrown as it is, after the rollback', async (thrown) => {
  const wire = (provider) =>
    unwrapped()
      .transient(B, provider)
      .singleton(A, { deps: [B], useFactory: throwing(thrown), eager: true });
  expect(thrownBy(() => wire({}).resolve(A))).toBe(thrown);
  expect(thrownBy(() => wire({}).resolve(lazy(A))())).toBe(thrown);
  expect(await rejectionOf(wire({}).resolveAsync(A))).toBe(thrown);
  expect(await rejectionOf(wire({ useAsyncFactory: soon(B) }).resolveAsync(A))).toBe(thrown);
  expect(await rejectionOf(wire({}).start())).toBe(thrown);
  expect([disposed.length, warnings]).toEqual([5, []]);
});

test('it holds through a factory that resolves, in a child and in a fork', () => {
  const app = unwrapped()
    .transient(Broken)
    .transient(A, { deps: [lazy(Broken)], useFactory: (get) => get() });
  for (const each of [app.fork(), app.createChild()]) expect(thrownBy(() => each.resolve(A))).toBe(boom);
});

test("Tenure's own errors keep their path", () => {
  const app = unwrapped()
    .supplied('id')
    .scoped(A, { deps: ['id'] });
  expectThrow(() => app.createScope().resolve(A), 'NOT_SUPPLIED', ['A', 'id']);
});

test('the errors that the original cannot carry become warnings', async () => {
  const [inRollback, second] = [new Error('rollback'), new Error('second')];
  const app = unwrapped()
    .transient(B, { dispose: throwing(inRollback) })
    .transient(A, { deps: [B], useFactory: throwing() });
  expect(thrownBy(() => app.resolve(A))).toBe(boom);
  const starting = unwrapped()
    .singleton(A, { useAsyncFactory: throwing() })
    .singleton(C, { useAsyncFactory: throwing(second) });
  expect(await rejectionOf(starting.start())).toBe(boom);
  expect(warnings.map(({ errors, cause }) => errors?.[0] ?? cause)).toEqual([inRollback, second]);
});

test("what a factory adds to one of Tenure's errors stays on it", () => {
  const app = unwrapped().transient(A, {
    deps: [Scope],
    useFactory: (scope) =>
      throwing(
        Object.assign(
          thrownBy(() => scope.resolve(B)),
          { status: 503 },
        ),
      )(),
  });
  expect(expectThrow(() => app.resolve(A), 'NOT_REGISTERED', ['A', 'B'])).toMatchObject({ status: 503 });
});

test('start throws the first error as it is, and warns of each other one once', async () => {
  const other = new Error('other');
  const app = unwrapped();
  [boom, boom, other, other].forEach((error, i) =>
    app.singleton(`s${i}`, { useAsyncFactory: () => Promise.reject(error) }),
  );
  expect(await rejectionOf(app.start())).toBe(boom);
  expect(warnings.map(({ code, cause, message }) => [code, cause, message])).toEqual([
    ['CONSTRUCTION_FAILED', other, withAdvice('start() met another error: other', 'See "cause".')],
  ]);
});
