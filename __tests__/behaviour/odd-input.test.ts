import { Container, token } from 'tenure-di';
import { expectAdvice } from '../support/production';
import {
  A,
  B,
  boom,
  C,
  container,
  declared,
  disposed,
  errorsOf,
  expectRejection,
  expectThrow,
  LIFETIMES,
  rejectionOf,
  resource,
  throwing,
} from './parts';

test.each(['__proto__', 'constructor', 'then', 'toString', '', '"); throw 1; //', '`${x}`\n*/'])(
  '%p works as a key and as a scope name',
  async (name) => {
    expect(container().has(name)).toBe(false);
    expectThrow(() => container().resolve(name), 'NOT_REGISTERED');
    const key = token(name || 'empty');
    const app = container()
      .scoped(name, { useClass: A, in: name || 'empty' })
      .transient(key, { useClass: B, deps: [name] });
    expect(await app.withScope(name || 'empty', async (scope) => scope.resolve(key).deps[0].label)).toBe('A');
    expect(disposed).toEqual(['B', 'A']);
  },
);

test('anonymous and minified classes stay apart', () => {
  const classes = [
    class {},
    class {},
    class e {},
    class e {},
    class {
      static name() {}
    },
    class {
      static get name() {
        throw boom;
      }
    },
  ];
  const app = container();
  classes.forEach((each) => app.transient(each));
  for (const each of classes) {
    expect(app.resolve(each) instanceof each).toBe(true);
    expect(expectThrow(() => container().resolve(each), 'NOT_REGISTERED').path).toEqual([expect.stringMatching(/\S/)]);
  }
});

describe.each(LIFETIMES)('as a %s', (lifetime) => {
  test.each([
    ['a frozen object', () => Object.freeze(resource('it'))],
    ['an object with no prototype', () => Object.assign(Object.create(null), resource('it'))],
    ['a function', () => Object.assign(() => {}, resource('it'))],
    ['a proxy', () => new Proxy(resource('it'), { set: throwing(), defineProperty: throwing() })],
  ])('%s is owned, left as it is, and disposed once', async (_, make) => {
    const thing = make();
    const keys = Reflect.ownKeys(thing);
    const app = container()
      .use(declared(lifetime, 'x', { useFactory: () => thing }))
      .transient('same', { deps: ['x'], useFactory: (x) => x });
    const scope = app.createScope();
    expect(scope.ownerOf(scope.resolve('same'))).toBe(lifetime === 'singleton' ? app : scope);
    await app.dispose();
    expect([disposed, Reflect.ownKeys(thing)]).toEqual([['it'], keys]);
  });

  test('a dispose that is no function is not a disposer', async () => {
    const app = container()
      .use(declared(lifetime, 'x', { useFactory: () => ({ dispose: true }) }))
      .use(
        declared(lifetime, 'y', {
          useFactory: () => ({ [Symbol.asyncDispose]: 1, [Symbol.dispose]: null, ...resource('y') }),
        }),
      );
    ['x', 'y'].forEach((key) => app.createScope().resolve(key));
    await app.dispose();
    expect(disposed).toEqual(['y']);
  });

  test('a dispose getter that throws is reported with its key, and nothing else is lost', async () => {
    class Touchy {
      get dispose() {
        throw boom;
      }
    }
    const app = container()
      .transient(A)
      .use(declared(lifetime, Touchy, { deps: [A] }));
    const work = async () => app.createScope().resolve(Touchy);
    const error = await rejectionOf(work().finally(() => app.dispose()));
    expect([error.cause, ...errorsOf(error)]).toContain(boom);
    expect([error.message.includes('Touchy'), disposed]).toEqual([true, ['A']]);
  });

  test('the object that a constructor returns is the instance, with one owner', async () => {
    class Substitute {
      constructor(other) {
        return other ?? resource('substitute');
      }
    }
    const app = container()
      .singleton(A)
      .value(B, new B())
      .use(declared(lifetime, Substitute, { deps: [] }))
      .use(declared(lifetime, 'a', { useClass: Substitute, deps: [A] }))
      .use(declared(lifetime, 'b', { useClass: Substitute, deps: [B] }));
    [Substitute, 'a', 'b'].forEach((key) => app.createScope().resolve(key));
    await app.dispose();
    expect(disposed.sort()).toEqual(['A', 'substitute']);
  });
});

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

test.each([
  ['undefined', () => undefined],
  ['null', () => null],
  ['a string', () => 'text'],
  ['a symbol', () => Symbol('odd')],
  ['an object with no prototype', () => Object.create(null)],
  [
    'an object that cannot be printed',
    () => ({
      toString: throwing(),
      get message() {
        throw boom;
      },
    }),
  ],
  ['a revoked proxy', revoked],
])('%s may be thrown', async (_, make) => {
  const thrown = make();
  const fail = () => {
    throw thrown;
  };
  const app = container()
    .transient(A, { useFactory: fail })
    .transient(B, { init: fail })
    .singleton(C, { dispose: fail });
  expect(expectThrow(() => app.resolve(A), 'CONSTRUCTION_FAILED', ['A']).cause === thrown).toBe(true);
  expect((await expectRejection(app.resolveAsync(B), 'CONSTRUCTION_FAILED', ['B'])).cause === thrown).toBe(true);
  app.resolve(C);
  expect((await expectRejection(app.dispose(), 'DISPOSAL_FAILED')).errors.map((each) => each === thrown)).toEqual([
    true,
  ]);
});

test.each([-1, NaN, '100', null])('%p is refused as a duration, and nothing is closed', async (ms) => {
  const app = container();
  for (const call of [app.dispose({ timeout: ms }), app.dispose({ grace: ms }), app.start({ timeout: ms })])
    await expectRejection(call, 'INVALID_ARGUMENT');
  expect([app.disposed, app.closing.aborted]).toEqual([false, false]);
});

test.each([5, { timeOut: 1 }, { outcome: 'succeeded' }, { outcome: { status: 'ok' } }, { outcome: null }])(
  'dispose(%p) is refused',
  async (options) => {
    await expectRejection(container().dispose(options), 'INVALID_ARGUMENT');
  },
);

test.each([
  5,
  null,
  { scope: [] },
  { scopes: 'request' },
  { scopes: ['a', 'a'] },
  { scopes: [1] },
  { onWarning: true },
  { debug: 'yes' },
  { jit: 'no' },
])('new Container(%p) is refused', (options) => {
  expectThrow(() => new Container(options), 'INVALID_ARGUMENT');
});

test.each([undefined, null, 1, {}, [A]])('resolve(%p) is refused', (dep) => {
  expectThrow(() => container().resolve(dep), 'INVALID_ARGUMENT');
});

test("nothing waits on jest's fake timers unless it was given a duration", async () => {
  jest.useFakeTimers();
  const app = container()
    .singleton(A, { init: () => {}, dispose: async (a) => a.dispose() })
    .scoped(B, { deps: [A] });
  await app.start();
  await app.withScope((scope) => scope.resolveAsync(B));
  await app.dispose({ timeout: 10, grace: 10 });
  expect([disposed, jest.getTimerCount()]).toEqual([['B', 'A'], 0]);
});

describe('with two installed copies', () => {
  let other;
  jest.isolateModules(() => (other = jest.requireActual('tenure-di')));

  test('tokens, modifiers, Scope and ScopeSignal of one work in the other', () => {
    expect(other.Container).not.toBe(Container);
    const key = other.token('Key');
    const deps = [
      key,
      other.lazy(other.forwardRef(() => key)),
      other.factory(other.owned(B)),
      other.Scope,
      other.ScopeSignal,
    ];
    const app = container().value(key, 1).scoped(B).singleton(A, { deps });
    const [value, get, make, scope, signal] = app.resolve(A).deps;
    expect([value, get(), make().value.label, scope === app, signal.aborted]).toEqual([1, 1, 'B', true, false]);
  });

  test('a modifier that only the other has is refused by name', () => {
    const modifier = other.lazy(B);
    const [kind] = Object.getOwnPropertySymbols(modifier);
    const app = container().singleton(A, { deps: [{ ...modifier, [kind]: 'pooled' }] });
    const { message } = expectThrow(() => app.resolve(A), 'INVALID_REGISTRATION');
    expect(message).toContain('pooled() is not in this copy of the package.');
    expectAdvice(message, 'from one copy');
  });

  test("one's errors are TenureErrors to the other, and pass through", () => {
    const app = container().singleton(A, { useFactory: () => new other.Container().resolve(B) });
    expect(expectThrow(() => app.resolve(A), 'NOT_REGISTERED', ['A', 'B'])).toBeInstanceOf(other.TenureError);
  });

  test("one can own the other's container, but cannot transfer to it", async () => {
    const app = container();
    const inner = app.adopt(new other.Container().singleton(A));
    inner.resolve(A);
    expectAdvice(expectThrow(() => app.transfer(app.adopt(new B()), inner), 'INVALID_ARGUMENT').message, 'cop');
    await app.dispose();
    expect(disposed).toEqual(['B', 'A']);
  });
});

test('adopt gives as its cause what a dispose getter threw', () => {
  const touchy = Object.defineProperty({}, 'dispose', { get: throwing() });
  expect(expectThrow(() => container().adopt(touchy), 'INVALID_ARGUMENT').cause).toBe(boom);
});
