import { buildSync } from 'esbuild';
import * as inversify6 from 'inversify6';
import { Container, inject, singleton } from 'tenure-di';
import * as tsyringe from 'tsyringe';
import { expectAdvice } from '../support/production';
import { refusal } from './refusal';
import { expectQuiet, expectWarned } from './warned';

/** The newest inversify is only an ES module, which jest cannot load as it is. */
function loadInversify(): typeof inversify6 {
  const { outputFiles } = buildSync({
    stdin: { contents: "export * from 'inversify'", resolveDir: __dirname },
    bundle: true,
    platform: 'node',
    format: 'cjs',
    external: ['reflect-metadata'],
    write: false,
  });
  const loaded = { exports: {} };
  new Function('module', 'require', outputFiles[0].text)(loaded, require);
  return loaded.exports as typeof inversify6;
}

@singleton()
class Db {}

describe('tsyringe', () => {
  test('@inject of another key is warned of, until deps lists the keys', () => {
    @singleton()
    class Reports {
      constructor(@tsyringe.inject('Replica') readonly db: Db) {}
    }
    @singleton()
    class Daily extends Reports {}
    @singleton({ deps: ['a'] })
    class Listed {
      constructor(@tsyringe.inject('Replica') readonly db: Db) {}
    }
    expectWarned((app) => app.register(Reports), /^Reports .*tsyringe's on .*parameter 1.*deps/s);
    expectWarned((app) => app.register(Daily), /^Daily .*tsyringe's/);
    expectQuiet((app) => app.register(Listed).singleton(Reports, { deps: ['a'] }));
  });

  test('@injectAll is warned of, even for the same key', () => {
    @singleton()
    class Reports {
      constructor(@tsyringe.injectAll(Db) readonly db: Db) {}
    }
    expectWarned((app) => app.register(Reports), 'tsyringe');
  });

  test('is quiet where it agrees with the type, or has our @inject beside it', () => {
    @singleton()
    class Reports {
      constructor(
        @tsyringe.inject(Db) readonly db: Db,
        @inject('a') @tsyringe.inject('Replica') readonly replica: Db,
      ) {}
    }
    @singleton()
    @tsyringe.injectable()
    class Plain {
      constructor(readonly db: Db) {}
    }
    expectQuiet((app) => app.register(Reports, Plain));
  });

  test('is named as the cause where @injectable has overwritten the types', () => {
    @singleton()
    @tsyringe.injectable()
    class Reports {
      constructor(@tsyringe.inject('Replica') readonly db: Db) {}
    }
    expect(refusal(() => new Container().register(Reports))).toContain("another container's decorator");
  });
});

describe.each([
  ['inversify 6', inversify6],
  ['the newest inversify', loadInversify()],
])('%s', (_name, inversify) => {
  test('@inject, @named, @tagged and @multiInject on parameters are warned of', () => {
    @singleton()
    class Reports {
      constructor(
        @inversify.inject('Replica') _first: Db,
        @inversify.named('replica') _second: Db,
        @inversify.inject(Db) @inversify.tagged('zone', 'eu') _third: Db,
        @inversify.multiInject(Db) _fourth: Db,
        @inject(Db) @inversify.named('replica') _fifth: Db,
      ) {}
    }
    expectWarned((app) => app.register(Reports), /parameter 1.*2.*3.*4.*5.*deps/s);
  });

  test('@postConstruct and @preDestroy are warned of, with no decorator of ours, and in a subclass', () => {
    class Pool {
      @inversify.postConstruct() open() {}
      @inversify.preDestroy() close() {}
    }
    class Replica extends Pool {}
    expectWarned((app) => app.singleton(Pool), /init: \(it\) => it.open\(\).*dispose: .*close/s);
    expectWarned((app) => app.singleton(Replica, { deps: [] }), /^Replica .*would call open/);
    expectQuiet((app) => app.singleton(Pool, { init: (it) => it.open(), dispose: 'close' }));
  });

  test('an injected field is warned of, until it has our @inject', () => {
    class Reports {
      @inversify.inject(Db) db!: Db;
    }
    class Moved extends Reports {
      @inject('a') override db: Db = {};
    }
    expectWarned((app) => app.singleton(Reports), /field db.*Tenure's @inject/s);
    expectQuiet((app) => app.singleton(Moved));
  });

  test('is quiet where Tenure does the same', () => {
    @singleton()
    @inversify.injectable()
    class Reports {
      constructor(
        readonly first: Db,
        @inversify.inject(Db) readonly second: Db,
        @inject('a') @inversify.inject(Db) @inversify.named('replica') readonly third: Db,
        readonly retries: number = 3,
      ) {}
      @inversify.preDestroy() dispose() {}
    }
    expectQuiet((app) => app.register(Reports));
  });
});

test("Nest's @Inject and hooks, imitated by their metadata, are warned of", () => {
  @singleton()
  @Reflect.metadata('__injectable__', true)
  @Reflect.metadata('self:paramtypes', [{ index: 0, param: 'Replica' }])
  class Reports {
    constructor(readonly db: Db) {}
    onModuleInit() {}
  }
  expectWarned((app) => app.register(Reports), /Nest's on constructor parameter 1.*onModuleInit/);
});

test('metadata of the same name in an unknown shape is passed over', () => {
  @singleton()
  @Reflect.metadata('inversify:tagged', { 0: 'unknown' })
  class Reports {}
  expectQuiet((app) => app.register(Reports));
});

test('a lifetime below a decorator that replaces the class is refused, with the order to use', () => {
  const replacing = (target: any): any => class extends target {};
  @replacing
  @singleton()
  class Service {}
  expectAdvice(
    refusal(() => new Container().register(Service)),
    'put the lifetime above',
  );
});
