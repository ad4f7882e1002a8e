import { all, Container, scoped, singleton, token, transient } from 'tenure-di';
import { thrownBy } from '../support/helpers';

describe('lifetime decorators', () => {
  test('give one instance for the container, for each scope, or for each use', () => {
    @singleton()
    class Clock {}
    @scoped()
    class Session {}
    @transient()
    class Handler {}
    const app = new Container().register(Clock, Session, Handler);
    const [first, second] = [app.createScope(), app.createScope()];

    expect(first.resolve(Clock)).toBe(second.resolve(Clock));
    expect(first.resolve(Session)).toBe(first.resolve(Session));
    expect(first.resolve(Session)).not.toBe(second.resolve(Session));
    expect(first.resolve(Handler)).not.toBe(first.resolve(Handler));
  });

  test('pass deps by position', () => {
    const Host = token<string>('Host');
    @singleton({ deps: ['port', Host] })
    class Server {
      constructor(
        readonly port: number,
        readonly host: string,
      ) {}
    }
    const app = new Container().value(Host, 'example').value('port', 80).register(Server);
    expect(app.resolve(Server)).toEqual({ port: 80, host: 'example' });
  });

  test('only describe: the class is in no container until registered, and new works as ever', () => {
    @singleton({ deps: ['port'] })
    class Server {
      constructor(readonly port: number) {}
    }
    const [one, other] = [1, 2].map((port) => new Container().value('port', port).register(Server));

    expect(thrownBy(() => new Container().resolve(Server)).code).toBe('NOT_REGISTERED');
    expect([one.resolve(Server).port, other.resolve(Server).port, new Server(3).port]).toEqual([1, 2, 3]);
    expect(Server.name).toBe('Server');
  });

  test('leave the lifetime to a method that registers the class, which still reads its dependencies', () => {
    @singleton({ deps: ['port'] })
    class Server {
      constructor(readonly port: number) {}
    }
    const app = new Container().value('port', 80).transient(Server as any);
    expect(app.resolve(Server).port).toBe(80);
    expect(app.resolve(Server)).not.toBe(app.resolve(Server));
  });

  test("give way to a provider's own deps", () => {
    @singleton({ deps: ['port'] })
    class Server {
      constructor(readonly port: number) {}
    }
    const app = new Container().value('admin port', 81).singleton(Server, { deps: ['admin port'] });
    expect(app.resolve(Server).port).toBe(81);
  });

  test('hide no captive dependency', () => {
    @scoped()
    class Session {}
    @singleton({ deps: [Session] })
    class Cache {
      constructor(readonly session: Session) {}
    }
    const scope = new Container().register(Cache).createScope();
    expect(thrownBy(() => scope.resolve(Cache))).toMatchObject({
      code: 'CAPTIVE_DEPENDENCY',
      path: ['Cache', 'Session'],
    });
  });
});

describe('the other provider fields', () => {
  test('eager, init and dispose', async () => {
    const log: string[] = [];
    @singleton({ eager: true, dispose: false })
    class Metrics {
      constructor() {
        log.push('metrics');
      }
      dispose() {
        log.push('metrics disposed');
      }
    }
    @singleton({ deps: [Metrics], init: async (pool) => pool.open(), dispose: (pool) => pool.end() })
    class Pool {
      constructor(readonly metrics: Metrics) {}
      open = () => log.push('open');
      end = () => log.push('end');
    }
    const eagerOnly = new Container().register(Metrics);
    await eagerOnly.start();
    expect(log.splice(0)).toEqual(['metrics']);

    const app = new Container().register(Pool);
    await app.start();
    await app.dispose();
    expect(log).toEqual(['metrics', 'open', 'end']);
  });

  test('in', () => {
    @scoped({ in: 'session' })
    class Cart {}
    const session = new Container().register(Cart).createScope('session');
    expect(session.ownerOf(session.createScope('request').resolve(Cart))).toBe(session);
  });

  test('useAsyncFactory, for a class with a private constructor', async () => {
    @singleton({ deps: ['url'], useAsyncFactory: (url: string) => Pool.connect(url) })
    class Pool {
      private constructor(readonly address: string) {}
      static async connect(url: string) {
        return new Pool(`connected to ${url}`);
      }
    }
    const app = new Container().value('url', 'db').register(Pool);
    expect((await app.resolveAsync(Pool)).address).toBe('connected to db');
  });

  test('useClass, on an abstract class', () => {
    class MemoryStore {}
    @singleton({ useClass: MemoryStore })
    abstract class Store {}
    expect(new Container().register(Store).resolve(Store)).toBeInstanceOf(MemoryStore);
  });
});

describe('provides', () => {
  const Mailer = token<object>('Mailer');

  test('aliases a key to the class: one instance, disposed once', async () => {
    const dispose = jest.fn();
    @singleton({ provides: Mailer, dispose })
    class Smtp {}
    const app = new Container().register(Smtp);
    expect(app.resolve(Mailer)).toBe(app.resolve(Smtp));
    await app.dispose();
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  test('with multi, gathers classes under the key, and each still resolves by itself', () => {
    @singleton({ provides: Mailer, multi: true })
    class Smtp {}
    @transient({ provides: Mailer, multi: true })
    class Archive {}
    const app = new Container().register(Smtp, Archive);
    const [smtp, archive, ...rest] = app.resolve(all(Mailer));
    expect(smtp).toBe(app.resolve(Smtp));
    expect(archive).toBeInstanceOf(Archive);
    expect(rest).toEqual([]);
  });

  test('with fallback, gives way in either order', () => {
    @singleton({ provides: Mailer, fallback: true })
    class Silent {}
    @singleton({ provides: Mailer })
    class Smtp {}
    expect(new Container().register(Silent).resolve(Mailer)).toBeInstanceOf(Silent);
    expect(new Container().register(Silent, Smtp).resolve(Mailer)).toBeInstanceOf(Smtp);
    expect(new Container().register(Smtp, Silent).resolve(Mailer)).toBeInstanceOf(Smtp);
  });

  test('twice for one key is a duplicate', () => {
    @singleton({ provides: Mailer })
    class Smtp {}
    @singleton({ provides: Mailer })
    class Archive {}
    expect(thrownBy(() => new Container().register(Smtp, Archive))).toMatchObject({
      code: 'DUPLICATE_REGISTRATION',
      path: ['Mailer'],
    });
  });
});
