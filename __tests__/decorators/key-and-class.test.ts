import { Container, lazy, singleton, token } from 'tenure-di';
import { expectAdvice } from '../support/production';
import { refusal } from './refusal';
import { expectQuiet, expectWarned } from './warned';

@singleton()
class Logger {
  log() {}
}
@singleton()
class Console extends Logger {}
@singleton()
class FileLogger implements Logger {
  log() {}
}

describe('register(Key, Class)', () => {
  test('is warned of, where the class extends or implements the key', () => {
    expectWarned((app) => app.register(Logger, Console), /does not get Console.*provides: Logger/s);
    expectWarned((app) => app.register(Logger, FileLogger), /does not get FileLogger/);
  });

  test('is refused with the right call, where either is not a decorated class', () => {
    class Plain {}
    const pairs: any[][] = [
      [Logger, Plain],
      [Plain, FileLogger],
      [token('Logger'), FileLogger],
      ['logger', FileLogger],
    ];
    for (const pair of pairs) {
      expectAdvice(
        refusal(() => new Container().register(...pair)),
        'singleton(Key, { useClass: Class })',
      );
    }
  });

  test('is not seen in an ordinary list', () => {
    @singleton()
    class Audit {
      log() {}
    }
    @singleton({ deps: [lazy(Logger)] })
    class BufferedLogger extends Logger {
      constructor(readonly inner: () => Logger) {
        super();
      }
    }
    @singleton({ provides: 'log' })
    class NamedLogger extends Logger {}
    expectQuiet((app) => app.register(Console, Logger));
    expectQuiet((app) => app.register(Logger).register(Console));
    expectQuiet((app) => app.register(Logger, Console, FileLogger));
    expectQuiet((app) => app.register(Logger, Audit));
    expectQuiet((app) => app.register(Logger, BufferedLogger));
    expectQuiet((app) => app.register(Logger, NamedLogger));
    expectQuiet((app) => app.register(NamedLogger));
  });
});
