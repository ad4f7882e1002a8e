import { all, factory, lazy, optional, owned, singleton, token, type Container } from 'tenure-di';
import { expectAdvice, expectWarning, inDevelopment, IS_PRODUCTION } from '../support/production';
import { A, B, built, C, container, D, disposed, expectThrow, Id, Part, problemsOf, turn, warnings } from './parts';

const NOTHING = { useFactory: (inner: unknown) => inner };

describe("a factory's argument", () => {
  const withAlias = () =>
    container()
      .supplied('id')
      .transient(A, { deps: ['id'] })
      .alias('api', A);
  const make = (app: Container, key = 'api') =>
    app
      .createScope()
      .supply('id', 'scope')
      .resolve(factory(key, ['id']));

  test('reaches every layer of a wrapped alias', async () => {
    const app = withAlias()
      .decorate(A, { useClass: B, deps: ['id'] })
      .decorate('api', { useClass: C, deps: ['id'] })
      .alias('outer', 'api')
      .decorate('outer', { useClass: D, deps: ['id'] });
    const layers = { deps: [{ deps: [{ deps: [{ deps: [1] }, 1] }, 1] }, 1] };
    expect(make(app, 'outer')(1)).toMatchObject(layers);
    expect(await make(app, 'outer').async(1)).toMatchObject(layers);
  });

  test('may be taken only by what is behind the wrapped alias, for a singleton too', () => {
    const app = withAlias()
      .decorate('api', { useClass: B })
      .singleton(C, { deps: [factory('api', ['id'])] });
    expect(app.resolve(C).deps[0](1).deps[0].deps).toEqual([1]);
  });

  test('is accepted by the override of an alias, whether that takes it or not', () => {
    expect(make(withAlias().override('api', { useClass: B, deps: ['id'] }))(1).deps).toEqual([1]);
    expect(make(withAlias().override('api', { useClass: B }))(1).label).toBe('B2');
    expect(make(withAlias().override('api', { useValue: 'fake' }))(1)).toBe('fake');
  });

  test('is found behind several wrapped aliases of its key', () => {
    const app = container()
      .supplied('id')
      .decorate('id', NOTHING)
      .alias('user', 'id')
      .decorate('user', NOTHING)
      .transient('api', { useClass: A, deps: ['user'] });
    expect(make(app)(1).deps).toEqual([1]);
    expect(app.createScope().resolve(optional('user'))).toBeUndefined();
    expect(app.createScope().supply('user', 2).resolve('id')).toBe(2);
  });

  describe.each([
    ['useValue', { useValue: 'mock' }],
    ['useFactory', { useFactory: () => 'mock' }],
  ])('gives way to an override with %s', (_, provider) => {
    test.each(['id', 'middle', 'user'])('of %s, as in a private scope', (key) => {
      const app = container()
        .supplied('id')
        .alias('middle', 'id')
        .alias('user', 'middle')
        .transient(A, { deps: ['user'] })
        .override(key, provider)
        .decorate(key, NOTHING);
      expect(app.resolve(factory(A, ['id']))(1).deps).toEqual(['mock']);
      expect(app.resolve(factory(owned(A), ['id']))(1).value.deps).toEqual(['mock']);
      expect(app.createScope().resolve(optional('user'))).toBe('mock');
    });
  });

  test('does not hide a circle of wrapped aliases', () => {
    const app = container()
      .supplied('id')
      .alias('api', 'other')
      .alias('other', 'api')
      .decorate('api', { useClass: A, deps: ['id'] })
      .decorate('other', NOTHING);
    expectThrow(() => make(app), 'CIRCULAR_DEPENDENCY');
  });

  test('does not pick a member for an alias of a multi key', () => {
    const app = container()
      .supplied('id')
      .transient(A, { deps: ['id'], multi: true })
      .alias('api', A);
    expectThrow(() => make(app), 'NOT_REGISTERED');
  });
});

describe('start, after an override', () => {
  const Mailer = token<Part>('Mailer');
  @singleton({ init: turn })
  class Socket extends Part {}
  @singleton({ provides: Mailer, deps: [Socket], init: turn })
  class Smtp extends Part {}
  const fake = { useValue: {} as Part };

  test('builds neither the class that provided the key, nor the classes that only it reached', async () => {
    const app = container().register(Smtp);
    await app.fork().override(Mailer, fake).start();
    await app.fork().override(Smtp, fake).start();
    await app.createChild().override(Mailer, fake).start();
    await app.createChild().fork().override(Mailer, fake).start();
    expect(built).toEqual([]);
    await app.start();
    expect(built).toEqual(['Socket', 'Smtp']);
  });

  test.each<[string, (app: Container) => Container]>([
    ['a consumer', (app) => app.scoped(A, { deps: [Smtp] })],
    ['a lazy', (app) => app.transient(A, { deps: [lazy(Smtp)] })],
    ['another alias', (app) => app.alias('other', Smtp)],
    ['the override', (app) => app.override(Mailer, { deps: [lazy(Smtp)], useFactory: () => ({}) as Part })],
  ])('builds them if %s reaches the class', async (_, reach) => {
    await reach(container().register(Smtp).override(Mailer, fake)).start();
    expect(built).toEqual(['Socket', 'Smtp']);
  });

  test('builds what was registered in its own right', async () => {
    await container().register(Smtp, Socket).override(Mailer, fake).start();
    expect(built).toEqual(['Socket']);
  });

  test('leaves the class to be resolved by its own key', async () => {
    const app = container().register(Smtp).override(Mailer, fake);
    await app.start();
    expect(await app.resolveAsync(Smtp)).toBeInstanceOf(Smtp);
  });

  test('treats written aliases alike: chained, wrapped or multi', async () => {
    await container()
      .singleton(A, { init: turn })
      .decorate(A, { useClass: D })
      .alias('a', A)
      .singleton(B, { eager: true })
      .alias('x', 'a', { multi: true })
      .alias('x', B, { multi: true })
      .decorate('x', NOTHING)
      .override('x', fake)
      .start();
    expect(built).toEqual([]);
  });

  test('builds the override of an alias in the place of its eager target', async () => {
    await container().singleton(A, { eager: true }).alias('a', A).override('a', { useClass: B }).start();
    expect(built).toEqual(['B']);
  });
});

describe('an override with init', () => {
  test('is async, and is built by start with its own init only', async () => {
    const real = jest.fn();
    const init = jest.fn(turn);
    const app = container()
      .singleton(A, { init: real })
      .transient(C, { deps: [A] })
      .fork()
      .override(A, { useClass: B, init });
    expectThrow(() => app.resolve(C), 'ASYNC_REQUIRED', ['C', 'A']);
    await app.start();
    expect(init.mock.calls).toEqual([[app.resolve(C).deps[0]]]);
    expect(real).not.toHaveBeenCalled();
  });

  test.each(['scoped', 'transient'] as const)('makes a %s async, and is rolled back if it fails', async (lifetime) => {
    const init = () => Promise.reject(new Error('down'));
    const scope = container()[lifetime](A).override(A, { useClass: B, init }).createScope();
    expectThrow(() => scope.resolve(A), 'ASYNC_REQUIRED', ['A']);
    await expect(scope.resolveAsync(A)).rejects.toMatchObject({ code: 'CONSTRUCTION_FAILED' });
    expect(disposed).toEqual(['B']);
  });

  test('is started in the place of a value, and under a wrapper', async () => {
    const app = container().value('x', 1).override('x', { useClass: A, init: turn }).decorate('x', { useClass: B });
    await app.start();
    expect(built).toEqual(['A', 'B']);
  });
});

describe("a parent's wrapper around an alias", () => {
  const parent = () => container().singleton(A).alias('a', A).decorate('a', { useClass: D });

  test.each<[string, (child: Container) => Container]>([
    ['shadows', (child) => child.singleton(A, { useClass: B })],
    ['overrides', (child) => child.override(A, { useClass: B })],
    ['wraps', (child) => child.decorate(A, { useClass: B })],
  ])('goes around the target of a child that %s it', (_, change) => {
    const app = parent();
    const child = change(app.createChild());
    expect(child.resolve('a').deps[0]).toBe(child.resolve(A));
    expect(app.resolve('a').deps[0]).toBe(app.resolve(A));
    expect(warnings).toEqual([]);
  });

  test("takes the lifetime of the child's target, and is shared with any other child", () => {
    const app = parent();
    const child = app.createChild().transient(A);
    expect(child.resolve('a')).not.toBe(child.resolve('a'));
    expect(app.createChild().value('x', 1).resolve('a')).toBe(app.resolve('a'));
  });
});

test('a fork of a child builds an override once, though the child wrapped the key', () => {
  const fork = container()
    .singleton(A)
    .singleton(B, { deps: [A] })
    .createChild()
    .decorate(A, { useClass: D })
    .fork()
    .override(A, { useClass: C });
  expect(fork.resolve(A)).toBe(fork.resolve(B).deps[0]);
  expect([built, warnings]).toEqual([['C', 'B'], []]);
});

describe("a child's override", () => {
  const parent = () =>
    container()
      .singleton(A)
      .alias('a', A)
      .transient(B, { deps: [lazy('a')] })
      .singleton(C, { deps: [B] });

  test("does not reach the parent's singletons, and says so once", () => {
    const app = parent();
    for (const fake of ['one', 'two']) {
      const child = app.createChild().createChild().override(A, { useValue: fake });
      expect([child.resolve(A), child.resolve(C).deps[0].deps[0]().label]).toEqual([fake, 'A']);
    }
    expect(warnings).toMatchObject(inDevelopment({ code: 'SUSPECT_REGISTRATION', path: ['A'] }));
    expectWarning(warnings, /singleton C keeps the real one[^]*fork\(\)/);
  });

  test('says so on validate', () => {
    parent().createChild().override(A, { useValue: 1 }).validate();
    expect(warnings).toHaveLength(IS_PRODUCTION ? 0 : 1);
  });

  test.each<[string, (app: Container) => Container]>([
    ['the child registers the key', (app) => app.createChild().value(A, new A())],
    ['it is made in a fork', (app) => app.createChild().fork().override(A, { useValue: 1 })],
    ['no singleton holds the key', (app) => app.createChild().override(C, { useValue: 1 })],
    ['the holder goes too', (app) => app.createChild().override(A, { useValue: 1 }).override(C, { useValue: 2 })],
    ["it replaces the child's own", (app) => app.createChild().singleton(A).override(A, { useValue: 1 })],
  ])('is quiet where %s', (_, derive) => {
    derive(parent()).validate().resolve(C);
    expect(warnings).toEqual([]);
  });
});

describe("a parent's wrapper", () => {
  const wrapped = () => container().decorate('x', { useFactory: (x) => `<${x}>` });

  test.each<[string, () => Container, boolean, string[]]>([
    ['shadows', () => wrapped().value('x', 'parent'), false, ['child']],
    ['alone has', wrapped, false, ['child']],
    ['adds to', () => wrapped().value('x', 'parent', { multi: true }), true, ['<parent>', 'child']],
  ])('does not go around a key that the child %s, and says so once', (_, parent, multi, expected) => {
    const app = parent();
    for (let i = 0; i < 2; i++)
      expect(app.createChild().value('x', 'child', { multi }).resolve(all('x'))).toEqual(expected);
    expect(warnings).toMatchObject(inDevelopment({ code: 'SUSPECT_REGISTRATION', path: ['x'] }));
    expectWarning(warnings, 'decorate(');
  });

  test.each<[string, (child: Container) => Container]>([
    ['wraps its own', (child) => child.value('x', 1).decorate('x', NOTHING)],
    ['overrides the key', (child) => child.override('x', { useValue: 1 })],
    ['has only a fallback', (child) => child.value('x', 1, { fallback: true })],
    ['leaves the key alone', (child) => child.value('y', 1)],
  ])('is quiet where the child %s', (_, change) => {
    change(wrapped().value('x', 0).createChild()).validate().createChild().resolve('x');
    expect(warnings).toEqual([]);
  });
});

describe('a miss', () => {
  const missOf = (action: () => unknown) => expectThrow(action, 'NOT_REGISTERED').message;

  test('names the subclasses that are registered', () => {
    class Deep extends A {}
    const app = container().singleton(Deep).value(Id, 1);
    expectAdvice(
      missOf(() => app.resolve(Part)),
      /Its subclass Deep is registered.*alias\(Part, Deep\)/,
    );
    expectAdvice(
      missOf(() => app.fork().singleton(B).resolve(Part)),
      'subclasses Deep and B are',
    );
    expectAdvice(
      missOf(() => app.fork().override(A, { useValue: 1 })),
      'subclass Deep',
    );
    expect(missOf(() => app.resolve(B))).not.toContain('subclass');
  });

  test('says that only a child has the key, while that is so', async () => {
    const app = container().singleton(A, { deps: ['x'] });
    const child = app.createChild().createChild().value('x', 1);
    for (const from of [app, child, child.fork()])
      expectAdvice(
        missOf(() => from.resolve(A)),
        'Only a child',
      );
    expectAdvice(
      missOf(() => app.createScope().resolve('x')),
      'Only a child',
    );
    expect(problemsOf(child)).toEqual(['NOT_REGISTERED: A > x']);
    await child.dispose();
    expect(missOf(() => app.resolve(A))).not.toContain('child');
  });
});
