import { create, inject, keyed, named, scoped, singleton, transient } from 'tenure-di';
import { A, B, container, disposed, expectThrow, Part, Plain, warnings } from '../behaviour/parts';

@singleton()
class Clock {}

describe("deps: 'declared'", () => {
  @singleton({ deps: [A] })
  class Impl extends Plain {
    @inject(B) b!: B;
  }

  test("takes the class's own declaration, or its parent's", () => {
    const app = container()
      .singleton(A)
      .singleton(B)
      .scoped('own', { useClass: Impl, deps: 'declared' })
      .scoped('inherited', { useClass: class extends Impl {}, deps: 'declared' });
    for (const key of ['own', 'inherited'])
      expect(app.createScope().resolve(key)).toMatchObject({ deps: [app.resolve(A)], b: app.resolve(B) });
    expect(warnings).toEqual([]);
  });

  test('is refused for a class that has none and needs one, and for a factory', () => {
    class Needy {
      constructor(readonly a: A) {}
    }
    const register = (provider) => container().singleton('key', { ...provider, deps: 'declared' });
    expectThrow(() => register({ useClass: Needy }), 'INVALID_REGISTRATION');
    expectThrow(() => register({ useFactory: () => 0 }), 'INVALID_REGISTRATION');
    expect(register({ useClass: Plain }).resolve('key').deps).toEqual([]);
  });

  test('is refused, and not only warned of, where an inherited constructor needs one', () => {
    class Base {
      constructor(readonly a: A) {}
    }
    expectThrow(() => container().singleton(class extends Base {}, { deps: 'declared' }), 'INVALID_REGISTRATION');
  });
});

test('a decorator takes an object of deps, and initSync runs after the fields are set', () => {
  @transient({ deps: { clock: Clock }, initSync: (it) => it.ready() })
  class Report extends Plain {
    @inject(Clock) clock!: Clock;
    sawField = false;
    ready() {
      this.sawField = this.clock instanceof Clock;
    }
  }
  const app = container().register(Report);
  expect(app.resolve(Report)).toMatchObject({ deps: [{ clock: app.resolve(Clock) }], sawField: true });
});

test('create follows the decorator, but as a transient', async () => {
  @scoped({ deps: [Clock], dispose: () => void disposed.push('by hook') })
  class Job extends Part {}
  const app = container().register(Clock);
  await app.withScope((scope) => {
    expect(scope.resolve(create(Job))).not.toBe(scope.resolve(create(Job)));
    expect(scope.resolve(create(Job, { deps: [] })).deps).toEqual([]);
  });
  expect([disposed, warnings]).toEqual([['by hook', 'by hook', 'by hook'], []]);
});

test('register reaches decorated classes through create and keyed, and not the created class', () => {
  @singleton()
  class Member {}
  @transient({ deps: [Clock] })
  class Job extends Plain {}
  @singleton({ deps: [create(Job), keyed('tool')] })
  class Root extends Plain {}
  const app = container().alias(named('tool', 'a'), Member).register(Root).validate();
  expect([Clock, Member, Job].map((key) => app.has(key))).toEqual([true, true, false]);
});

test('with sealing by key, classes are registered as their modules load', () => {
  @singleton({ deps: [Clock] })
  class First extends Plain {}
  @singleton({ deps: [Clock, First] })
  class Second extends Plain {}
  const app = container({ sealing: 'byKey' }).register(First);
  const first = app.resolve(First);
  const { deps } = app.register(Second).resolve(Second);
  expect(deps[0]).toBe(first.deps[0]);
  expect(deps[1]).toBe(first);
});

test('a provider keeps the fields that it has from a class', async () => {
  @transient()
  class Job {}
  class Provider {
    useClass = Job;
    dispose() {
      disposed.push('by provider');
    }
  }
  const app = container().transient(A).override(A, new Provider());
  await app.withScope((scope) => [scope.resolve(A), scope.resolve(create(Job, new Provider()))]);
  expect(disposed).toEqual(['by provider', 'by provider']);
});

test('with sealing by key, a class that would bring in a sealed key is refused', () => {
  @singleton({ provides: named('tool', 'late') })
  class Late {}
  @singleton({ deps: [Late] })
  class User extends Plain {}
  const app = container({ sealing: 'byKey' });
  expect(app.resolve(keyed('tool')).names).toEqual([]);
  expectThrow(() => app.register(User), 'CONTAINER_SEALED', ['tool["late"]']);
  expect(app.has(User)).toBe(false);
});

test("create keeps a decorator's factory, unless the provider has a way of its own", () => {
  @transient({ useFactory: () => Object.assign(new Job(), { byFactory: true }), initSync: (it) => (it.hooked = true) })
  class Job {}
  const app = container();
  expect({ ...app.resolve(create(Job, { dispose: false })) }).toEqual({ byFactory: true, hooked: true });
  expect({ ...app.resolve(create(Job, { useFactory: () => new Job() })) }).toEqual({});
});

test('create takes deps and init from the decorator', async () => {
  @transient({ deps: [B], init: (job: any) => void (job.isReady = true) })
  class Job extends Plain {}
  expect(await container().transient(B).resolveAsync(create(Job))).toEqual({ deps: [expect.any(B)], isReady: true });
});

test.each([[null], ['text'], [7]])('create refuses %p as the provider of a decorated class', (provider) => {
  expectThrow(() => create(Clock, provider), 'INVALID_REGISTRATION');
});
