import { all, optional, Scope } from 'tenure-di';
import { A, B, C, container, D, disposed, expectThrow, problemsOf } from './parts';

describe('a child container', () => {
  test('adds to and shadows its parent', () => {
    const parent = container()
      .value('x', 'parent')
      .transient(A, { deps: ['x'] })
      .scoped(B, { deps: ['x'] });
    const child = parent
      .createChild()
      .value('x', 'child')
      .singleton(C, { deps: [A] });
    expect(child.resolve(C).deps[0].deps).toEqual(['child']);
    expect(child.createScope().resolve(B).deps).toEqual(['child']);
    expect(parent.resolve(A).deps).toEqual(['parent']);
    expect([child.has(A), parent.has(C)]).toEqual([true, false]);
  });

  test.each([
    ['sync', {}],
    ['async', { init: () => {} }],
  ])("shares the parent's %s singletons, built from the parent alone", async (_, extra) => {
    const parent = container()
      .value('x', 'parent')
      .transient(A, { deps: ['x'] })
      .singleton(B, { deps: [A, optional('y'), Scope], ...extra });
    const child = parent
      .createChild()
      .value('x', 'child')
      .value('y', 1)
      .singleton(C, { deps: [B] });
    const [b] = (await child.createChild().resolveAsync(C)).deps;
    expect([b.deps[0].deps[0], b.deps[1]]).toEqual(['parent', undefined]);
    expect(b.deps[2]).toBe(parent);
    expect(parent.resolve(B)).toBe(b);
    await child.dispose();
    expect(disposed).toEqual(['C']);
  });

  test("cannot fill a gap in a parent's singleton", () => {
    const child = container()
      .singleton(A, { deps: ['x'] })
      .createChild()
      .value('x', 1);
    expectThrow(() => child.resolve(A), 'NOT_REGISTERED', ['A', 'x']);
    expect(problemsOf(child)).toEqual(['NOT_REGISTERED: A > x']);
  });

  test("adds to the parent's multi keys, and shadows the others", () => {
    const parent = container().value('x', 1, { multi: true }).value('y', 1).value('z', 1, { multi: true });
    const child = parent.createChild().value('x', 2, { multi: true }).value('y', 2).value('z', 2);
    expect(['x', 'y', 'z'].map((key) => child.resolve(all(key)))).toEqual([[1, 2], [2], [2]]);
    expect(parent.resolve(all('x'))).toEqual([1]);
  });

  test('uses its fallback only if the parent lacks the key', () => {
    const child = container()
      .value('x', 'parent')
      .createChild()
      .value('x', 'child', { fallback: true })
      .value('y', 'child', { fallback: true });
    expect([child.resolve('x'), child.resolve('y')]).toEqual(['parent', 'child']);
  });

  test('is no scope', () => {
    expectThrow(() => container().scoped(A).createChild().resolve(A), 'SCOPE_REQUIRED', ['A']);
  });

  test('is closed by its parent, like a scope', async () => {
    const parent = container().singleton(A).scoped(C);
    const child = parent.createChild().singleton(B);
    [C, B, A].forEach((key) => child.createScope().resolve(key));
    await parent.dispose();
    expect(child.disposed).toBe(true);
    expect(disposed).toEqual(['C', 'B', 'A']);
  });

  test("does not take over its parent's values", async () => {
    const child = container()
      .value(A, new A())
      .createChild()
      .singleton('same', { deps: [A], useFactory: (a) => a });
    child.resolve('same');
    await child.dispose();
    expect(disposed).toEqual([]);
  });
});

describe('a fork', () => {
  test('has the same registrations and no instances, and is independent', async () => {
    const app = container().singleton(A).value('x', 1, { multi: true });
    app.resolve(A);
    const fork = app.fork().singleton(B).value('x', 2, { multi: true });
    expect(fork.resolve(A).label).toBe('A2');
    expect([app.has(B), app.resolve(all('x')), fork.resolve(all('x'))]).toEqual([false, [1], [1, 2]]);
    await app.dispose();
    expect([disposed, fork.disposed]).toEqual([['A'], false]);
  });

  test('does not see what the original registers later', () => {
    const app = container().singleton(A).decorate(A, { useClass: B });
    const fork = app.fork();
    app.singleton(C).decorate(A, { useClass: D });
    expect([fork.has(C), fork.resolve(A).label]).toEqual([false, 'B']);
  });

  test('keeps the options', () => {
    expectThrow(
      () =>
        container({ scopes: ['request'] })
          .fork()
          .createScope('job'),
      'INVALID_ARGUMENT',
    );
  });

  test('only borrows the values that the original owns', async () => {
    const app = container()
      .value(A, new A(), { dispose: true })
      .singleton('same', { deps: [A], useFactory: (a) => a });
    const fork = app.fork();
    expect(fork.ownerOf(fork.resolve('same'))).toBeUndefined();
    await fork.dispose();
    expect(disposed).toEqual([]);
    await app.dispose();
    expect(disposed).toEqual(['A']);
  });

  test("of a child has the parent's registrations too", () => {
    const fork = container()
      .transient(A)
      .createChild()
      .singleton(B, { deps: [A] })
      .fork();
    expect(fork.resolve(B).deps[0]).toBeInstanceOf(A);
  });
});
