import { Container, singleton } from 'tenure-di';
import { inDevelopment } from '../support/production';
import { expectQuiet, expectWarned } from './warned';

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
    expectWarned(
      (app) => app.singleton('db', { useClass: Db }),
      /^db \(class Db\) does not get the init in the decorator of Db and the dispose.*init: undefined and dispose: undefined/s,
    );
    expectWarned((app) => app.scoped(Db), /^Db does not get the init/);
    expectWarned((app) => app.register(Replica), /^Replica does not get the init/);
    expectWarned((app) => app.register(Db).override(Db, { useClass: Fake }), /^Db \(class Fake\)/);
  });

  test('are each settled by the field of the same name', () => {
    expectWarned((app) => app.singleton(Db, { init: hooks.init }), /^(?!.*init)/s);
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
    expect(codes).toEqual(inDevelopment('SUSPECT_REGISTRATION'));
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
    expectWarned((app) => app.singleton(Borrowed), /does not get the dispose/);
  });
});

test("a decorator's factory is missed by a registration made by hand, unless that names the class", () => {
  @singleton({ useFactory: () => new Pool() })
  class Pool {}
  expectWarned((app) => app.singleton(Pool), /not with the useFactory.*useClass: Pool/s);
  expectQuiet((app) => app.singleton(Pool, { useClass: Pool }));
  expectQuiet((app) => app.register(Pool));
});

describe('an async function as useFactory', () => {
  const useFactory = async () => 'connection';

  test('is pointed to useAsyncFactory, wherever it is given', () => {
    const expected = /useFactory of (db|a) is an async function.*useAsyncFactory.*dispose: false/s;
    expectWarned((app) => app.singleton('db', { useFactory }), expected);
    expectWarned((app) => app.transient('db', { useFactory: useFactory.bind(null) }), expected);
    expectWarned((app) => app.decorate('a', { useFactory }), expected);
    expectWarned((app) => app.override('a', { useFactory }), expected);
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
