/** The edges of the warnings about other people's objects: a false alarm is a fault, as a missed one is. */
import { PassThrough, Writable } from 'node:stream';
import { all, lazy, Scope, scoped, type Container } from 'tenure-di';
import { inDevelopment } from '../support/production';
import { A, container, declared, disposed, Plain, resource, throwing, warnings } from './parts';

/** The first paragraph of each warning. */
const problems = () => warnings.map(({ message }) => message.split('\n')[0]);
const leftOpen = (name: string) => `${name} has close(), but no disposer, so it will be left open.`;
const viewOf = (source: string) =>
  `it looks like a view of ${source}, which outlives it. Disposing the view may end what the two share.`;
const UNFLUSHED = "it is a writable stream. Node's own disposer destroys it, and what is still buffered is lost.";

const build = (app: Container) => app.createScope().resolveAsync('it');

class Client {
  close(): void {}
}

describe('an ending with no disposer', () => {
  test.each<[string, (app: Container) => unknown]>([
    [
      'beside dependencies that have nothing to do with it',
      (app) =>
        app
          .value('none', null)
          .scoped(Plain)
          .scoped('it', { deps: ['none', Plain], useFactory: (..._) => new Client() }),
    ],
    [
      'beside another client',
      (app) => app.value(Client, new Client()).scoped('it', { deps: [Client], useFactory: (_) => new Client() }),
    ],
    [
      'that a wrapper adds',
      (app) => app.scoped('it', { useClass: Plain }).decorate('it', { useFactory: (_) => new Client() }),
    ],
    [
      'on a stream of another library',
      (app) => app.scoped('it', { useFactory: () => ({ cork() {}, close() {}, writableFinished: false }) }),
    ],
    [
      'that only the instance has',
      (app) =>
        app.scoped('it', {
          useClass: class {
            close = () => {};
          },
        }),
    ],
    [
      'in a class that keeps its dependency in a field',
      (app) =>
        app.scoped(Plain).scoped('it', {
          deps: [Plain],
          useClass: class extends Plain {
            close() {}
          },
        }),
    ],
  ])('is seen %s', async (_, setUp) => {
    const app = container();
    setUp(app);
    await build(app);
    expect(problems()).toEqual(inDevelopment(leftOpen('it')));
  });

  test('is not seen in a wrapper that only has the methods of what it wraps', async () => {
    const app = container()
      .scoped('it', { useClass: Client, dispose: 'close' })
      .decorate('it', { useFactory: (inner) => ({ close: () => inner.close() }) });
    await build(app.validate());
    expect(warnings).toEqual([]);
  });

  test('is not seen in a proxy of a dependency, nor in a frozen dependency that is handed on', async () => {
    const frozen = Object.freeze({ close() {} });
    for (const useFactory of [(it) => new Proxy(it, {}), (it) => it])
      for (const client of [new Client(), frozen])
        await build(
          container()
            .singleton('client', { useFactory: () => client, dispose: 'close' })
            .scoped('it', { deps: ['client'], useFactory }),
        );
    expect(warnings).toEqual([]);
  });

  test('is not looked for behind a getter', async () => {
    const get = jest.fn(() => () => {});
    class Lazily {}
    Object.defineProperty(Lazily.prototype, 'close', { get });
    await build(container().scoped('it', { useClass: Lazily }).validate());
    expect([get.mock.calls, warnings]).toEqual([[], []]);
  });

  test('is seen past a field of the same kind of name, and through a proxy that supplies it', async () => {
    const supplied = new Proxy(
      {},
      { has: (_, name) => name === 'close', get: (_, name) => (name === 'close' ? () => {} : undefined) },
    );
    for (const instance of [{ release: '', close() {} }, supplied])
      await build(container().scoped('it', { useFactory: () => instance }));
    expect(problems()).toEqual(inDevelopment(leftOpen('it'), leftOpen('it')));
  });

  test('is not seen in an object that refuses to be looked at', async () => {
    const shy = new Proxy(new Client(), { has: throwing() });
    expect(await build(container().scoped('it', { useFactory: () => shy }))).toBe(shy);
    expect(warnings).toEqual([]);
  });
});

describe('validate, which has no instance to look at,', () => {
  class AddsDisposer extends Client {
    constructor() {
      super();
      Object.assign(this, { dispose: () => disposed.push('added') });
    }
  }

  test.each<[string, object]>([
    [
      'a class that has a disposer too',
      {
        useClass: class extends A {
          close() {}
        },
      },
    ],
    [
      'a class that inherits a disposer',
      {
        useClass: class extends Object.assign(function () {}, { prototype: resource('inherited') }) {
          close() {}
        },
      },
    ],
    ['a constructor that adds a disposer', { useClass: AddsDisposer }],
    ['a subclass of that', { useClass: class extends AddsDisposer {} }],
    [
      'a constructor that returns a proxy',
      {
        useClass: class {
          constructor() {
            return new Proxy(new A(), {});
          }
          close() {}
        },
      },
    ],
    [
      'a factory, whatever its prototype has',
      {
        useFactory: Object.assign(
          function () {
            return {};
          },
          { prototype: Client.prototype },
        ),
      },
    ],
  ])('says nothing of %s', async (_, provider) => {
    await build(
      container()
        .use(declared('scoped', 'it', provider))
        .validate(),
    );
    expect(warnings).toEqual([]);
  });

  test('sees an ending that is inherited', () => {
    container()
      .scoped('it', { useClass: class extends Client {} })
      .validate();
    expect(problems()).toEqual(inDevelopment(leftOpen('it')));
  });

  test('sees a class under a wrapper, but not one that an override has replaced', () => {
    const wrapped = () =>
      container()
        .scoped('it', { useClass: Client })
        .decorate('it', { useFactory: (it) => it });
    wrapped().override('it', { useClass: Plain }).validate();
    container().scoped('it', { useClass: Client }).override('it', { useValue: 'mock' }).validate();
    expect(warnings).toEqual([]);
    wrapped().validate();
    expect(problems()).toEqual(inDevelopment(leftOpen('it')));
  });

  test('sees a writable stream', () => {
    container()
      .scoped('it', { useClass: class extends Writable {} })
      .validate();
    expect(problems()).toEqual(inDevelopment(UNFLUSHED));
  });

  test("takes a dispose in a base class's decorator for an answer", async () => {
    @scoped({ dispose: false })
    class Declared extends Client {}
    @scoped()
    class Derived extends Declared {}
    const app = container().register(Derived).validate();
    await app.withScope((scope) => scope.resolve(Derived));
    expect(warnings.filter(({ code }) => code === 'UNCLEAR_DISPOSAL')).toEqual([]);
  });
});

describe('a writable stream', () => {
  test('is seen beside other dependencies, and when it has no disposer at all', async () => {
    const older = () => Object.assign(new PassThrough(), { [Symbol.asyncDispose]: undefined });
    for (const make of [() => new PassThrough(), older])
      await build(
        container()
          .scoped(Plain)
          .scoped('it', { deps: [Plain], useFactory: (_) => make() }),
      );
    expect(problems()).toEqual(inDevelopment(UNFLUSHED, UNFLUSHED));
  });

  test('is not seen in an object that inherits from a stream among its dependencies', async () => {
    const stream = Object.assign(new PassThrough(), { [Symbol.asyncDispose]: undefined });
    const app = container().value('stream', stream).scoped(Plain);
    await build(app.scoped('it', { deps: [Plain, 'stream'], useFactory: (_, stream) => Object.create(stream) }));
    expect(warnings).toEqual([]);
  });

  test.each([['cork'], ['_write'], ['writableFinished'], ['cork', '_write'], ['writableFinished', '_write']])(
    'is not seen in an object that has only %s of it',
    async (...names) => {
      await build(container().scoped('it', { useFactory: () => Object.fromEntries(names.map((name) => [name, 1])) }));
      expect(warnings).toEqual([]);
    },
  );
});

describe('a view', () => {
  class Db {
    dispose(): void {}
  }
  const dispose = () => {};
  const copy = { deps: ['source'], useFactory: (source) => ({ ...source }) };
  const another = { deps: ['source'], useFactory: (_) => new Db() };
  const fetched = (dependency: unknown, get: (given: any) => unknown) => ({
    deps: [Plain, dependency],
    useFactory: (_, given) => (get(given), new Db()),
  });
  const throughScope = fetched(Scope, (scope) => scope.resolve('source'));

  const wire = (sourceLifetime: string, source: () => object, lifetime: string, provider: object) =>
    container()
      .transient(Plain)
      .use(declared(sourceLifetime, 'source', { useFactory: source }))
      .use(declared(lifetime, 'it', provider));

  test.each([
    ['singleton', 'scoped', true],
    ['singleton', 'transient', true],
    ['scoped', 'transient', true],
    ['singleton', 'singleton', false],
    ['scoped', 'scoped', false],
    ['transient', 'scoped', false],
    ['transient', 'transient', false],
  ])('of a %s in a %s is warned of only if the source outlives it: %p', async (source, lifetime, outlives) => {
    await build(wire(source, () => new Db(), lifetime, another));
    expect(problems()).toEqual(outlives ? inDevelopment(viewOf('source')) : []);
  });

  test.each<[string, () => object, object]>([
    ['a copy of a plain object', () => ({ dispose, pool: 1 }), copy],
    ['a copy of an object with no prototype', () => Object.assign(Object.create(null), { dispose, pool: 1 }), copy],
    ['an instance of its class, whatever fields each has', () => Object.assign(new Db(), { pool: 1 }), another],
    ['an instance of the class of one of its fields', () => ({ db: new Db(), size: 1 }), another],
    [
      'what is made from a lazy one, beside other dependencies',
      () => new Db(),
      fetched(lazy('source'), (get) => get()),
    ],
  ])('is seen in %s', async (_, source, provider) => {
    await build(wire('singleton', source, 'scoped', provider));
    expect(problems()).toEqual(inDevelopment(viewOf('source')));
  });

  test.each<[string, () => object, object]>([
    [
      'a plain object that lacks some of its fields',
      () => ({ dispose, pool: 1 }),
      { ...copy, useFactory: (_) => ({ dispose }) },
    ],
    ['a copy that has a disposer of its own', () => ({ dispose }), { ...copy, useFactory: (_) => resource('own') }],
    [
      'another class that borrows its disposer',
      () => new Db(),
      { ...copy, useFactory: (db) => ({ dispose: db.dispose }) },
    ],
    ['what a constructor makes', () => new Db(), { deps: ['source'], useClass: Db }],
  ])('is not seen in %s', async (_, source, provider) => {
    await build(wire('singleton', source, 'scoped', provider));
    expect(warnings).toEqual([]);
  });

  test('is not seen in a factory that has no way to reach the source', async () => {
    const app = wire('singleton', () => new Db(), 'scoped', { deps: [Plain], useFactory: (_) => new Db() });
    app.resolve('source');
    await build(app);
    expect(warnings).toEqual([]);
  });

  test("is not seen because of a transient that is someone else's, or a source that ends with it", async () => {
    const app = wire(
      'transient',
      () => new Db(),
      'scoped',
      fetched(Scope, () => {}),
    );
    app.resolve('source');
    await build(app);
    await build(wire('scoped', () => new Db(), 'scoped', throughScope));
    expect(warnings).toEqual([]);
  });

  test('of a dependency that has no key is still named', async () => {
    await build(wire('singleton', () => new Db(), 'scoped', { ...another, deps: [all('source')] }));
    expect(problems()).toEqual(inDevelopment(viewOf('a dependency')));
  });
});

describe('a promise', () => {
  test('from useFactory is warned of, with what goes wrong', () => {
    container()
      .singleton('it', { useFactory: () => Promise.resolve() })
      .resolve('it');
    expect(problems()).toEqual(
      inDevelopment(
        'The factory of it returned a promise. useFactory never awaits it, so its result is never disposed, and a rejection is kept.',
      ),
    );
  });

  test('that a class stands for, or that a factory was given, is meant', () => {
    class Ready extends Promise<void> {
      constructor() {
        super((resolve) => resolve());
      }
    }
    const app = container()
      .singleton(Ready)
      .singleton('it', { deps: [Ready], useFactory: (ready) => ready });
    expect([app.resolve('it') instanceof Ready, warnings]).toEqual([true, []]);
  });
});
