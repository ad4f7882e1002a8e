/** The engines take short cuts for the usual sizes and shapes. These lie on each side of them. */
import { all } from 'tenure-di';
import { A, B, C, container, disposed, expectThrow, LIFETIMES, Part, problemsOf, throwing } from './parts';

const range = (count: number) => Array.from({ length: count }, (_, i) => i);

describe.each(['useClass', 'useFactory'])('%s', (field) => {
  test.each(range(7))('gets exactly its %i dependencies, in order', (count) => {
    const app = container();
    for (const i of range(count)) app.transient(`dep${i}`, { useFactory: () => i });
    const use = field === 'useClass' ? A : (...deps: unknown[]) => new A(...deps);
    app.transient('user', { deps: range(count).map((i) => `dep${i}`), [field]: use } as any);
    expect(app.resolve<Part>('user').deps).toStrictEqual(range(count));
  });
});

test('a later change to a list of dependencies changes nothing', () => {
  const deps = [B];
  const app = container().transient(A, { deps }).transient(B).transient(C);
  deps[0] = C;
  expect(app.resolve(A).deps[0]).toBeInstanceOf(B);
});

test('a field that a provider has from its class counts', async () => {
  const inheriting = (field: string, value: unknown): any =>
    Object.assign(Object.create(Object.defineProperty({}, field, { value })), { deps: [] });
  const made = (field: string, value: unknown) => container().transient(A, inheriting(field, value));

  expect(made('useClass', B).resolve(A)).toBeInstanceOf(B);
  expect(made('useFactory', () => 1).resolve(A)).toBe(1);
  expect(await made('useAsyncFactory', async () => 2).resolveAsync(A)).toBe(2);
  expectThrow(() => made('init', () => {}).resolve(A), 'ASYNC_REQUIRED');
  expectThrow(() => made('multi', true).resolve(A), 'NOT_REGISTERED');
  expect(made('fallback', true).transient(A, { useClass: B }).resolve(A)).toBeInstanceOf(B);
  expectThrow(() => container().scoped(A, inheriting('in', 'job')).createScope().resolve(A), 'SCOPE_REQUIRED');

  const app = container().singleton(B, inheriting('dispose', false)).singleton(C, inheriting('eager', true));
  await app.start();
  app.resolve(B);
  await app.dispose();
  expect(disposed).toEqual(['C']);
});

describe('a scoped service that one build uses twice', () => {
  const wired = () =>
    container()
      .scoped(A)
      .scoped(B, { deps: [A] })
      .transient(C, { deps: [B, A] });

  test('is the same one where its first user is built already', () => {
    const scope = wired().createScope();
    const [first, second] = [scope.resolve(C), scope.resolve(C)];
    expect(first.deps[1]).toBe(first.deps[0].deps[0]);
    expect(second.deps[1]).toBe(first.deps[1]);
  });

  test('is built once, even as undefined', () => {
    const useFactory = jest.fn();
    const scope = wired().override(A, { useFactory }).createScope();
    expect(scope.resolve(C).deps[1]).toBeUndefined();
    expect(useFactory).toHaveBeenCalledTimes(1);
  });

  test('is two where one user belongs to a scope further out', () => {
    const app = container()
      .scoped(A)
      .scoped(B, { deps: [A], in: 'outer' })
      .transient(C, { deps: [A, B, A] });
    const outer = app.createScope('outer');
    const inner = outer.createScope();
    const [before, user, after] = inner.resolve(C).deps;
    expect(app.ownerOf(before)).toBe(inner);
    expect(app.ownerOf(user.deps[0])).toBe(outer);
    expect(after).toBe(before);
  });
});

describe.each(['singleton', 'scoped'] as const)('among many %s services', (lifetime) => {
  const COUNT = 100;
  const names = range(COUNT).map((i) => `part${i}`);

  test('each is found again, has its owner, and is disposed in order', async () => {
    const app = container().transient('root', { deps: names, useFactory: (...parts) => parts } as any);
    for (const i of range(COUNT)) app[lifetime](names[i], { useFactory: () => (i % 2 ? new A() : {}) });
    const scope = app.createScope();
    const parts = scope.resolve<object[]>('root');
    const owner = lifetime === 'scoped' ? scope : app;
    expect(scope.resolve<object[]>('root').filter((part, i) => part !== parts[i])).toEqual([]);
    expect(parts.filter((part, i) => scope.resolve(names[i]) !== part || scope.ownerOf(part) !== owner)).toEqual([]);
    await app.dispose();
    expect(disposed).toEqual(parts.flatMap((part) => (part instanceof A ? part.label : [])).reverse());
  });

  test('one that fails leaves the others where they are, and can be built later', () => {
    let make: (...parts: object[]) => object = throwing();
    const app = container();
    for (const name of names) app[lifetime](name, { useFactory: () => ({}) });
    app[lifetime]('flaky', { deps: names.slice(COUNT / 2), useFactory: (...parts) => make(...parts) } as any);
    const scope = app.createScope();
    const earlier = names.slice(0, COUNT / 2).map((name) => scope.resolve(name));
    expectThrow(() => scope.resolve('flaky'), 'CONSTRUCTION_FAILED');
    make = (...parts) => parts;
    const parts = [...earlier, ...scope.resolve<object[]>('flaky')];
    const owner = lifetime === 'scoped' ? scope : app;
    expect(parts.filter((part, i) => scope.resolve(names[i]) !== part || scope.ownerOf(part) !== owner)).toEqual([]);
  });
});

test.each(LIFETIMES)('a failure far down a chain of %s services has the whole path', (lifetime) => {
  const names = range(40).map((i) => `link${i}`);
  const app = container()[lifetime]('broken', { useFactory: throwing() });
  names.forEach((name, i) => app[lifetime](name, { deps: [all(names[i + 1] ?? 'broken')], useClass: A }));
  expectThrow(() => app.createScope().resolve('link0'), 'CONSTRUCTION_FAILED', [...names, 'broken']);
});

test.each(LIFETIMES)('what a %s constructor returns is owned once, and anew after its disposal', async (lifetime) => {
  const pooled = new A();
  class Lender {
    constructor() {
      return pooled;
    }
  }
  const app = container()[lifetime]('first', { useClass: Lender })[lifetime]('second', { useClass: Lender });
  for (const expected of [['A'], ['A', 'A']]) {
    const fork = app.fork();
    const scope = fork.createScope();
    expect([scope.resolve('first'), scope.resolve('second')]).toEqual([pooled, pooled]);
    await fork.dispose();
    expect(disposed).toEqual(expected);
  }
});

test.each([
  ['each level', (i: number) => [`wide${i}`, `link${i + 1}`]],
  ['each link', (i: number) => [...range(150).map(() => 'leaf'), `link${i + 1}`]],
])('a graph that is as deep as is allowed, and wide at %s, fits the stack', (_, depsOf) => {
  const useFactory = (...deps: number[]) => deps.at(-1)! + 1;
  const app = container()
    .transient('leaf', { useFactory: () => 0 })
    .alias('link997', 'leaf');
  for (const i of range(997)) {
    app.transient(`wide${i}`, { deps: range(150).map(() => 'leaf'), useFactory } as any);
    app.transient(`link${i}`, { deps: depsOf(i), useFactory } as any);
  }
  expect(app.resolve('link0')).toBe(997);
});

test('validate finds a chain too deep though each link was registered after the one below it', () => {
  const app = container().singleton('link0', { useClass: A });
  const addLink = (i: number) => app.singleton(`link${i}`, { deps: [`link${i - 1}`], useClass: A });
  for (let i = 1; i < 1000; i++) addLink(i);
  expect(app.validate()).toBe(app);
  expect(problemsOf(addLink(1000))).toEqual([expect.stringMatching(/^LIMIT_EXCEEDED/)]);
});

test('a scope that holds a scattered few of many keys tells them apart, and forgets one that failed', async () => {
  let broken = true;
  const app = container();
  for (const i of range(200)) {
    const deps = i === 0 ? ['key64', 'key128'] : [];
    app.scoped(`key${i}`, { deps, useAsyncFactory: async () => (i === 0 && broken ? throwing()() : i) } as any);
  }
  // Planned in order, so that these three meet in the scope's table.
  const scope = app.validate().createScope();
  await expect(scope.resolveAsync('key0')).rejects.toMatchObject({ code: 'CONSTRUCTION_FAILED' });
  broken = false;
  expect(await Promise.all([0, 64, 128].map((i) => scope.resolveAsync(`key${i}`)))).toEqual([0, 64, 128]);
});

test('a scope that is waiting for its children to close builds no scoped service', async () => {
  const scope = container().scoped(A).createScope();
  scope.createScope().defer(() => expectThrow(() => scope.resolve(A), 'SCOPE_DISPOSED'));
  await expect(scope.dispose()).resolves.toBeUndefined();
});
