import { EventEmitter } from 'node:events';
import { PassThrough, Readable, Writable } from 'node:stream';
import { factory, lazy, owned, Scope, type Container } from 'tenure-di';
import { expectWarning, inDevelopment, IS_PRODUCTION } from '../support/production';
import { A, container, declared, disposed, LIFETIMES, Part, resource, warnings } from './parts';

const told = () => warnings.map(({ code, path }) => `${code}: ${path.join(' > ')}`);

/** Resolves the key in each of three requests, so that a warning for each instance would show. */
async function serve(app: Container, key: any): Promise<void> {
  for (let i = 0; i < 3; i++) await app.withScope(async (scope) => void (await scope.resolveAsync(key)));
}

const bound = (target: any) =>
  new Proxy(target, {
    get: (_, name) => (typeof target[name] === 'function' ? target[name].bind(target) : target[name]),
  });

const traced = (target: any) =>
  new Proxy(target, {
    get: (_, name) =>
      typeof target[name] === 'function' ? (...args: unknown[]) => target[name](...args) : target[name],
  });

describe.each<[string, (target: any) => any]>([
  ['a bare proxy', (target) => new Proxy(target, {})],
  ['a proxy that binds methods', bound],
  ['a proxy that traces methods', traced],
  ['a proxy of a proxy', (target) => traced(new Proxy(target, {}))],
  ['an object that inherits from it', (target) => Object.create(target)],
])('an instance behind %s', (_, useFactory) => {
  test.each(LIFETIMES)('is disposed once as a %s', async (lifetime) => {
    const app = container().use(declared(lifetime, A)).decorate(A, { useFactory });
    await app.withScope((scope) => scope.resolve(A));
    await app.dispose();
    expect([disposed, warnings]).toEqual([['A'], []]);
  });

  test('is disposed once under two such wrappers, and in every request', async () => {
    await serve(container().scoped(A).decorate(A, { useFactory }).decorate(A, { useFactory }), A);
    expect([disposed, warnings]).toEqual([['A', 'A2', 'A3'], []]);
  });

  test('is left alone if it is borrowed, supplied or has dispose: false', async () => {
    const app = container().value('value', new A()).supplied('supplied').singleton(A, { dispose: false });
    const keys = ['value', 'supplied', A];
    for (const key of keys) app.decorate(key as any, { useFactory });
    await app.withScope((scope) => (scope.supply('supplied', new A()), keys.map((key) => scope.resolve(key))));
    await app.dispose();
    expect([disposed, warnings]).toEqual([[], []]);
  });

  test("is ended only by its provider's dispose", async () => {
    const app = container()
      .singleton(A, { dispose: () => disposed.push('by the provider') })
      .decorate(A, { useFactory });
    app.resolve(A);
    await app.dispose();
    expect(disposed).toEqual(['by the provider']);
  });

  test('outlives the requests that see it under another key', async () => {
    const app = container()
      .singleton(A)
      .scoped('view', { deps: [A], useFactory });
    await serve(app, 'view');
    expect(disposed).toEqual([]);
    await app.dispose();
    expect([disposed, warnings]).toEqual([['A'], []]);
  });

  test("outlives a handle, when it is a factory's argument", async () => {
    const app = container()
      .supplied('source')
      .transient('view', { deps: ['source'], useFactory });
    await app
      .resolve(factory(owned('view'), ['source']))(new A())
      .dispose();
    app.resolve(factory('view', ['source']))(new A());
    await app.dispose();
    expect(disposed).toEqual([]);
  });

  test('is left as it was found', () => {
    const target = new A();
    const before = Reflect.ownKeys(target);
    container().value(A, target).decorate(A, { useFactory }).resolve(A);
    expect(Reflect.ownKeys(target)).toEqual(before);
  });
});

describe('a wrapper', () => {
  test('that is a proxy of a frozen value, or a spread copy, is no second resource', async () => {
    const app = container()
      .value('frozen', Object.freeze(resource('frozen')))
      .decorate('frozen', { useFactory: (inner) => new Proxy(inner, {}) })
      .singleton('copied', { useFactory: () => resource('copied') })
      .decorate('copied', { useFactory: (inner) => ({ ...inner, extra: 1 }) });
    for (const key of ['frozen', 'copied']) app.resolve(key);
    await app.dispose();
    expect(disposed).toEqual(['copied']);
  });

  test('that is a class whose constructor returns a proxy is none either', async () => {
    class Traced {
      constructor(inner: A) {
        return traced(inner);
      }
    }
    await serve(
      container()
        .scoped(A)
        .decorate(A, { useClass: Traced as any }),
      A,
    );
    expect(disposed).toEqual(['A', 'A2', 'A3']);
  });

  test.each<[string, object]>([
    ['a class', { useClass: class Outer extends Part {} }],
    ['an object', { useFactory: () => resource('Outer') }],
    [
      'a proxy with a disposer of its own',
      {
        useFactory: (inner: any) =>
          new Proxy(inner, { get: (_, name) => (name === 'dispose' ? resource('Outer').dispose : inner[name]) }),
      },
    ],
  ])('that is a second resource is disposed before the first: %s', async (_, provider) => {
    const app = container()
      .singleton(A)
      .decorate(A, provider as any);
    app.resolve(A);
    await app.dispose();
    expect([disposed, warnings]).toEqual([['Outer', 'A'], []]);
  });
});

describe('an object that answers to any name', () => {
  let calls: string[];
  beforeEach(() => (calls = []));

  const remote = (name: PropertyKey) => () => {
    calls.push(String(name));
    return Promise.reject(new Error('No such procedure.'));
  };
  const stubOf = (target: object, handler: ProxyHandler<object> = {}): any =>
    new Proxy(target, { get: (_, name) => (name === 'then' ? undefined : remote(name)), ...handler });

  describe.each<[string, () => any]>([
    ['an object', () => stubOf({})],
    ['a function', () => stubOf(() => {})],
    ['one that claims to have every name', () => stubOf({}, { has: () => true })],
    [
      'one that answers to strings only',
      () => stubOf({}, { get: (_, name) => (typeof name === 'symbol' || name === 'then' ? undefined : remote(name)) }),
    ],
  ])('%s', (_, stub) => {
    test('is sent nothing, so a good request commits', async () => {
      const outcomes: string[] = [];
      const app = container()
        .scoped('transaction', { useFactory: () => ({}), dispose: (_, { status }) => outcomes.push(status) })
        .scoped('api', { deps: ['transaction'], useFactory: stub });
      await serve(app, 'api');
      expect([calls, outcomes, warnings]).toEqual([[], ['succeeded', 'succeeded', 'succeeded'], []]);
    });

    test('is sent nothing when an async factory or a constructor gives it', async () => {
      class Client {
        constructor() {
          return stub();
        }
      }
      const app = container()
        .scoped(Client)
        .transient('async', { useAsyncFactory: async () => stub() });
      await serve(app, Client);
      await serve(app, 'async');
      expect([calls, warnings]).toEqual([[], []]);
    });
  });

  test('is sent nothing when it follows an ordinary instance of the same provider', async () => {
    const instances = [resource('real'), stubOf({}), resource('real again')];
    await serve(container().scoped('api', { useFactory: () => instances.shift() }), 'api');
    expect([calls, disposed]).toEqual([[], ['real', 'real again']]);
  });

  test.each([
    [true, 'dispose'],
    ['logOut', 'logOut'],
  ] as const)('is sent what dispose: %p asks for', async (dispose, name) => {
    const useFactory = () => stubOf({}, { get: (_, name) => () => void calls.push(String(name)) });
    const app = container().singleton('api', { useFactory, dispose });
    app.resolve('api');
    await app.dispose();
    expect(calls).toEqual([name]);
  });

  test('keeps the disposer of the real client that it forwards to', async () => {
    const useFactory = () =>
      stubOf(new A(), {
        get: (client: any, name) => (name in client || name === 'then' ? client[name] : remote(name)),
      });
    await serve(container().scoped('api', { useFactory }), 'api');
    expect([calls, disposed]).toEqual([[], ['A', 'A2', 'A3']]);
  });
});

describe('a view of a dependency', () => {
  class Db {
    constructor(readonly driver = resource('driver')) {}
    withSchema(): Db {
      return new Db(this.driver);
    }
    dispose(): void {
      this.driver.dispose();
    }
  }
  const tenant = (fields: object = {}, lifetime = 'scoped') =>
    declared(lifetime, 'tenant', { deps: [Db], useFactory: (db: Db) => db.withSchema(), ...fields });

  test.each(['scoped', 'transient'])('that outlives a %s is warned of once, and still disposed', async (lifetime) => {
    await serve(container().singleton(Db).use(tenant({}, lifetime)), 'tenant');
    expect(told()).toEqual(inDevelopment('UNCLEAR_DISPOSAL: tenant'));
    expectWarning(warnings, /view of Db.*dispose: false.*dispose: true/s);
    expect(disposed).toHaveLength(3);
  });

  test('is warned of where the source is borrowed, or the factory is async', async () => {
    await serve(container().value(Db, new Db()).use(tenant()), 'tenant');
    const app = container()
      .singleton(Db)
      .scoped('async', { deps: [Db], useAsyncFactory: async (db) => db.withSchema() });
    await serve(app, 'async');
    expect(told()).toEqual(inDevelopment('UNCLEAR_DISPOSAL: tenant', 'UNCLEAR_DISPOSAL: async'));
  });

  test.each([
    [false, 0],
    [true, 3],
  ])('is settled by dispose: %p', async (dispose, count) => {
    await serve(container().singleton(Db).use(tenant({ dispose })), 'tenant');
    expect([disposed.length, warnings]).toEqual([count, []]);
  });

  test.each<[string, object]>([
    ['Scope', { deps: [Scope], useFactory: (scope: Scope) => scope.resolve(Db).withSchema() }],
    ['Scope, behind a proxy', { deps: [Scope], useFactory: (scope: Scope) => new Proxy(scope.resolve(Db), {}) }],
    ['lazy', { deps: [lazy(Db)], useFactory: (db: () => Db) => db().withSchema() }],
  ])('is warned of where the source came through %s', async (_, fields) => {
    await serve(container().singleton(Db).use(tenant(fields)), 'tenant');
    expect(told()).toEqual(inDevelopment('UNCLEAR_DISPOSAL: tenant'));
    expectWarning(warnings, 'view of Db');
  });

  test('is not seen in what a factory makes from an unrelated service that came through Scope', async () => {
    const app = container()
      .singleton(Db)
      .scoped(A, { deps: [Scope], useFactory: (scope) => new A(scope.resolve(Db)) });
    await serve(app, A);
    expect(warnings).toEqual([]);
  });

  test('is not seen in a connection that a pool hands out', async () => {
    class Pool extends Part {
      connect = () => new A();
    }
    const app = container()
      .singleton(Pool)
      .scoped(A, { deps: [Pool], useFactory: (pool) => pool.connect() });
    await serve(app, A);
    expect([disposed, warnings]).toEqual([['A', 'A2', 'A3'], []]);
  });
});

describe('an object with an ending but no disposer', () => {
  test.each(['close', 'end', 'quit', 'destroy', 'disconnect', '$disconnect', 'shutdown', 'terminate', 'release'])(
    'is warned of once for %s(), which is not called',
    async (name) => {
      const ending = jest.fn();
      await serve(container().scoped('client', { useFactory: () => ({ [name]: () => ending() }) }), 'client');
      expect(told()).toEqual(inDevelopment('UNCLEAR_DISPOSAL: client'));
      expectWarning(warnings, `dispose: '${name}'`);
      expect(ending).not.toHaveBeenCalled();
    },
  );

  class Client {
    close(callback?: () => void): void {
      callback?.();
    }
  }

  test.each(LIFETIMES)('is warned of by validate if it is a %s class, and not again when built', async (lifetime) => {
    const app = container().use(declared(lifetime, Client)).validate();
    expect(told()).toEqual(inDevelopment('UNCLEAR_DISPOSAL: Client'));
    await serve(app, Client);
    expect(warnings).toHaveLength(IS_PRODUCTION ? 0 : 1);
  });

  test.each(LIFETIMES)('is warned of when a %s class is built, if nothing validates', async (lifetime) => {
    await serve(container().use(declared(lifetime, Client)), Client);
    expect(told()).toEqual(inDevelopment('UNCLEAR_DISPOSAL: Client'));
  });

  test('is warned of once, however many children build it', async () => {
    const app = container().scoped(Client);
    for (let i = 0; i < 3; i++) await serve(app.createChild().value('tenant', i), Client);
    expect(warnings).toHaveLength(IS_PRODUCTION ? 0 : 1);
  });

  test.each<[string, (app: Container) => unknown]>([
    ["dispose: 'close'", (app) => app.scoped('it', { useClass: Client, dispose: 'close' })],
    ['dispose: false', (app) => app.scoped('it', { useClass: Client, dispose: false })],
    ['a dispose function', (app) => app.scoped('it', { useClass: Client, dispose: (it) => it.close() })],
    ['a disposer beside it', (app) => app.scoped('it', { useFactory: () => ({ ...resource('it'), close() {} }) })],
    ['a borrowed value', (app) => app.value('it', new Client())],
    ['a domain method', (app) => app.scoped('it', { useFactory: () => ({ close: (ticketId: string) => ticketId }) })],
    ['a field that is no method', (app) => app.scoped('it', { useFactory: () => ({ start: 1, end: 2 }) })],
    ['an event emitter', (app) => app.scoped('it', { useClass: class extends EventEmitter {} })],
    [
      'a factory that hands on a dependency',
      (app) => app.singleton(Client, { dispose: 'close' }).scoped('it', { deps: [Client], useFactory: (it) => it }),
    ],
    [
      'a factory that hands on a field of a dependency',
      (app) => app.value('all', { db: new Client() }).scoped('it', { deps: ['all'], useFactory: (all) => all.db }),
    ],
    [
      'a proxy around one that is ended',
      (app) => app.scoped('it', { useClass: Client, dispose: 'close' }).decorate('it', { useFactory: traced }),
    ],
  ])('is not seen in %s', async (_, setUp) => {
    const app = container();
    setUp(app);
    await serve(app.validate(), 'it');
    expect(warnings).toEqual([]);
  });
});

describe('a writable stream', () => {
  class Sink extends Writable {
    readonly lines: string[] = [];
    override _write(chunk: Buffer, _: string, done: () => void): void {
      setImmediate(() => (this.lines.push(String(chunk)), done()));
    }
  }

  test.each<[string, object]>([
    ['a factory', { useFactory: () => new Sink() }],
    ['a class', { useClass: Sink }],
    ['a duplex', { useFactory: () => new PassThrough() }],
  ])('from %s is warned of when it is built, with a fix that flushes', (_, provider) => {
    container()
      .use(declared('singleton', 'log', provider))
      .resolve('log');
    expect(told()).toEqual(inDevelopment('UNCLEAR_DISPOSAL: log'));
    expectWarning(warnings, "dispose: 'end'");
  });

  test('is warned of when it is adopted', () => {
    container().adopt(new Sink());
    expect(warnings.map(({ message }) => message)).toEqual(
      inDevelopment(expect.stringContaining("adopt(stream, 'end')")),
    );
  });

  test('loses no line with that fix', async () => {
    const app = container().singleton(Sink, { dispose: 'end' });
    const sinks = [app.resolve(Sink), app.adopt(new Sink(), 'end')];
    for (const sink of sinks) for (const line of 'abc') sink.write(line);
    await app.dispose();
    expect([sinks.map(({ lines }) => lines.join('')), warnings]).toEqual([['abc', 'abc'], []]);
  });

  test('is not seen in a readable, or in one with a disposer of its own', () => {
    class Flushing extends Sink {
      async [Symbol.asyncDispose]() {
        this.end();
      }
    }
    const app = container()
      .singleton(Flushing)
      .singleton('input', { useFactory: () => Readable.from([]) });
    for (const key of [Flushing, 'input']) app.validate().resolve(key);
    expect(warnings).toEqual([]);
  });
});

describe('a promise from useFactory', () => {
  const connect = async () => resource('connection');

  test.each([
    ['an async function', async () => connect()],
    ['a plain function', () => connect()],
  ])('that is %s is pointed to useAsyncFactory once, and is still the instance', async (_, useFactory) => {
    const app = container().scoped('db', { useFactory });
    await serve(app, 'db');
    expect(told()).toEqual(inDevelopment('SUSPECT_REGISTRATION: db'));
    expectWarning(warnings, 'useAsyncFactory');
    expect(app.createScope().resolve('db')).toBeInstanceOf(Promise);
  });

  test('is meant, with dispose: false', async () => {
    await serve(container().scoped('db', { useFactory: () => connect(), dispose: false }), 'db');
    expect(warnings).toEqual([]);
  });

  test('is not seen in a query builder that has a then', () => {
    container()
      .singleton('query', { useFactory: () => ({ then() {} }) })
      .resolve('query');
    expect(warnings).toEqual([]);
  });
});

describe.each<[string, <T extends object>(target: T) => T]>([
  ['a bare proxy', (target) => new Proxy(target, {})],
  [
    'a proxy that wraps every object that is read',
    function deep(target): any {
      return new Proxy(target, {
        get(_, name, receiver) {
          const value: any = Reflect.get(target, name, receiver);
          return typeof value === 'object' && value !== null ? deep(value) : value;
        },
      });
    },
  ],
])('behind %s', (_, wrap) => {
  test('a container and a scope work', async () => {
    const app = wrap(container());
    const scope = wrap(app.scoped(A).validate().createScope('page'));
    expect([scope.name, scope.has(A), scope.resolve(A)]).toEqual(['page', true, await scope.resolveAsync(A)]);
    scope.transfer(scope.adopt(resource('moved')), app);
    wrap(scope.retain()).release();
    await scope.dispose();
    expect([scope.disposed, disposed]).toEqual([true, ['A']]);
    await app.dispose();
    expect(disposed).toEqual(['A', 'moved']);
  });

  test('a handle and an observer work', async () => {
    const app = container().scoped(A);
    const scope = app.createScope();
    const handle = scope.resolve(owned(A));
    const observer = wrap(app.observe(handle.value));
    scope.transfer(wrap(handle), app);
    await scope.dispose();
    expect([wrap(handle).value.label, observer.deref()?.label]).toEqual(['A', 'A']);
    await wrap(handle).dispose();
    expect([disposed, observer.deref()]).toEqual([['A'], undefined]);
  });
});
