import { all, Container, create, factory, lazy, owned, Scope, token } from 'tenure-di';
import { trace } from 'tenure-di/inspect';
import { compilation } from '../../src/engine/compile';
import { thrownBy } from '../support/helpers';

const HOT = compilation.afterCalls + 1;
const RealFunction = Function;

/** The source of each service's generated function. */
let sources: string[];
/** How often those functions have run. */
let runs: number;

const counted = (build: unknown) =>
  typeof build === 'function' ? (...args: unknown[]) => (runs++, build(...args)) : build;

beforeEach(() => {
  sources = [];
  runs = 0;
  globalThis.Function = new Proxy(RealFunction, {
    construct(target, args) {
      if (args.length > 1) sources.push(args.at(-1));
      const evaluate = Reflect.construct(target, args);
      return (...inputs: unknown[]) => counted(evaluate(...inputs));
    },
  });
});

afterEach(() => {
  globalThis.Function = RealFunction;
  compilation.allowed = true;
  compilation.afterCalls = HOT - 1;
});

function repeat(count: number, action: () => unknown) {
  for (let i = 0; i < count; i++) action();
}

class Leaf {}

test('a plan is interpreted until it is hot, and compiled once', () => {
  const app = new Container().transient(Leaf);
  repeat(HOT - 1, () => app.resolve(Leaf));
  expect(sources).toHaveLength(0);
  repeat(HOT, () => app.resolve(Leaf));
  expect(sources).toHaveLength(1);
});

test('jit: false never generates code', () => {
  const app = new Container({ jit: false }).transient(Leaf);
  repeat(2 * HOT, () => app.resolve(Leaf));
  expect(sources).toEqual([]);
});

test('in a page, jit is off unless it is asked for', () => {
  Object.assign(globalThis, { document: {} });
  const [byDefault, asked] = [undefined, { jit: true }].map((options) => new Container(options).transient(Leaf));
  Reflect.deleteProperty(globalThis, 'document');
  repeat(HOT, () => byDefault.resolve(Leaf));
  expect(sources).toHaveLength(0);
  repeat(HOT, () => asked.resolve(Leaf));
  expect(sources).toHaveLength(1);
});

test('where code generation is refused, it is tried once, and the interpreter goes on', () => {
  const refuse = jest.fn(() => {
    throw new EvalError('refused');
  });
  globalThis.Function = new Proxy(RealFunction, { construct: refuse });
  for (const app of [new Container().transient(Leaf), new Container().transient(Leaf)]) {
    repeat(2 * HOT, () => app.resolve(Leaf));
    expect(app.resolve(Leaf)).toBeInstanceOf(Leaf);
  }
  expect(refuse).toHaveBeenCalledTimes(1);
});

test('instances, order, errors and rollback are the same on each side of the switch', async () => {
  let log: string[] = [];
  let failing = false;
  const part = (name: string) => () => {
    if (failing && name === 'handler') throw new Error('boom');
    return { dispose: () => log.push(name) };
  };
  const app = new Container()
    .singleton('pool', { useFactory: part('pool') })
    .scoped('session', { deps: ['pool'], useFactory: part('session') })
    .transient('buffer', { useFactory: part('buffer') })
    .transient('handler', { deps: ['session', 'buffer', owned('buffer')], useFactory: part('handler') });

  const older = app.createScope();
  const session = older.resolve('session');
  const seen = new Set<string>();
  for (let i = 0; i < HOT + 10; i++) {
    const scope = app.createScope();
    log = [];
    failing = true;
    const { message } = thrownBy(() => scope.resolve('handler'));
    failing = false;
    scope.resolve('handler');
    await scope.dispose();
    seen.add(JSON.stringify([message, log]));
  }
  expect(sources.length).toBeGreaterThan(0);
  expect([...seen].map((each) => JSON.parse(each)[1])).toEqual([
    ['buffer', 'buffer', 'handler', 'buffer', 'buffer', 'session'],
  ]);
  repeat(HOT, () => expect(older.resolve('session')).toBe(session));
});

test('a switch in the middle of a build leaves that build whole', () => {
  const Depth = token<number>('Depth');
  const app = new Container().supplied(Depth).transient('node', {
    deps: [Depth, factory('node', [Depth])],
    useFactory: (depth, make) => (depth === 0 ? 1 : make(depth - 1) + make(depth - 1)),
  });
  expect(app.resolve(factory('node', [Depth]))(10)).toBe(1024);
  expect(sources).toHaveLength(1);
});

test('a singleton folded into compiled code is not handed out once it is disposed', async () => {
  let code;
  const app = new Container()
    .singleton('pool', { useFactory: () => ({ dispose() {} }) })
    .transient('query', { deps: ['pool'], useFactory: (pool) => ({ pool }) })
    .transient('job', {
      deps: [Scope],
      useFactory: (scope) => scope,
      dispose: (scope) => (code = thrownBy(() => scope.resolve('query')).code),
    });
  // The job is older than the pool, and what it resolves through its scope is not on record: the pool goes first.
  const scope = app.resolve(owned('job')).value;
  repeat(HOT, () => scope.resolve('query'));
  expect(sources).toHaveLength(1);
  await app.dispose();
  expect(code).toBe('SCOPE_DISPOSED');
});

test('no name, key or value of the user enters generated source', () => {
  const hostile = '*/"\'`\n}; throw new Error("injected") //';
  const Named = Object.defineProperty(class {}, 'name', { value: hostile });
  const Token = token<string>(hostile);
  const app = new Container()
    .value(Token, hostile)
    .scoped(Named, { in: hostile })
    .alias(Symbol.for(hostile), Named)
    .transient(hostile, { deps: [Token, Symbol.for(hostile), all(Named), lazy(Named)], useFactory: (text) => text });
  const scope = app.createScope(hostile);
  repeat(2 * HOT, () => scope.resolve(hostile));
  expect(scope.resolve(hostile)).toBe(hostile);
  expect(sources.length).toBeGreaterThan(1);
  expect(sources.filter((source) => source.includes('injected'))).toEqual([]);
});

test.each(['scoped', 'transient'] as const)(
  'generated code grows with the %s services, not with the paths through them, and no two texts are equal',
  (lifetime) => {
    const sizeFor = (diamonds: number) => {
      sources = [];
      const app = new Container()[lifetime]('join0', { useFactory: () => 0 });
      for (let i = 1; i <= diamonds; i++) {
        for (const side of ['left', 'right'])
          app[lifetime](`${side}${i}`, { deps: [`join${i - 1}`], useFactory: (below) => below });
        app[lifetime](`join${i}`, { deps: [`left${i}`, `right${i}`], useFactory: (left) => left + 1 });
      }
      expect(app.createScope().resolve(`join${diamonds}`)).toBe(diamonds);
      expect(new Set(sources).size).toBe(sources.length);
      const written = sources.join('').match(/= input\d+\(/g)!.length;
      expect(written).toBeGreaterThanOrEqual(3 * diamonds + 1);
      expect(written).toBeLessThanOrEqual(2 * (3 * diamonds + 1));
      return sources.join('').length;
    };
    compilation.afterCalls = 0;
    // There are 256 times as many paths.
    expect(sizeFor(16) / sizeFor(8)).toBeLessThan(2.5);
  },
);

test('a service that many routes share is written out at most twice', () => {
  const app = new Container().scoped(Leaf);
  const names = ['a', 'b', 'c', 'd', 'e'];
  for (const name of names) app.transient(name, { deps: [Leaf], useFactory: (leaf) => leaf });
  repeat(2 * HOT, () => {
    const scope = app.createScope();
    expect(new Set(names.map((name) => scope.resolve(name)))).toEqual(new Set([scope.resolve(Leaf)]));
  });
  expect(sources.filter((source) => source.includes('= new input'))).toHaveLength(2);
});

test('a list too long for a stack frame still resolves once it is hot', () => {
  const app = new Container();
  repeat(150_000, () => app.transient(Leaf, { multi: true }));
  compilation.afterCalls = 0;
  expect(app.resolve(all(Leaf))).toHaveLength(150_000);
});

test('a large graph is compiled a piece at a time, until all of it is', () => {
  const app = new Container().scoped('link0', { useFactory: () => 0 });
  for (let i = 1; i < 48; i++) app.scoped(`link${i}`, { deps: [`link${i - 1}`], useFactory: (below) => below + 1 });
  const counts = [1, 2, 3, 4].map(() => {
    repeat(HOT, () => expect(app.createScope().resolve('link47')).toBe(47));
    return sources.length;
  });
  expect(counts).toEqual([1, 2, 3, 3]);
});

test.each(['resolve', 'resolveAsync'] as const)(
  '%s takes the compiled path once the async parts are built',
  async (method) => {
    const app = new Container()
      .singleton('pool', { useAsyncFactory: async () => 'pool' })
      .scoped('connection', { deps: ['pool'], useAsyncFactory: async (pool) => `${pool} connection` })
      .transient('query', { deps: ['pool', 'connection'], useFactory: (...parts) => parts });
    const scope = app.createScope();
    await scope.resolveAsync('connection');
    for (let i = 0; i < HOT; i++) await scope[method]('query');
    expect(sources).toHaveLength(1);
    expect(await scope[method]('query')).toEqual(['pool', 'pool connection']);
    expect(thrownBy(() => app.createScope().resolve('query')).code).toBe('ASYNC_REQUIRED');
  },
);

test('what a handle builds gets hot too', () => {
  const make = new Container().transient(Leaf).resolve(factory(owned(Leaf)));
  repeat(HOT, () => make()[Symbol.dispose]());
  expect(sources.filter((source) => source.includes('= new input'))).toHaveLength(1);
});

describe('compiled code', () => {
  const callsOf = (helper: string) => sources.join('').split(`${helper}(`).length - 1;

  test('is never made for a built singleton, a value, or an alias of one', () => {
    const app = new Container().singleton(Leaf).value('n', 1).alias('leaf', Leaf).alias('count', 'n');
    for (const key of [Leaf, 'n', 'leaf', 'count']) repeat(2 * HOT, () => app.resolve(key as any));
    expect(sources).toEqual([]);
  });

  test('has those in it, and looks none of them up', () => {
    const app = new Container()
      .singleton(Leaf)
      .value('n', 1)
      .alias('leaf', Leaf)
      .transient('user', { deps: [Leaf, 'n', 'leaf'], useFactory: (...values) => values });
    repeat(HOT, () => expect(app.resolve('user')).toEqual([app.resolve(Leaf), 1, app.resolve(Leaf)]));
    expect([sources.length, callsOf('entryFor'), callsOf('interpret'), callsOf('engine')]).toEqual([1, 0, 0, 0]);
  });

  test('looks a scoped instance up once, however often it is used', () => {
    const app = new Container().scoped(Leaf).transient('user', { deps: [Leaf, Leaf], useFactory: (a, b) => a === b });
    repeat(HOT, () => expect(app.createScope().resolve('user')).toBe(true));
    expect([sources.length, callsOf('entryFor'), callsOf('engine')]).toEqual([1, 1, 0]);
  });

  test('goes through aliases and lists without the interpreter', () => {
    const app = new Container()
      .transient('member', { useClass: Leaf, multi: true })
      .transient(Leaf)
      .alias('leaf', Leaf)
      .transient('user', { deps: ['leaf', all('member')], useFactory: (...values) => values });
    repeat(HOT, () => expect(app.resolve('user')).toEqual([new Leaf(), [new Leaf()]]));
    expect([sources.length, callsOf('interpret'), callsOf('engine')]).toEqual([1, 0, 0]);
  });

  test('leaves a dependency with a long list to a function of its own', () => {
    const app = new Container()
      .transient('wide', { deps: Array(60).fill(Scope), useFactory: (...values) => values.length })
      .transient('user', { deps: ['wide'], useFactory: (count) => count });
    repeat(HOT, () => expect(app.resolve('user')).toBe(60));
    expect(callsOf('engine')).toBe(1);
  });

  test.each([
    ['a key', () => Leaf],
    ['create', () => create(Leaf)],
  ])('for %s is what runs once it is hot, but not while a trace is on', (_, dependency) => {
    const app = new Container().transient(Leaf);
    repeat(HOT + 9, () => app.resolve(dependency()));
    expect(runs).toBe(10);
    let traced = 0;
    const stop = trace(app, () => traced++);
    repeat(2 * HOT, () => app.resolve(dependency()));
    expect([runs, traced]).toEqual([10, 2 * HOT]);
    stop();
    repeat(2 * HOT, () => app.resolve(dependency()));
    expect(runs).toBeGreaterThan(HOT);
  });
});
