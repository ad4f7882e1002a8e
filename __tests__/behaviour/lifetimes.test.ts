import {
  A,
  B,
  Broken,
  built,
  C,
  container,
  declared,
  disposed,
  expectRejection,
  expectThrow,
  Id,
  LIFETIMES,
  Plain,
  throwing,
  thrownBy,
} from './parts';

test('a singleton belongs to the container, whoever asked first', async () => {
  const app = container().singleton(A);
  const scope = app.createScope();
  const a = scope.resolve(A);
  await scope.dispose();
  expect(disposed).toEqual([]);
  expect(app.resolve(A)).toBe(a);
  expect(app.createScope().resolve(A)).toBe(a);
  await app.dispose();
  expect(disposed).toEqual(['A']);
});

test('each scope has its own scoped instance, nested scopes too', async () => {
  const app = container().scoped(A);
  const outer = app.createScope();
  const inner = outer.createScope();
  const scopes = [outer, inner, app.createScope(), outer, inner];
  expect(scopes.map((scope) => scope.resolve(A).label)).toEqual(['A', 'A2', 'A3', 'A', 'A2']);
  await inner.dispose();
  expect(disposed).toEqual(['A2']);
});

test("a transient belongs to its consumer's owner, or to whatever resolved it", async () => {
  const app = container()
    .transient(A)
    .singleton(B, { deps: [A] })
    .scoped(C, { deps: [A, A] });
  const scope = app.createScope();
  [B, C, A].forEach((key) => scope.resolve(key));
  app.resolve(A);
  await scope.dispose();
  expect(disposed.splice(0)).toEqual(['A4', 'C', 'A3', 'A2']);
  await app.dispose();
  expect(disposed).toEqual(['A5', 'B', 'A']);
});

test('the container resolves nothing scoped, and builds nothing trying', async () => {
  const app = container()
    .scoped(A)
    .supplied(Id)
    .transient(B)
    .transient(C, { deps: [B, A] });
  expectThrow(() => app.resolve(A), 'SCOPE_REQUIRED', ['A']);
  expectThrow(() => app.resolve(Id), 'SCOPE_REQUIRED', ['Id']);
  expectThrow(() => app.resolve(C), 'SCOPE_REQUIRED', ['C', 'A']);
  await expectRejection(app.resolveAsync(C), 'SCOPE_REQUIRED', ['C', 'A']);
  expectThrow(() => app.supply(Id, 1), 'SCOPE_REQUIRED');
  expect(built).toEqual([]);
});

describe.each(['singleton', 'scoped'])('a %s factory', (lifetime) => {
  test.each([undefined, null, 0, '', false])('that gives %p runs once', async (value) => {
    const make = jest.fn(() => value);
    const scope = container()
      .use(declared(lifetime, 'sync', { useFactory: make }))
      .use(declared(lifetime, 'async', { useAsyncFactory: async () => make() }))
      .transient(A, { deps: ['sync', 'async'] })
      .createScope();
    expect((await scope.resolveAsync(A)).deps).toEqual([value, value]);
    expect(scope.resolve(A).deps).toEqual([value, value]);
    expect([scope.resolve('sync'), scope.resolve('async')]).toEqual([value, value]);
    expect(make).toHaveBeenCalledTimes(2);
  });
});

describe('value', () => {
  test.each([undefined, null, 0, '', false, NaN, Promise.resolve(1), { then: throwing() }])('may be %p', (value) => {
    const app = container()
      .value('x', value)
      .transient(A, { deps: ['x'] });
    expect(app.has('x')).toBe(true);
    expect(app.resolve('x')).toBe(value);
    expect(app.resolve(A).deps[0]).toBe(value);
  });

  test('is never disposed, probed or awaited', async () => {
    const get = jest.fn();
    const value = new Proxy({}, { get, has: get, getPrototypeOf: get });
    const app = container()
      .value('x', value)
      .transient(A, { deps: ['x'], init: () => {} });
    expect((await app.resolveAsync(A)).deps[0] === value).toBe(true);
    expect(app.ownerOf(value)).toBeUndefined();
    await app.dispose();
    expect(get).not.toHaveBeenCalled();
  });

  test('with dispose belongs to the container, resolved or not', async () => {
    const a = new A();
    const dispose = jest.fn();
    const app = container()
      .value(A, a, { dispose: true })
      .value('port', 80, { dispose })
      .value(B, new B(), { dispose: false });
    expect(app.ownerOf(a)).toBe(app);
    await app.dispose();
    expect(disposed).toEqual(['A']);
    expect(dispose.mock.calls).toEqual([[80, { status: 'unknown' }]]);
  });

  test('that is refused is not taken over', async () => {
    const app = container().value(A, 1);
    expectThrow(() => app.value(A, new A(), { dispose: true }), 'DUPLICATE_REGISTRATION');
    expectThrow(() => app.value(B, {}, { dispose: true }), 'INVALID_REGISTRATION');
    expect(app.has(B)).toBe(false);
    await app.dispose();
    expect(disposed).toEqual([]);
  });

  test('with dispose is disposed even if it is a fallback that lost, or was overridden', async () => {
    const app = container()
      .value(A, 1)
      .value(A, new A(), { dispose: true, fallback: true })
      .value(B, new B(), { dispose: true })
      .override(B, { useValue: 2 });
    await app.dispose();
    expect(disposed).toEqual(['B', 'A']);
  });
});

describe('alias', () => {
  test.each(LIFETIMES)('is another name for a %s, and owns nothing', async (lifetime) => {
    const app = container().alias('second', 'first').alias('first', A)[lifetime](A);
    const scope = app.createScope();
    expect(scope.resolve('second') === scope.resolve(A)).toBe(lifetime !== 'transient');
    await app.dispose();
    expect(disposed).toEqual(lifetime === 'transient' ? ['A2', 'A'] : ['A']);
  });

  test('is checked like any other edge', () => {
    const app = container()
      .alias('x', 'missing')
      .alias('self', 'self')
      .scoped(A)
      .alias('a', A)
      .singleton(B, { deps: ['a'] });
    expectThrow(() => app.resolve('x'), 'NOT_REGISTERED', ['x', 'missing']);
    expectThrow(() => app.resolve('self'), 'CIRCULAR_DEPENDENCY', ['self', 'self']);
    expectThrow(() => app.resolve(B), 'CAPTIVE_DEPENDENCY', ['B', 'a', 'A']);
  });
});

describe('supplied', () => {
  test('is seen by nested scopes, which may supply their own', () => {
    const outer = container()
      .supplied(Id)
      .scoped(A, { deps: [Id] })
      .createScope();
    expect(outer.supply(Id, 'outer')).toBe(outer);
    expect(outer.createScope().createScope().resolve(A).deps).toEqual(['outer']);
    expect(outer.createScope().supply(Id, undefined).resolve(A).deps).toEqual([undefined]);
    expect(outer.resolve(Id)).toBe('outer');
  });

  test('must be supplied, once', () => {
    const scope = container()
      .supplied(Id)
      .scoped(A, { deps: [Id] })
      .createScope();
    expectThrow(() => scope.resolve(A), 'NOT_SUPPLIED', ['A', 'Id']);
    scope.supply(Id, undefined);
    expectThrow(() => scope.supply(Id, 2), 'INVALID_ARGUMENT');
    expect(scope.resolve(A).deps).toEqual([undefined]);
  });

  test('is borrowed, even when a factory returns it', async () => {
    const scope = container()
      .supplied(A)
      .scoped('same', { deps: [A], useFactory: (a) => a })
      .createScope();
    const a = scope.supply(A, new A()).resolve('same');
    expect(scope.ownerOf(a)).toBeUndefined();
    await scope.dispose();
    expect(disposed).toEqual([]);
  });

  test('is the only kind of key that a scope takes', () => {
    const scope = container().scoped(A).createScope();
    expectThrow(() => scope.supply(A, 1), 'INVALID_ARGUMENT');
    expectThrow(() => scope.supply(Id, 1), 'NOT_REGISTERED');
  });
});

test('a scope keeps many instances apart, through failures', () => {
  const keys = Array.from({ length: 100 }, (_, i) => `key${i}`);
  const app = container();
  for (const key of keys)
    app.scoped(key, { useFactory: () => ({ key }) }).scoped(`broken ${key}`, { deps: [key], useFactory: throwing() });
  const scope = app.createScope();
  const instances = keys.map((key) => (thrownBy(() => scope.resolve(`broken ${key}`)), scope.resolve(key)));
  expect(instances.map(({ key }) => key)).toEqual(keys);
  expect(keys.filter((key, i) => scope.resolve(key) !== instances[i] || scope.ownerOf(instances[i]) !== scope)).toEqual(
    [],
  );
  expect(new Set(keys.map((key) => thrownBy(() => scope.resolve(`broken ${key}`)).code))).toEqual(
    new Set(['CONSTRUCTION_FAILED']),
  );
});

test('a failure leaves every other instance of a scope in place', () => {
  const app = container();
  const keys = Array.from({ length: 16 }, (_, i) => [`fine ${i}`, `broken ${i}`]);
  for (const [fine, broken] of keys) app.scoped(fine, { useClass: Plain }).scoped(broken, { useClass: Broken });
  const scope = app.createScope();
  const instances = keys.map(([fine]) => scope.resolve(fine));
  for (const [, broken] of [...keys, ...keys]) expectThrow(() => scope.resolve(broken), 'CONSTRUCTION_FAILED');
  expect(keys.filter(([fine], i) => scope.resolve(fine) !== instances[i])).toEqual([]);
});
