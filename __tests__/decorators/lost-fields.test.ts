import { Container, singleton } from 'tenure-di';
import { expectQuiet, warningOf } from './warned';

const hooks = { init: (db: Db) => db.connect(), dispose: (db: Db) => db.end() };

@singleton(hooks)
class Db {
  connect(): void {}
  end(): void {}
}

describe("a decorator's hooks", () => {
  class Fake extends Db {}
  @singleton()
  class Replica extends Db {}

  test('are missed by a registration made by hand, a subclass and a fake', () => {
    expect(warningOf((app) => app.singleton('db', { useClass: Db }))).toMatch(
      /^db \(class Db\) does not get the init in the decorator of Db and the dispose.*init: undefined and dispose: undefined/s,
    );
    expect(warningOf((app) => app.scoped(Db))).toMatch(/^Db does not get the init/);
    expect(warningOf((app) => app.register(Replica))).toMatch(/^Replica does not get the init/);
    expect(warningOf((app) => app.register(Db).override(Db, { useClass: Fake }))).toMatch(/^Db \(class Fake\)/);
  });

  test('are each settled by the field of the same name', () => {
    expect(warningOf((app) => app.singleton(Db, { init: hooks.init }))).not.toContain('init');
    expectQuiet((app) => app.singleton('db', { useClass: Db, ...hooks }));
    expectQuiet((app) => app.singleton(Db, { init: undefined, dispose: false }));
    expectQuiet((app) => app.register(Db).override(Db, { useClass: Fake, init: undefined, dispose: undefined }));
  });

  test('are the only warning for a class that also has an ending, and their fix leaves none', async () => {
    const codes: string[] = [];
    const start = (provider: object) =>
      new Container({ onWarning: ({ code }) => codes.push(code) })
        .singleton('db', { useClass: Db, eager: true, ...provider })
        .start();
    await start({});
    await start({ init: undefined, dispose: undefined });
    expect(codes).toEqual(['SUSPECT_REGISTRATION']);
  });

  test('are not missed below a class that does without them', () => {
    @singleton({ init: undefined, dispose: undefined })
    class Memory extends Db {}
    expectQuiet((app) => app.register(Memory).singleton(class extends Memory {}));
  });

  test('are not missed by an alias, a wrapper, a factory or an unrelated fake', () => {
    class Logged extends Db {
      constructor(readonly inner: Db) {
        super();
      }
    }
    expectQuiet((app) => app.register(Db).alias('db', Db).decorate(Db, { useClass: Logged }));
    expectQuiet((app) => app.singleton(Db, { useFactory: () => new Db() }));
    expectQuiet((app) => app.register(Db).override(Db, { useClass: class {} as any }));
  });

  test('are not missed where the default does the same', () => {
    @singleton({ dispose: true })
    class Own {
      dispose() {}
    }
    @singleton({ dispose: false })
    class Inert {}
    @singleton({ dispose: false })
    class Borrowed {
      dispose() {}
    }
    expectQuiet((app) => app.singleton(Own).singleton(Inert));
    expect(warningOf((app) => app.singleton(Borrowed))).toMatch(/does not get the dispose/);
  });
});

test("a decorator's factory is missed by a registration made by hand, unless that names the class", () => {
  @singleton({ useFactory: () => new Pool() })
  class Pool {}
  expect(warningOf((app) => app.singleton(Pool))).toMatch(/not with the useFactory.*useClass: Pool/s);
  expectQuiet((app) => app.singleton(Pool, { useClass: Pool }));
  expectQuiet((app) => app.register(Pool));
});

describe('an async function as useFactory', () => {
  const useFactory = async () => 'connection';

  test('is pointed to useAsyncFactory, wherever it is given', () => {
    const expected = /useFactory of (db|a) is an async function.*useAsyncFactory.*dispose: false/s;
    expect(warningOf((app) => app.singleton('db', { useFactory }))).toMatch(expected);
    expect(warningOf((app) => app.transient('db', { useFactory: useFactory.bind(null) }))).toMatch(expected);
    expect(warningOf((app) => app.decorate('a', { useFactory }))).toMatch(expected);
    expect(warningOf((app) => app.override('a', { useFactory }))).toMatch(expected);
  });

  test('is meant, if there is a dispose field', () => {
    expectQuiet((app) => app.singleton('db', { useFactory, dispose: false }));
    expectQuiet((app) => app.singleton('db', { useFactory, dispose: () => undefined }));
  });

  test('is not confused with useAsyncFactory, or with a factory that makes an async function', () => {
    expectQuiet((app) => app.singleton('db', { useAsyncFactory: useFactory }));
    expectQuiet((app) => app.singleton('connect', { useFactory: () => useFactory }));
  });
});
