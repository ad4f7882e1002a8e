import { all, Container, factory, forwardRef, inject, lazy, optional, owned, Scope, scoped } from 'tenure-di';
import { ScopeSignal, shared, singleton, transient } from 'tenure-di';
import type { Factory, Lazy, Owned } from 'tenure-di';
import { thrownBy } from '../support/helpers';

@singleton()
class Clock {}

describe('an injected field', () => {
  test('is set after the constructor and its initializer, before init and before any consumer', async () => {
    const seen: unknown[] = [];
    @singleton({ init: (it) => seen.push(it.port) })
    class Server {
      @inject('port') port = 0;
      constructor() {
        seen.push(this.port);
      }
    }
    const app = new Container().value('port', 80).register(Server);
    await app.transient('client', { deps: [Server], useFactory: (it) => seen.push(it.port) }).resolveAsync('client');
    expect(seen).toEqual([0, 80, 80]);
  });

  test('stands beside constructor dependencies, and is not passed to the constructor', () => {
    @transient({ deps: ['host'] })
    class Server {
      @inject('port') port!: number;
      readonly args: unknown[];
      constructor(...args: unknown[]) {
        this.args = args;
      }
    }
    const app = new Container().value('host', 'example').value('port', 80).register(Server);
    expect(app.resolve(Server)).toEqual({ args: ['example'], port: 80 });
  });

  test('takes every form of dependency', () => {
    @transient({ deps: ['id'] })
    class Job {
      constructor(readonly id: number) {}
    }
    @scoped()
    class Draft {}
    @scoped()
    class Desk {
      @inject(optional('absent')) absent: unknown = 'initial';
      @inject(all(Clock)) clocks!: Clock[];
      @inject(lazy(Clock)) clock!: Lazy<Clock>;
      @inject(forwardRef(() => Clock)) forward!: Clock;
      @inject(owned(Draft)) draft!: Owned<Draft>;
      @inject(factory(Job, ['id'])) job!: Factory<[number], Job>;
      @inject(shared(Job, 'id')) sharedJob!: Factory<[number], Owned<Job>>;
      @inject(Scope) scope!: Scope;
      @inject(ScopeSignal) signal!: AbortSignal;
    }
    const scope = new Container().supplied('id').register(Desk).createScope();
    const desk = scope.resolve(Desk);

    expect(desk.absent).toBe('initial');
    for (const clock of [desk.clocks[0], desk.clock(), desk.forward]) expect(clock).toBe(scope.resolve(Clock));
    expect(desk.draft.value).toBeInstanceOf(Draft);
    expect(desk.job(7).id).toBe(7);
    expect(desk.sharedJob(7).value).toBe(desk.sharedJob(7).value);
    expect(desk.scope).toBe(scope);
    expect(desk.signal.aborted).toBe(false);
  });

  test('may have a symbol for a name', () => {
    const name = Symbol('clock');
    @singleton()
    class Timer {
      @inject(Clock) [name]!: Clock;
    }
    expect(new Container().register(Timer).resolve(Timer)[name]).toBeInstanceOf(Clock);
  });

  test('needs no lifetime decorator where a method registers the class', () => {
    class Server {
      @inject('port') port!: number;
    }
    const app = new Container().value('port', 80).singleton(Server).transient('other', { useClass: Server });
    expect([app.resolve(Server).port, app.resolve('other').port]).toEqual([80, 80]);
  });

  test('is set on a wrapper, whose inner instance needs no declaration', () => {
    class Timed {
      @inject('port') port!: number;
      constructor(readonly inner: Clock) {}
    }
    const app = new Container().value('port', 80).register(Clock).decorate(Clock, { useClass: Timed });
    expect(app.resolve(Clock)).toEqual({ inner: expect.any(Clock), port: 80 });
  });

  test('gets the finished value of an async dependency', async () => {
    @transient()
    class Server {
      @inject('port') port!: number;
    }
    const app = new Container().singleton('port', { useAsyncFactory: async () => 80 }).register(Server);
    expect(thrownBy(() => app.resolve(Server)).code).toBe('ASYNC_REQUIRED');
    expect((await app.resolveAsync(Server)).port).toBe(80);
  });

  test('is disposed after its holder', async () => {
    const log: string[] = [];
    @transient({ dispose: () => log.push('file') })
    class File {}
    @singleton({ dispose: () => log.push('writer') })
    class Writer {
      @inject(File) file!: File;
    }
    const app = new Container().register(Writer);
    app.resolve(Writer);
    await app.dispose();
    expect(log).toEqual(['writer', 'file']);
  });

  test('is checked with the graph: missing keys, captives and cycles', () => {
    @scoped()
    class Session {}
    @singleton()
    class Cache {
      @inject(Session) session!: Session;
    }
    @singleton()
    class Lost {
      @inject('absent') absent: unknown;
    }
    @singleton()
    class Loop {
      @inject(forwardRef(() => Loop)) self: unknown;
    }
    const problems = [Cache, Lost, Loop].map((key) => thrownBy(() => new Container().register(key).validate()).errors);
    expect(problems.flat()).toMatchObject([
      { code: 'CAPTIVE_DEPENDENCY', path: ['Cache', 'Session'] },
      { code: 'NOT_REGISTERED', path: ['Lost', 'absent'] },
      { code: 'CIRCULAR_DEPENDENCY', path: ['Loop', 'Loop'] },
    ]);
  });

  test('that cannot be set fails the build, and the instance is disposed', () => {
    const dispose = jest.fn();
    @singleton({ dispose })
    class Frozen {
      @inject(Clock) clock!: Clock;
      constructor() {
        Object.freeze(this);
      }
    }
    const error = thrownBy(() => new Container().register(Frozen).resolve(Frozen));
    expect(error).toMatchObject({ code: 'CONSTRUCTION_FAILED', path: ['Frozen'] });
    expect(dispose).toHaveBeenCalledTimes(1);
  });
});

test('an absent optional leaves a field its initial value, and a present one replaces it, even with null or 0', () => {
  @transient()
  class Client {
    @inject(optional('retries')) retries: unknown = 5;
    @inject(optional('proxy')) proxy?: string;
  }
  const app = new Container().register(Client);
  for (const value of [0, null]) expect(app.fork().value('retries', value).resolve(Client).retries).toBe(value);
  expect(app.resolve(Client)).toEqual({ retries: 5, proxy: undefined });

  const supplied = new Container().supplied('retries').register(Client);
  expect(supplied.createScope().resolve(Client).retries).toBe(5);
});
