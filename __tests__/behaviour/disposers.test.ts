import { Container, owned, Scope, TenureError } from 'tenure-di';
import { expectAdvice } from '../support/production';
import {
  A,
  B,
  boom,
  built,
  C,
  container,
  D,
  declared,
  disposed,
  expectRejection,
  LIFETIMES,
  Plain,
  rejectionOf,
  resource,
  soon,
  throwing,
  thrownBy,
  turn,
  warnings,
} from './parts';

const METHODS = { asyncDispose: Symbol.asyncDispose, syncDispose: Symbol.dispose, dispose: 'dispose' };
const having = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [METHODS[name], () => void disposed.push(name)]));

describe.each(LIFETIMES)('a %s', (lifetime) => {
  async function buildAndClose(provider) {
    const app = container()[lifetime]('x', provider);
    const owner = app.ownerOf(await app.createScope().resolveAsync('x'));
    await app.dispose();
    return owner;
  }

  test.each([[['asyncDispose', 'syncDispose', 'dispose']], [['syncDispose', 'dispose']], [['dispose']]])(
    'with %p is disposed by the first',
    async (names) => {
      await buildAndClose({ useFactory: () => having(...names) });
      expect(disposed).toEqual([names[0]]);
    },
  );

  test("is disposed by its provider's dispose before all, even as a primitive", async () => {
    await buildAndClose({ useClass: A, dispose: () => disposed.push('provider') });
    await buildAndClose({ useFactory: () => 7, dispose: (fd) => disposed.push(fd) });
    expect(disposed).toEqual(['provider', 7]);
  });

  test('with dispose: false belongs to someone else', async () => {
    expect(await buildAndClose({ useClass: A, dispose: false })).toBeUndefined();
    expect(disposed).toEqual([]);
  });

  test('with no disposer is retained only if it is cached', async () => {
    expect((await buildAndClose({ useClass: Plain })) === undefined).toBe(lifetime === 'transient');
  });

  test('has its disposer read from each instance', async () => {
    class Sometimes {
      constructor() {
        if (built.push('Sometimes') === 3) Object.assign(this, resource('third'));
      }
    }
    const app = container()[lifetime](Sometimes);
    const forks = [app, app, app].map((each) => (lifetime === 'singleton' ? each.fork() : each.createScope()));
    for (const each of forks) each.resolve(Sometimes);
    for (const each of forks) await each.dispose();
    expect(disposed).toEqual(['third']);
  });

  test('that a factory passes on keeps its one owner', async () => {
    const app = container().singleton(A).value(B, new B()).singleton(C, { dispose: false });
    for (const key of [A, B, C]) app[lifetime](key.name, { deps: [key], useFactory: (each) => each });
    const scope = app.createScope();
    expect(['A', 'B', 'C'].map((key) => scope.ownerOf(scope.resolve(key)) === app)).toEqual([true, false, false]);
    await scope.dispose();
    expect(disposed).toEqual([]);
    await app.dispose();
    expect(disposed).toEqual(['A']);
  });

  test('that a factory passes on still gets the dispose written on that provider', async () => {
    const app = container()
      .singleton(A)
      .use(declared(lifetime, 'same', { deps: [A], useFactory: (a) => a, dispose: () => disposed.push('provider') }));
    expect(app.ownerOf(app.createScope().resolve('same'))).toBe(app);
    await app.dispose();
    expect(disposed).toEqual(['provider', 'A']);
  });
});

test('an object that a factory returns again and again is owned once', async () => {
  const a = new A();
  const app = container().transient(A, { useFactory: () => a });
  const [first, second] = [app.createScope(), app.createScope()];
  [first, first, second].forEach((scope) => scope.resolve(A));
  await second.dispose();
  expect(disposed).toEqual([]);
  await first.dispose();
  expect(disposed).toEqual(['A']);
});

test('an object that went back to a pool can be owned anew, as soon as its disposal begins', async () => {
  const connection = new A();
  const dispose = jest.fn().mockImplementationOnce(() => void second.resolve(A));
  const app = container().scoped(A, { useFactory: () => connection, dispose });
  const [first, second] = [app.createScope(), app.createScope()];
  first.resolve(A);
  await first.dispose();
  expect(app.ownerOf(connection)).toBe(second);
  await second.dispose();
  expect(dispose).toHaveBeenCalledTimes(2);
});

test("every disposer runs, and one error holds every failure, children's included", async () => {
  const [first, second, third] = ['first', 'second', 'third'].map((text) => new Error(text));
  const app = container()
    .singleton(A)
    .singleton(B, { dispose: throwing(third) })
    .scoped(C, { dispose: throwing(first) })
    .singleton(D, { dispose: () => Promise.reject(second) });
  [A, B, C, D].forEach((key) => app.createScope().createScope().resolve(key));
  const error = await expectRejection(app.dispose(), 'DISPOSAL_FAILED');
  expect([error.errors, disposed, warnings]).toEqual([[first, second, third], ['A'], []]);
  expect(await rejectionOf(app.dispose())).toBe(error);
});

test('ownerOf looks at ancestors and open descendants, and nowhere else', async () => {
  const app = container().singleton(A).scoped(B);
  const outer = app.createScope();
  const inner = outer.createScope();
  const [a, b] = [inner.resolve(A), inner.resolve(B)];
  expect(inner.ownerOf(a)).toBe(app);
  expect(app.ownerOf(b)).toBe(inner);
  expect([app.createScope().ownerOf(b), container().ownerOf(a)]).toEqual([undefined, undefined]);
  await inner.dispose();
  for (const thing of [b, {}, 1, null, undefined]) expect(app.ownerOf(thing)).toBeUndefined();
});

describe('disposable transients that pile up in a container', () => {
  const repeat = (times: number, action: () => unknown) => Array.from({ length: times }, action);

  test('are reported once a key, at the thousandth', () => {
    const app = container().transient(A).transient(B);
    repeat(999, () => [app.resolve(A), app.resolve(B)]);
    expect(warnings).toEqual([]);
    app.resolve(A);
    expect(warnings).toMatchObject([{ code: 'LEAK', path: ['A'] }]);
    repeat(1100, () => app.resolve(A));
    expect(warnings).toHaveLength(1);
  });

  test('are counted when async too', async () => {
    const app = container().transient(A, { useAsyncFactory: soon(A) });
    await Promise.all(repeat(1000, () => app.resolveAsync(A)));
    expect(warnings).toMatchObject([{ code: 'LEAK', path: ['A'] }]);
  });

  test('do not include those of scopes or handles, or those with nothing to dispose', () => {
    const app = container().transient(A).transient(Plain).singleton(B);
    const scope = app.createScope();
    repeat(1000, () => [
      scope.resolve(A),
      app.resolve(Plain),
      app.resolve(B),
      app.resolve(owned(A))[Symbol.dispose]?.(),
    ]);
    expect(warnings).toEqual([]);
  });

  test('are reported to console.warn by default', () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    const app = new Container().transient(A);
    repeat(1000, () => app.resolve(A));
    const { calls } = warn.mock;
    warn.mockRestore();
    expect(calls.map(String)).toEqual([expect.stringContaining('1000 disposable A')]);
    expectAdvice(String(calls[0]), 'owned(A)');
  });
});

test('an instance with nothing to dispose keeps its owner when another provider passes it on with a dispose', async () => {
  const app = container()
    .singleton(Plain)
    .scoped('same', { deps: [Plain], useFactory: (plain) => plain, dispose: () => {} });
  const scope = app.createScope();
  const plain = scope.resolve('same');
  expect(scope.ownerOf(plain) === app).toBe(true);
  await scope.dispose();
  expect(app.observe(plain).deref()).toBe(plain);
});

test('ownerOf finds an instance with nothing to dispose, at its outermost owner', () => {
  const app = container()
    .singleton(Plain)
    .scoped('same', { deps: [Plain], useFactory: (plain) => plain })
    .scoped('own', { useClass: Plain });
  const scope = app.createScope().createScope();
  expect(scope.ownerOf(scope.resolve('same'))).toBe(app);
  expect(app.ownerOf(scope.resolve('own'))).toBe(scope);
});

test('a factory that returns its Scope does not make it its own', async () => {
  const app = container()
    .transient('scope', { deps: [Scope], useFactory: (scope) => scope })
    .scoped('app', { useFactory: () => app });
  const scope = app.createScope();
  expect(['scope', 'app'].map((key) => scope.ownerOf(scope.resolve(key)))).toEqual([undefined, undefined]);
  await scope.dispose();
  expect(app.disposed).toBe(false);
});

test('a disposer may return any thenable, and is called on its instance', async () => {
  const app = container();
  app.adopt(new A());
  app.adopt({
    label: 'thenable',
    dispose() {
      return { then: (resolve) => turn().then(() => resolve(disposed.push(this.label))) };
    },
  });
  await app.dispose();
  expect(disposed).toEqual(['thenable', 'A']);
});

test('an onWarning that throws stops no teardown', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  const app = container({ onWarning: throwing() });
  app.observe(app.adopt(new A())).onExpire(throwing());
  await app.dispose();
  const { calls } = warn.mock;
  warn.mockRestore();
  expect([disposed, calls]).toEqual([['A'], [[expect.any(TenureError), boom]]]);
});

test('dispose: false on a provider that passes on an owned instance leaves it owned', async () => {
  const app = container()
    .singleton(A)
    .singleton(Plain)
    .scoped('a', { deps: [A], useFactory: (a) => a, dispose: false })
    .scoped('plain', { deps: [Plain], useFactory: (plain) => plain, dispose: false });
  const scope = app.createScope();
  expect(['a', 'plain'].map((key) => scope.ownerOf(scope.resolve(key)) === app)).toEqual([true, true]);
  await app.dispose();
  expect(disposed).toEqual(['A']);
});

test('of two providers in one scope that give the same plain object, the first owns it', async () => {
  const app = container()
    .singleton(Plain)
    .singleton(A)
    .singleton('same', { deps: [Plain, A], useFactory: (plain) => plain });
  app.observe(app.resolve('same')).onExpire(() => disposed.push('Plain'));
  await app.dispose();
  expect(disposed).toEqual(['A', 'Plain']);
});

describe('adopt', () => {
  test('takes a symbol as the name of the method', () => {
    const end = Symbol('end');
    const app = container();
    app.adopt({ [end]: resource('ended').dispose }, end);
    app.disposeSync();
    expect(disposed).toEqual(['ended']);
  });

  test('says which argument is wrong', () => {
    expect(thrownBy(() => container().adopt({}, 7)).message).toMatch(/^The disposer /);
  });

  test('passes on the error of an object that refuses to be read', () => {
    expect(thrownBy(() => container().adopt(new Proxy({}, { get: throwing() }))).cause).toBe(boom);
  });
});
