import { all, Container, factory, forwardRef, lazy, optional, owned, Scope, ScopeSignal, shared } from 'tenure-di';
import { expectAdvice } from '../support/production';
import {
  A,
  after,
  B,
  Broken,
  built,
  C,
  container,
  D,
  E,
  expectRejection,
  expectThrow,
  gate,
  Id,
  soon,
  throwing,
  thrownBy,
  turn,
} from './parts';

describe('optional', () => {
  test('gives the instance, or undefined for a key that is not registered', async () => {
    const app = container()
      .singleton(A)
      .transient(C, { deps: [optional(A), optional(B)] });
    expect(app.resolve(C).deps).toEqual([app.resolve(A), undefined]);
    expect(app.resolve(optional(A))).toBe(app.resolve(A));
    expect(app.resolve(optional(B))).toBeUndefined();
    expect(await app.resolveAsync(optional(B))).toBeUndefined();
  });

  test('gives undefined for a supplied key that was not supplied', () => {
    const app = container()
      .supplied(Id)
      .transient(A, { deps: [optional(Id)] });
    expect(app.createScope().resolve(A).deps).toEqual([undefined]);
    expect(app.createScope().supply(Id, 1).resolve(A).deps).toEqual([1]);
    expect(app.resolve(optional(Id))).toBeUndefined();
  });

  test('hides no other error', () => {
    const app = container()
      .transient(A, { deps: ['missing'] })
      .transient(Broken)
      .scoped(B)
      .supplied(Id)
      .scoped(C, { deps: [Id] })
      .singleton(D, { useAsyncFactory: soon(D) })
      .singleton(E, { deps: [optional(Id)] });
    expectThrow(() => app.resolve(optional(A)), 'NOT_REGISTERED', ['A', 'missing']);
    expectThrow(() => app.resolve(optional(Broken)), 'CONSTRUCTION_FAILED', ['Broken']);
    expectThrow(() => app.resolve(optional(B)), 'SCOPE_REQUIRED', ['B']);
    expectThrow(() => app.createScope().resolve(optional(C)), 'NOT_SUPPLIED', ['C', 'Id']);
    expectThrow(() => app.resolve(optional(D)), 'ASYNC_REQUIRED', ['D']);
    expectThrow(() => app.resolve(E), 'CAPTIVE_DEPENDENCY', ['E', 'Id']);
  });

  test('sees through an alias of a supplied key', () => {
    const app = container().supplied(Id).alias('user', Id);
    expect(app.createScope().resolve(optional('user'))).toBeUndefined();
    expect(app.createScope().supply(Id, 1).resolve(optional('user'))).toBe(1);
  });
});

describe('all', () => {
  test('gives every registration in order, each with its own lifetime', () => {
    const scope = container()
      .transient('x', { useClass: A, multi: true })
      .value('x', 7, { multi: true })
      .scoped('x', { useClass: B, multi: true })
      .singleton(C)
      .alias('x', C, { multi: true })
      .createScope();
    const labels = () => scope.resolve(all('x')).map((each) => each.label ?? each);
    expect(labels()).toEqual(['A', 7, 'B', 'C']);
    expect(labels()).toEqual(['A2', 7, 'B', 'C']);
  });

  test('gives a new array each time, empty if there is no registration', () => {
    const app = container()
      .value('one', 1)
      .transient(A, { deps: [all('one'), all('none')] });
    app.resolve(A).deps.forEach((list) => list.push('extra'));
    app.resolve(all('none')).push('extra');
    expect(app.resolve(A).deps).toEqual([[1], []]);
    expect(app.resolve(all('none'))).toEqual([]);
  });

  test('keeps the order of registration when members finish in another', async () => {
    const slow = gate();
    const app = container()
      .singleton('x', { useAsyncFactory: after(slow.promise, A), multi: true })
      .singleton('x', { useAsyncFactory: soon(B), multi: true })
      .value('x', { label: 'value' }, { multi: true });
    const list = app.resolveAsync(all('x'));
    await turn();
    slow.open();
    expect((await list).map((each) => each.label)).toEqual(['A', 'B', 'value']);
    expect(built).toEqual(['B', 'A']);
  });

  test('is the only way to read a multi key', () => {
    const app = container().value('x', 1, { multi: true });
    expect(app.has('x')).toBe(true);
    expectThrow(() => app.resolve('x'), 'NOT_REGISTERED', ['x']);
    expectThrow(() => app.resolve(optional('x')), 'NOT_REGISTERED', ['x']);
  });
});

describe('lazy', () => {
  test('resolves on the first call, and remembers', async () => {
    const app = container()
      .transient(A)
      .transient(B, { deps: [lazy(A)] });
    const [getA] = app.resolve(B).deps;
    expect(built).toEqual(['B']);
    expect(getA()).toBe(getA());
    expect(await getA.async()).toBe(getA());
    expect(app.resolve(lazy(A))().label).toBe('A2');
  });

  test('remembers undefined', () => {
    const useFactory = jest.fn();
    const get = container().transient('x', { useFactory }).resolve(lazy('x'));
    expect([get(), get()]).toEqual([undefined, undefined]);
    expect(useFactory).toHaveBeenCalledTimes(1);
  });

  test('does not remember a failure', async () => {
    const useFactory = jest
      .fn(() => 'fine')
      .mockImplementationOnce(throwing())
      .mockImplementationOnce(throwing());
    const get = container().transient('x', { useFactory }).resolve(lazy('x'));
    expectThrow(get, 'CONSTRUCTION_FAILED', ['x']);
    await expectRejection(get.async(), 'CONSTRUCTION_FAILED', ['x']);
    expect(await get.async()).toBe('fine');
  });

  test("resolves from the holder's owner, not from the scope that asked", async () => {
    const app = container()
      .transient(A)
      .singleton(B, { deps: [lazy(A)] });
    const scope = app.createScope();
    const [getA] = scope.resolve(B).deps;
    await scope.dispose();
    expect(app.ownerOf(getA())).toBe(app);
  });

  test('breaks a cycle', () => {
    const app = container()
      .singleton(A, { deps: [lazy(B)] })
      .singleton(B, { deps: [A] })
      .validate();
    const a = app.resolve(A);
    expect(a.deps[0]().deps[0]).toBe(a);
  });

  test('has .async, whose concurrent callers share one transient', async () => {
    const get = container()
      .transient(A, { useAsyncFactory: soon(A) })
      .resolve(lazy(A));
    expectThrow(get, 'ASYNC_REQUIRED', ['A']);
    const [first, second] = await Promise.all([get.async(), get.async()]);
    expect(second).toBe(first);
    expect(get()).toBe(first);
    expect(built).toEqual(['A']);
  });

  test('gives nothing once its owner has closed, called before or not', async () => {
    const scope = container().scoped(A).scoped(B).createScope();
    const [getA, getB] = [scope.resolve(lazy(A)), scope.resolve(lazy(B))];
    getA();
    await scope.dispose();
    expectThrow(getA, 'SCOPE_DISPOSED');
    expectThrow(getB, 'SCOPE_DISPOSED');
    await expectRejection(getA.async(), 'SCOPE_DISPOSED');
    await expectRejection(getB.async(), 'SCOPE_DISPOSED');
  });
});

describe('forwardRef', () => {
  test('is read when the graph is planned', () => {
    const read = jest.fn(() => A);
    const app = container()
      .transient(B, { deps: [forwardRef(read)] })
      .singleton(A);
    expect(read).not.toHaveBeenCalled();
    expect(app.resolve(B).deps[0]).toBe(app.resolve(forwardRef(read)));
  });

  test('nests in every other form', () => {
    const [ref, id] = [forwardRef(() => A), forwardRef(() => Id)];
    const scope = container()
      .supplied(Id)
      .transient(A, { deps: [id] })
      .createScope()
      .supply(Id, 0);
    const instances = [
      scope.resolve(optional(ref)),
      scope.resolve(all(ref))[0],
      scope.resolve(lazy(ref))(),
      scope.resolve(owned(ref)).value,
      scope.resolve(factory(ref, [id]))(1),
      scope.resolve(factory(owned(ref), [id]))(2).value,
      scope.resolve(shared(ref, id))(3).value,
    ];
    expect(instances.map((a) => a.deps[0])).toEqual([0, 0, 0, 0, 1, 2, 3]);
  });

  test('does not break a cycle', () => {
    const app = container()
      .singleton(A, { deps: [forwardRef(() => B)] })
      .singleton(B, { deps: [A] });
    expectThrow(() => app.resolve(A), 'CIRCULAR_DEPENDENCY', ['A', 'B', 'A']);
  });

  test.each([() => undefined, throwing()])('must give a key', (read) => {
    const app = container().singleton(A, { deps: [forwardRef(read)] });
    expectThrow(() => app.resolve(A), 'INVALID_REGISTRATION');
  });
});

describe('Scope and ScopeSignal', () => {
  const deps = [Scope, ScopeSignal];

  test("Scope is the consumer's owner", () => {
    const app = container()
      .singleton(A, { deps })
      .scoped(B, { deps })
      .transient(C, { deps })
      .singleton(D, { deps: [C] });
    const scope = app.createScope();
    expect(scope.resolve(A).deps[0]).toBe(app);
    expect(scope.resolve(B).deps[0]).toBe(scope);
    expect(scope.resolve(C).deps[0]).toBe(scope);
    expect(scope.resolve(D).deps[0].deps[0]).toBe(app);
    expect(scope.resolve(Scope)).toBe(scope);
    expect(app.resolve(Scope)).toBe(app);
  });

  test("ScopeSignal aborts with the consumer's owner", async () => {
    const app = container().singleton(A, { deps }).scoped(B, { deps });
    const scope = app.createScope();
    const signals = [scope.resolve(A).deps[1], scope.resolve(B).deps[1]];
    expect(scope.resolve(ScopeSignal)).toBe(signals[1]);
    expect(signals.map((signal) => signal.aborted)).toEqual([false, false]);
    await scope.dispose();
    expect(signals.map((signal) => signal.aborted)).toEqual([false, true]);
    await app.dispose();
    expect(signals[0].aborted).toBe(true);
  });
});

test('the built-in keys are always there, for has and for modifiers', () => {
  const scope = container().createScope();
  expect([scope.has(Scope), scope.has(ScopeSignal), scope.has(Container)]).toEqual([true, true, false]);
  for (const got of [scope.resolve(optional(Scope)), scope.resolve(all(Scope))[0], scope.resolve(lazy(Scope))()])
    expect(got).toBe(scope);
});

test('lazy takes any other dependency', () => {
  const app = container().scoped(A).value('x', 1);
  expect([
    app.resolve(lazy(all('x')))(),
    app.resolve(lazy(optional('y')))(),
    app.resolve(lazy(owned(A)))().value.label,
  ]).toEqual([[1], undefined, 'A']);
});

test('a lazy gives nothing once its private scope has closed, though the singleton lives on', async () => {
  const handle = container()
    .singleton(A)
    .scoped(B, { deps: [lazy(A)] })
    .resolve(owned(B));
  const [get] = handle.value.deps;
  get();
  await handle.dispose();
  expectThrow(get, 'SCOPE_DISPOSED', ['A']);
});

test('a lazy function whose value has been disposed points to factory', async () => {
  const get = container()
    .transient(A)
    .resolve(lazy(owned(A)));
  await get().dispose();
  expectAdvice(expectThrow(get, 'SCOPE_DISPOSED').message, 'Use factory() to get a new one for each call.');
});

test.each([owned, factory, (key) => shared(key, Id)])('%p reports a forwardRef that leads nowhere', (modifier) => {
  const key = forwardRef(() => undefined);
  const app = container().supplied(Id);
  expect(thrownBy(() => app.resolve(modifier(key))).message).toBe(thrownBy(() => app.resolve(key)).message);
});

test.each([lazy(A), all(A), 7])('factory refuses %p as its key', (target) => {
  expectThrow(() => container().transient(A).resolve(factory(target)), 'INVALID_REGISTRATION');
});

test('owned reports an alias of a key that is not registered', () => {
  const error = expectThrow(() => container().alias('name', A).resolve(owned('name')), 'INVALID_REGISTRATION');
  expect(error.message).toContain('it leads to no registration');
});
