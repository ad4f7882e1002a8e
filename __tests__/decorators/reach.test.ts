import { all, Container, factory, forwardRef, inject, lazy, optional, owned, scoped, shared } from 'tenure-di';
import { singleton, token, transient } from 'tenure-di';
import { thrownBy } from '../support/helpers';

@singleton()
class Pool {}

@singleton({ deps: [Pool] })
class Orders {
  constructor(readonly pool: Pool) {}
}

@transient({ deps: [Orders] })
class App {
  constructor(readonly orders: Orders) {}
}

const fake = new Pool();

describe('register', () => {
  test('also registers the decorated classes that a class reaches, in their own lifetimes, and no others', () => {
    @singleton()
    class Unrelated {}
    const app = new Container().register(App);
    expect(app.resolve(App).orders.pool).toBe(app.resolve(Pool));
    expect(app.has(Unrelated)).toBe(false);
  });

  test.each([
    ['optional', optional],
    ['all', all],
    ['lazy', lazy],
    ['owned', owned],
    ['factory', factory],
    ['factory(owned)', (key: any) => factory(owned(key))],
    ['shared', (key: any) => shared(key, 'id')],
    ['lazy(forwardRef)', (key: any) => lazy(forwardRef(() => key))],
  ])('reaches through %s', (_, modify: (key: any) => any) => {
    @transient({ deps: [modify(App)] })
    class Root {
      constructor(readonly dependency: unknown) {}
    }
    const app = new Container().supplied('id').register(Root).validate();
    expect(app.resolve(App).orders.pool).toBeInstanceOf(Pool);
  });

  test('reaches through injected fields', () => {
    @singleton()
    class Root {
      @inject(Orders) orders!: Orders;
    }
    expect(new Container().register(Root).resolve(Root).orders.pool).toBeInstanceOf(Pool);
  });

  test('reaches through what was registered by a method', () => {
    @singleton({ deps: ['orders'] })
    class Root {
      constructor(readonly orders: Orders) {}
    }
    const app = new Container().register(Root).alias('orders', Orders);
    expect(app.resolve(Root).orders.pool).toBeInstanceOf(Pool);
  });

  test('does not register an undecorated class', () => {
    class Plain {}
    @singleton({ deps: [Plain] })
    class Root {
      constructor(readonly plain: Plain) {}
    }
    expect(thrownBy(() => new Container().register(Root).resolve(Root))).toMatchObject({
      code: 'NOT_REGISTERED',
      path: ['Root', 'Plain'],
    });
  });

  test('reaches round a cycle, which lazy breaks', () => {
    @singleton({ deps: [lazy(forwardRef((): any => Chicken))] })
    class Egg {
      constructor(readonly chicken: () => unknown) {}
    }
    @singleton({ deps: [Egg] })
    class Chicken {
      constructor(readonly egg: Egg) {}
    }
    const egg = new Container().register(Egg).resolve(Egg);
    expect((egg.chicken() as Chicken).egg).toBe(egg);
  });

  test('takes a class that another reaches, in either order, but no class twice', () => {
    expect(new Container().register(App).register(Pool).resolve(App).orders.pool).toBeInstanceOf(Pool);
    expect(new Container().register(Pool).register(App).resolve(App).orders.pool).toBeInstanceOf(Pool);
    expect(thrownBy(() => new Container().register(App).register(App)).code).toBe('DUPLICATE_REGISTRATION');
  });

  test('is refused once the container is sealed', () => {
    const app = new Container();
    app.createScope();
    expect(thrownBy(() => app.register(App)).code).toBe('CONTAINER_SEALED');
  });
});

describe('a class that is only reached', () => {
  test.each([
    ['before', () => new Container().value(Pool, fake).register(App)],
    ['after', () => new Container().register(App).value(Pool, fake)],
    ['after validate()', () => new Container().register(App).validate().value(Pool, fake)],
    ['in a fork', () => new Container().register(App).fork().value(Pool, fake)],
  ])('gives way to a registration made %s', (_, create) => {
    expect(create().resolve(App).orders.pool).toBe(fake);
  });

  test('that gave way brings in nothing of its own', () => {
    const app = new Container().register(App).value(Orders, new Orders(fake));
    expect(app.has(Pool)).toBe(false);
  });

  test('can be overridden in a fork, which leaves the original alone', () => {
    const app = new Container().register(App);
    expect(app.fork().override(Pool, { useValue: fake }).resolve(App).orders.pool).toBe(fake);
    expect(app.resolve(App).orders.pool).not.toBe(fake);
  });

  test('keeps its lifetime when overridden', () => {
    @scoped()
    class Session {}
    @singleton({ deps: [Session] })
    class Cache {
      constructor(readonly session: Session) {}
    }
    const app = new Container().register(Cache).override(Session, { useValue: {} });
    expect(thrownBy(() => app.resolve(Cache)).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test('can be wrapped', () => {
    const app = new Container().decorate(Pool, { useFactory: (inner) => ({ inner }) }).register(App);
    expect(app.resolve(App).orders.pool).toEqual({ inner: expect.any(Pool) });
  });

  test('brings the key that it provides, unless that is taken', () => {
    const Mailer = token<object>('Mailer');
    @singleton({ provides: Mailer })
    class Smtp {}
    @singleton({ deps: [Mailer, Smtp] })
    class Root {
      constructor(
        readonly mailer: object,
        readonly smtp: Smtp,
      ) {}
    }
    const root = new Container().register(Root).resolve(Root);
    expect(root.mailer).toBe(root.smtp);
    expect(new Container().register(Root).value(Mailer, fake).resolve(Root).mailer).toBe(fake);
  });

  test('is built by start() if it is eager', async () => {
    const built = jest.fn();
    @singleton({ eager: true })
    class Warm {
      constructor() {
        built();
      }
    }
    @transient({ deps: [Warm] })
    class Root {
      constructor(readonly warm: Warm) {}
    }
    await new Container().register(Root).start();
    expect(built).toHaveBeenCalledTimes(1);
  });

  test("is the parent's, if the parent reaches it too; otherwise the child's alone", () => {
    const parent = new Container().register(Pool);
    const child = parent.createChild().register(App);
    expect(child.resolve(App).orders.pool).toBe(parent.resolve(Pool));
    expect(parent.has(Orders)).toBe(false);
  });
});
