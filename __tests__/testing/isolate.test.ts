import {
  all,
  Container,
  factory,
  forwardRef,
  inject,
  lazy,
  optional,
  owned,
  Scope,
  ScopeSignal,
  shared,
  singleton,
  token,
  type TenureError,
} from 'tenure-di';
import { isolate } from 'tenure-di/testing';
import { rejectionOf, thrownBy, turn } from '../support/helpers';

const fn = jest.fn;
const never = () => {
  throw new Error('The real one was built.');
};
const holding = (...deps: any[]) => ({ deps, useFactory: (...got: any[]) => ({ got, dispose: jest.fn() }) });

class Db {
  constructor() {
    never();
  }
  find(): number {
    return 0;
  }
}
class Tax {
  add = (price: number) => price * 2;
  dispose = jest.fn();
}
class Prices {
  dispose = jest.fn();
  constructor(
    readonly db: Db,
    readonly tax: Tax,
  ) {}
  quote = () => this.tax.add(this.db.find());
}
const shop = () =>
  new Container()
    .singleton(Db)
    .singleton(Tax)
    .scoped(Prices, { deps: [Db, Tax] });

test('the unit is real, and its dependencies are mocks unless kept', () => {
  const { unit, mockOf } = isolate(shop(), Prices, { fn, keep: [Tax] });
  mockOf(Db).find.mockReturnValue(21);
  expect(unit).toBeInstanceOf(Prices);
  expect(unit.db).toBe(mockOf(Db));
  expect(unit.quote()).toBe(42);
});

test('the original is left as it was, and may be sealed', () => {
  const app = shop();
  const first = isolate(app, Prices, { fn });
  expect(app.value('Still unsealed', 1).resolve(Tax)).toBeInstanceOf(Tax);
  expect(isolate(app, Prices, { fn }).mockOf(Db)).not.toBe(first.mockOf(Db));
});

test.each(['dispose', Symbol.asyncDispose, Symbol.dispose] as const)(
  '%p disposes the unit and what was kept, but no mock',
  async (method) => {
    const isolated = isolate(shop(), Prices, { fn, keep: [Tax] });
    await isolated[method]();
    const { unit } = isolated;
    expect([unit, unit.tax, unit.db].map((each: any) => each.dispose.mock.calls.length)).toEqual([1, 1, 0]);
  },
);

describe.each(['registered', 'not registered'])('a dependency that is %s', (state) => {
  test.each<[string, unknown, (got: any) => unknown]>([
    ['plain', 'Dep', (got) => got],
    ['optional', optional('Dep'), (got) => got],
    ['all', all('Dep'), (got) => got.length === 1 && got[0]],
    ['lazy', lazy(forwardRef(() => 'Dep')), (got) => got()],
    ['owned', owned('Dep'), (got) => got.value],
    ['factory', factory('Dep', ['Id']), (got) => got(1)],
    ['factory of owned', factory(owned('Dep'), ['Id']), (got) => got(1).value],
    ['shared', shared('Dep', 'Id'), (got) => got(1).value],
  ])('is mocked when %s', async (_, dependency, read) => {
    const app = new Container().supplied('Id').scoped('Unit', holding(dependency));
    if (state === 'registered') app.transient('Dep', { deps: ['Id', 'Unregistered'], useAsyncFactory: never });
    await using isolated = isolate(app, 'Unit', { fn });
    expect(read(isolated.unit.got[0])).toBe(isolated.mockOf('Dep'));
  });
});

test('a kept optional that is not registered stays absent', () => {
  const app = new Container().transient('Unit', holding(optional('Dep')));
  expect(isolate(app, 'Unit', { fn, keep: ['Dep'] }).unit.got).toEqual([undefined]);
});

test('a supplied key is mocked, or given a value by an override that is kept', () => {
  const app = new Container().supplied('User', { in: 'request' }).scoped('Unit', holding('User'));
  const { unit, mockOf } = isolate(app, 'Unit', { fn });
  expect(unit.got[0]).toBe(mockOf('User'));
  const fork = app.fork().override('User', { useValue: 'u1' });
  expect(isolate(fork, 'Unit', { fn, keep: ['User'] }).unit.got).toEqual(['u1']);
});

test('a token for a function gives a mock that can be called', async () => {
  const [Now, Random, Store] = [token<() => number>('Now'), token<() => number>('Random'), token<Db>('Store')];
  const app = new Container()
    .value(Now, Date.now)
    .singleton(Random, { useFactory: never })
    .singleton(Store, { useFactory: never })
    .singleton('Unit', holding(Now, Random, Store));
  const { unit, mockOf } = isolate(app, 'Unit', { fn });
  mockOf(Now).mockReturnValue(1);
  mockOf(Random).mockReturnValue(2);
  mockOf(Store).find.mockReturnValue(3);
  expect([unit.got[0](), unit.got[1](), (await unit.got[2]).find()]).toEqual([1, 2, 3]);
  expect(mockOf(Random)).toHaveBeenCalledTimes(1);
});

test.each([undefined, ['session', 'request']])('named scopes are opened for it (declared: %j)', (scopes) => {
  const app = new Container({ scopes })
    .scoped('Unit', { ...holding('Cart', Scope, ScopeSignal), in: 'request' })
    .scoped('Cart', { ...holding(Scope), in: 'session' });
  const { unit, dispose } = isolate(app, 'Unit', { fn, keep: ['Cart'] });
  expect([unit.got[0].got[0].name, unit.got[1].name, unit.got[2].aborted]).toEqual(['session', 'request', false]);
  return dispose().then(() => expect(unit.got[2].aborted).toBe(true));
});

test('through an alias and wrappers, every layer is real and has its dependencies mocked', () => {
  const app = new Container()
    .singleton('Core', holding(Db, lazy('Name')))
    .alias('Name', 'Core')
    .decorate('Name', holding(Tax));
  const { unit, mockOf } = isolate(app, 'Name', { fn });
  const [core, tax] = unit.got;
  expect(tax).toBe(mockOf(Tax));
  expect(core.got[0]).toBe(mockOf(Db));
  expect(core.got[1]()).toBe(unit);
});

test('injected fields are mocked', () => {
  @singleton()
  class Mailer extends Db {}
  @singleton()
  class Signup {
    @inject(Mailer) mailer!: Mailer;
  }
  const { unit, mockOf } = isolate(new Container().register(Signup), Signup, { fn });
  expect(unit.mailer).toBe(mockOf(Mailer));
});

test("in a child container, a parent's singleton gets the mock", () => {
  const child = new Container().singleton(Db).singleton('Unit', holding(Db)).createChild();
  const { unit, mockOf } = isolate(child, 'Unit', { fn });
  expect(unit.got[0]).toBe(mockOf(Db));
});

test('a mock hides no captive dependency', () => {
  const app = new Container().scoped(Tax).singleton('Unit', holding(Tax));
  expect(thrownBy(() => isolate(app, 'Unit', { fn })).code).toBe('CAPTIVE_DEPENDENCY');
});

test('setup stubs before the build, and an async unit needs isolate.async', async () => {
  const app = shop()
    .transient('Sync', { deps: [Db], useFactory: (db) => db.find() })
    .transient('Async', { deps: [Db], useAsyncFactory: async (db) => db.find() });
  const setup = (mockOf: any) => mockOf(Db).find.mockReturnValue(5);
  expect(isolate(app, 'Sync', { fn, setup }).unit).toBe(5);
  expect(thrownBy(() => isolate(app, 'Async', { fn }))).toMatchObject({
    code: 'ASYNC_REQUIRED',
    message: expect.stringContaining('isolate.async'),
  });
  expect((await isolate.async(app, 'Async', { fn, setup: (mockOf) => turn().then(() => setup(mockOf)) })).unit).toBe(5);
});

test.each([
  ['isolate', isolate, never],
  ['isolate, with an async disposer', isolate, async () => never()],
  ['isolate.async', isolate.async, async () => never()],
])("%s: a failed build disposes what was kept, and warns of its disposer's error", async (_, run, disposer) => {
  const warnings: TenureError[] = [];
  const app = new Container({ onWarning: (warning) => warnings.push(warning) })
    .singleton(Tax, { dispose: disposer })
    .singleton('Unit', { deps: [Tax], useFactory: never });
  expect((await rejectionOf((async () => run(app, 'Unit', { fn, keep: [Tax] }))())).code).toBe('CONSTRUCTION_FAILED');
  await turn();
  expect(warnings.map(({ code, path }) => [code, path])).toEqual([['DISPOSAL_FAILED', ['Tax']]]);
});

test.each<[string, () => unknown, string]>([
  ['no container', () => isolate({} as never, Prices, { fn }), 'Pass a container'],
  ['no key', () => isolate(shop(), undefined as never, { fn }), 'The key is undefined'],
  ['no options', () => isolate(shop(), Prices, undefined as never), '"fn" is undefined'],
  ['an unknown option', () => isolate(shop(), Prices, { fn, keeps: [] } as never), 'Did you mean keep?'],
  ['a modifier to keep', () => isolate(shop(), Prices, { fn, keep: [lazy(Db) as never] }), 'an array of keys'],
  ['a stranger to keep', () => isolate(shop(), Prices, { fn, keep: ['Other'] }), 'no modifier: Db, Tax'],
  ['an unknown key', () => isolate(shop(), 'Price', { fn }), 'Price is not registered'],
  ['a value', () => isolate(shop().value('V', 1), 'V', { fn }), 'V is a value'],
  ["a stranger's mock", () => isolate(shop(), Prices, { fn }).mockOf('Other'), 'not a direct dependency of Prices'],
  ["a kept key's mock", () => isolate(shop(), Prices, { fn, keep: [Tax] }).mockOf(Tax), 'Take it out of keep'],
])('%s is explained', (_, action, message) => {
  expect(thrownBy(action)).toMatchObject({ name: 'TenureError', message: expect.stringContaining(message) });
});
