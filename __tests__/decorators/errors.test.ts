import { Container, inject, scoped, singleton } from 'tenure-di';
import { thrownBy } from '../support/helpers';
import { refusal } from './refusal';

/** Stands where the compiler would refuse, as plain JavaScript does not. */
const untyped = { singleton, scoped, inject } as any;

describe('a misused decorator says what to write', () => {
  test('without parentheses', () => {
    const message = refusal(() => {
      @untyped.singleton
      class Clock {}
      return Clock;
    });
    expect(message).toBe('@singleton was given a function.\n\nCall it: @singleton(), or @singleton({ deps: [...] }).');
  });

  test('with a bare list of dependencies', () => {
    const message = refusal(() => untyped.singleton(['port']));
    expect(message).toBe('@singleton was given a list.\n\nCall it: @singleton(), or @singleton({ deps: [...] }).');
  });

  test('two lifetimes', () => {
    const message = refusal(() => {
      @singleton()
      @scoped()
      class Clock {}
      return Clock;
    });
    expect(message).toMatch(/Clock.*two lifetime decorators.*Keep one/s);
  });

  test('a lifetime on a member', () => {
    const onMethod = refusal(() => {
      class Clock {
        @untyped.singleton() now() {}
      }
      return Clock;
    });
    const onStatic = refusal(() => {
      class Clock {
        @untyped.singleton() static zone: unknown;
      }
      return Clock;
    });
    expect(onMethod).toBe('@singleton() is on something that is not a class.\n\nMove it to the class.');
    expect(onStatic).toBe(onMethod);
  });

  test('provides of undefined, as in a circular import', () => {
    const message = refusal(() => {
      @untyped.singleton({ provides: undefined })
      class Smtp {}
      return Smtp;
    });
    expect(message).toMatch(/Smtp.*provides is undefined.*circular import/s);
  });

  test('@inject of undefined, as in a circular import', () => {
    expect(refusal(() => untyped.inject(undefined))).toBe(
      '@inject() was given undefined.\n\nA circular import often causes this: write forwardRef(() => Key).',
    );
  });

  test('@inject without parentheses', () => {
    const message = refusal(() => {
      class Timer {
        @untyped.inject clock: unknown;
      }
      return Timer;
    });
    expect(message).toBe('@inject was not called.\n\nName the dependency: @inject(Key).');
  });

  test('@inject on a method, or on a static field', () => {
    const onMethod = refusal(() => {
      class Timer {
        @untyped.inject('clock') start() {}
      }
      return Timer;
    });
    const onStatic = refusal(() => {
      class Timer {
        @untyped.inject('clock') static clock: unknown;
      }
      return Timer;
    });
    expect(onMethod).toMatch(
      /cannot be injected.*instance field or, with legacy decorators, on a constructor parameter/s,
    );
    expect(onStatic).toBe(onMethod);
  });

  test('@inject on a class', () => {
    const message = refusal(() => {
      @untyped.inject('clock')
      class Timer {}
      return Timer;
    });
    expect(message).toContain('cannot be injected');
  });
});

describe('register refuses', () => {
  test('a class with no lifetime decorator, even if its parent has one', () => {
    @singleton()
    class Parent {}
    class Child extends Parent {}
    expect(refusal(() => new Container().register(Child))).toMatch(
      /Child.*no lifetime decorator of its own.*Add @singleton\(\), @scoped\(\) or @transient\(\)/s,
    );
  });

  test('undefined, and blames a circular import', () => {
    expect(refusal(() => new Container().register(undefined as never))).toMatch(/undefined.*circular import/s);
  });

  test('an unknown field, and suggests the near one', () => {
    @untyped.singleton({ dep: [] })
    class Clock {}
    expect(refusal(() => new Container().register(Clock))).toMatch(/Clock.*"dep" is not a field.*Did you mean deps\?/s);
  });

  test('a field of another lifetime', () => {
    @untyped.scoped({ eager: true })
    class Session {}
    expect(refusal(() => new Container().register(Session))).toMatch(/Session.*"eager" is not a field/s);
  });

  test('an undefined dependency, and suggests forwardRef', () => {
    @untyped.singleton({ deps: ['port', undefined] })
    class Server {}
    expect(refusal(() => new Container().register(Server))).toMatch(/Server.*deps\[1\] is undefined.*forwardRef/s);
  });

  test("a parent's deps that is no list", () => {
    @untyped.singleton({ deps: 1 })
    class Parent {}
    @singleton()
    class Child extends Parent {}
    expect(refusal(() => new Container().register(Child))).toMatch(/Parent.*"deps" is not valid/s);
  });
});

describe('a parameter of unknown type', () => {
  @singleton()
  class Server {
    constructor(readonly port: number) {}
  }
  @singleton({ deps: [Server] })
  class App {
    constructor(readonly server: Server) {}
  }

  test('is refused by register, which then registers none of its classes', () => {
    const app = new Container();
    expect(refusal(() => app.register(App, Server))).toMatch(/Server.*constructor parameter 1.*deps.*@inject\(Key\)/s);
    expect(app.has(App)).toBe(false);
  });

  test('in a class that is only reached is reported with the path to it, by resolve and by validate', () => {
    const app = new Container().register(App);
    expect(thrownBy(() => app.validate()).errors).toMatchObject([{ code: 'INVALID_REGISTRATION' }]);
    expect(thrownBy(() => app.resolve(App))).toMatchObject({ code: 'INVALID_REGISTRATION', path: ['App', 'Server'] });
  });

  test('does not stop an override', () => {
    const app = new Container().register(App).override(Server, { useValue: { port: 80 } });
    expect(app.resolve(App).server.port).toBe(80);
  });
});
