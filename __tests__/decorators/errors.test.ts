import { Container, inject, scoped, singleton } from 'tenure-di';
import { thrownBy } from '../support/helpers';
import { expectAdvice, withAdvice } from '../support/production';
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
    expect(message).toBe(
      withAdvice('@singleton was given a function.', 'Call it: @singleton(), or @singleton({ deps: [...] }).'),
    );
  });

  test('with a bare list of dependencies', () => {
    const message = refusal(() => untyped.singleton(['port']));
    expect(message).toBe(
      withAdvice('@singleton was given a list.', 'Call it: @singleton(), or @singleton({ deps: [...] }).'),
    );
  });

  test('two lifetimes', () => {
    const message = refusal(() => {
      @singleton()
      @scoped()
      class Clock {}
      return Clock;
    });
    expect(message).toMatch(/Clock.*two lifetime decorators/);
    expectAdvice(message, 'Keep one');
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
    expect(onMethod).toBe(withAdvice('@singleton() is on something that is not a class.', 'Move it to the class.'));
    expect(onStatic).toBe(onMethod);
  });

  test('provides of undefined, as in a circular import', () => {
    const message = refusal(() => {
      @untyped.singleton({ provides: undefined })
      class Smtp {}
      return Smtp;
    });
    expect(message).toMatch(/Smtp.*provides is undefined/);
    expectAdvice(message, 'circular import');
  });

  test('@inject of undefined, as in a circular import', () => {
    expect(refusal(() => untyped.inject(undefined))).toBe(
      withAdvice('@inject() was given undefined.', 'A circular import often causes this: write forwardRef(() => Key).'),
    );
  });

  test('@inject without parentheses', () => {
    const message = refusal(() => {
      class Timer {
        @untyped.inject clock: unknown;
      }
      return Timer;
    });
    expect(message).toBe(withAdvice('@inject was not called.', 'Name the dependency: @inject(Key).'));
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
    expect(onMethod).toMatch('cannot be injected');
    expectAdvice(onMethod, 'instance field or, with legacy decorators, on a constructor parameter');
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
    const message = refusal(() => new Container().register(Child));
    expect(message).toMatch(/Child.*no lifetime decorator of its own/);
    expectAdvice(message, 'Add @singleton(), @scoped() or @transient()');
  });

  test('undefined, and blames a circular import', () => {
    const message = refusal(() => new Container().register(undefined as never));
    expect(message).toMatch('undefined');
    expectAdvice(message, 'circular import');
  });

  test('an unknown field, and suggests the near one', () => {
    @untyped.singleton({ dep: [] })
    class Clock {}
    const message = refusal(() => new Container().register(Clock));
    expect(message).toMatch(/Clock.*"dep" is not a field/);
    expectAdvice(message, 'Did you mean deps?');
  });

  test('a field of another lifetime', () => {
    @untyped.scoped({ eager: true })
    class Session {}
    expect(refusal(() => new Container().register(Session))).toMatch(/Session.*"eager" is not a field/s);
  });

  test('an undefined dependency, and suggests forwardRef', () => {
    @untyped.singleton({ deps: ['port', undefined] })
    class Server {}
    const message = refusal(() => new Container().register(Server));
    expect(message).toMatch(/Server.*deps\[1\] is undefined/);
    expectAdvice(message, 'forwardRef');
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
    const message = refusal(() => app.register(App, Server));
    expect(message).toMatch(/Server.*constructor parameter 1/);
    expectAdvice(message, /deps.*@inject\(Key\)/s);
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
