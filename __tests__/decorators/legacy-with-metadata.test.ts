import { Container, inject, singleton } from 'tenure-di';
import type { Scope as ImportedAsType } from 'tenure-di';
import { Scope } from 'tenure-di';
import { expectAdvice } from '../support/production';
import { Chicken, Egg } from './fixtures/chicken';
import { refusal } from './refusal';

@singleton()
class Clock {}

@singleton()
class Timer {
  constructor(readonly clock: Clock) {}
}

describe('parameter types', () => {
  test('are the dependencies, and reach decorated classes', () => {
    @singleton()
    class App {
      constructor(
        readonly timer: Timer,
        readonly scope: Scope,
      ) {}
    }
    const app = new Container().register(App);
    expect(app.resolve(App).timer.clock).toBe(app.resolve(Clock));
    expect(app.resolve(App).scope).toBe(app);
  });

  test('give way to @inject at its position, and to deps altogether', () => {
    @singleton()
    class Marked {
      constructor(
        @inject('other') readonly first: Clock,
        readonly second: Clock,
      ) {}
    }
    @singleton({ deps: ['other'] })
    class Listed {
      constructor(
        readonly first: Clock,
        readonly second?: Clock,
      ) {}
    }
    const app = new Container().value('other', 'other').register(Marked, Listed);
    expect(app.resolve(Marked)).toEqual({ first: 'other', second: expect.any(Clock) });
    expect(app.resolve(Listed)).toEqual({ first: 'other', second: undefined });
  });

  test('are optional where the parameter has a default', () => {
    class Options {
      constructor(readonly origin: string) {}
    }
    @singleton()
    class Client {
      constructor(readonly options: Options = new Options('default')) {}
    }
    const app = new Container().register(Client);
    expect(app.fork().value(Options, new Options('registered')).resolve(Client).options.origin).toBe('registered');
    expect(app.resolve(Client).options.origin).toBe('default');
  });

  test('are inherited by a subclass with no constructor, and replaced by one with its own', () => {
    @singleton()
    class Heir extends Timer {}
    @singleton()
    class Independent extends Timer {
      constructor() {
        super('its own');
      }
    }
    expect(new Container().register(Heir).resolve(Heir).clock).toBeInstanceOf(Clock);
    const app = new Container().register(Independent);
    expect(app.resolve(Independent).clock).toBe('its own');
    expect(app.has(Clock)).toBe(false);
  });
});

describe('a useless type is refused, with the class, the position, the likely cause and the fix', () => {
  interface Mailer {
    send(): void;
  }

  @singleton()
  class OfInterface {
    constructor(_clock: Clock, _mailer: Mailer) {}
  }
  @singleton()
  class OfUnion {
    constructor(_clock: Clock, _either: Clock | Timer) {}
  }
  @singleton()
  class OfImportType {
    constructor(_clock: Clock, _scope: ImportedAsType) {}
  }
  @singleton()
  class OfFunction {
    constructor(_clock: Clock, _now: () => number) {}
  }
  @singleton()
  class OfString {
    constructor(_clock: Clock, _url: string) {}
  }
  @singleton()
  class OfNumber {
    constructor(_clock: Clock, _port: number) {}
  }
  @singleton()
  class OfBoolean {
    constructor(_clock: Clock, _strict: boolean) {}
  }
  @singleton()
  class OfArray {
    constructor(_clock: Clock, _timers: Timer[]) {}
  }
  @singleton()
  class OfUndefined {
    constructor(_clock: Clock, _nothing: undefined) {}
  }

  test.each([
    [OfInterface, 'it was emitted as Object, as for an interface'],
    [OfUnion, 'a union'],
    [OfImportType, '"import type"'],
    [OfFunction, 'it was emitted as Function'],
    [OfString, 'String is not a key, so it needs a token'],
    [OfNumber, 'Number is not a key, so it needs a token'],
    [OfBoolean, 'Boolean is not a key, so it needs a token'],
    [OfArray, 'Array is not a key, so it needs a token'],
    [OfUndefined, 'it is undefined, as in a circular import, which forwardRef mends'],
  ])('%p', (target, cause) => {
    const message = refusal(() => new Container().register(target));
    for (const part of [target.name, 'constructor parameter 2', cause]) expect(message).toContain(part);
    expectAdvice(message, /deps.*@inject\(Key\)/s);
  });
});

test('a circular import is named as a cause, and forwardRef mends it', () => {
  expect(refusal(() => new Container().register(Egg))).toMatch(/Egg.*parameter 1.*circular import/s);
  const chicken = new Container().register(Chicken).resolve(Chicken);
  expect(chicken.egg.chicken()).toBe(chicken);
});
