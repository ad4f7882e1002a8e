import { AsyncLocalStorage } from 'node:async_hooks';
import { EventEmitter } from 'node:events';
import { Agent, Server } from 'node:http';
import { Readable, Transform } from 'node:stream';
import { Container, inject, singleton, transient } from 'tenure-di';
import { expectQuiet, HAS_METADATA, expectWarned } from './warned';

type AnyClass = new (...args: any[]) => any;

function tagged<Base extends AnyClass>(base: Base) {
  return class Tagged extends base {
    tag = 'tagged';
    constructor(...args: any[]) {
      super(...args);
    }
  };
}

/** A class exactly as a compiler or a minifier might have left it. */
function compiled(source: string, Parent?: unknown): AnyClass {
  return new Function('Parent', `return ${source}`)(Parent);
}

class A {}
class B {}

@transient({ deps: ['a'] })
class Parent {
  constructor(readonly first: unknown) {}
}

describe("a constructor that is given a parent's dependencies", () => {
  test('is warned of, unless metadata declares its own', () => {
    @transient({ deps: [A] })
    class P {
      constructor(readonly a: A) {}
    }
    @transient()
    class Q extends P {
      constructor(
        readonly b: B,
        a: A,
      ) {
        super(a);
      }
    }
    const setUp = (app: Container) => app.singleton(A).singleton(B).register(Q);
    if (HAS_METADATA) {
      expectQuiet(setUp);
      expect(setUp(new Container()).resolve(Q).b).toBeInstanceOf(B);
    } else expectWarned(setUp, /^Q .*declared for P.*parameter 1.*deps/s);
    expectQuiet((app) =>
      app
        .singleton(A)
        .singleton(B)
        .transient(Q, { deps: [B, A] }),
    );
  });

  test.each([
    'class extends Parent { constructor(log) { super("fixed"); this.log = log } }',
    'class extends Parent { constructor(first, log) { super(first); this.log = log } }',
    'class extends Parent { constructor(retries = 3) { super("fixed") } }',
    'class extends Parent { constructor(...rest) { super("fixed", ...rest) } }',
    'class extends Parent{constructor(e,t){super(t),this.b=e}}',
    'class extends (class extends Parent { constructor(log) { super(1) } }) {}',
    'class extends Parent { m() { return /[{"]/.test("}") } /* constructor(first) { */ constructor(log) { super(1) } }',
    'Object.setPrototypeOf(function Old(log, first) {}, Parent)',
  ])('is warned of in %s', (source) => {
    const useClass = compiled(source, Parent);
    expectWarned((app) => app.singleton('key', { useClass }), /^key .*declared for Parent.*deps/s);
    expectQuiet((app) => app.singleton('key', { useClass, deps: ['a', 'b'] }));
  });

  test.each([
    'class extends Parent {}',
    'class extends Parent { constructor() { super(...arguments); this.x = 1 } }',
    'class extends Parent { constructor(...args) { super(...args) } }',
    'class extends Parent { constructor(renamed) { super(renamed) } }',
    'class extends Parent { constructor(größe) { super(größe) } }',
    'class extends Parent { constructor(name) { super(`${name}_audit`) } }',
    'class extends Parent { constructor(log) { super(log.child({ a: 1, b: 2 })) } }',
    'class extends Parent { constructor({ url }) { super({ url }) } }',
    'class extends Parent { constructor(first) { const own = [first]; super(own) } }',
    'class extends Parent { constructor(first, retries = 3) { super(first) } }',
    'class extends Parent { constructor(first, options) { super(first); this.n = options?.n } }',
    'class extends Parent { constructor() { super("fixed") } }',
    'class extends Parent { make() { return class { constructor(x, y) {} } } }',
    'class extends Parent { copy(x) { return new this.constructor(x) } }',
    'class extends Parent{constructor(e){super(e),this.x=1}}',
    'Object.setPrototypeOf(function Old() { return Reflect.construct(Parent, arguments) }, Parent)',
  ])('is quiet in %s', (source) => {
    expectQuiet((app) => app.singleton('key', { useClass: compiled(source, Parent) }));
  });

  test('is quiet through a mixin or a pass-through constructor, which get those dependencies in every mode', () => {
    @singleton()
    class Mixed extends tagged(Parent) {}
    @singleton()
    class Passing extends Parent {
      constructor(...args: ConstructorParameters<typeof Parent>) {
        super(...args);
      }
    }
    expectQuiet((app) => {
      app.register(Mixed, Passing);
      expect([app.resolve(Mixed).first, app.resolve(Passing).first]).toEqual(['A', 'A']);
    });
  });

  test("is warned of in a fake, which would have the real class's dependencies built", () => {
    class Fake extends Parent {
      constructor() {
        super('fake');
      }
    }
    class Spy extends Parent {}
    expectWarned(
      (app) => app.register(Parent).override(Parent, { useClass: Fake }),
      /^Parent \(class Fake\).*built for nothing.*deps: \[\]/s,
    );
    expectQuiet((app) => app.register(Parent).override(Parent, { useClass: Fake, deps: [] }));
    expectQuiet((app) => app.register(Parent).override(Parent, { useClass: Spy } as any));
  });

  test('is quiet in a wrapper that takes only the inner instance', () => {
    class Wrapper extends Parent {
      constructor(readonly inner: Parent) {
        super('unused');
      }
    }
    expectQuiet((app) => app.register(Parent).decorate(Parent, { useClass: Wrapper }));
  });
});

describe('an inherited constructor whose dependencies nobody declares', () => {
  abstract class Base {
    constructor(readonly table: string) {}
  }

  test('is warned of, through mixins too, until deps says what is meant', () => {
    @singleton()
    class Orders extends Base {}
    @singleton()
    class Mixed extends tagged(class extends Base {}) {
      @inject('a') field = '';
    }
    @singleton({ deps: ['a'] })
    class Listed extends Base {}
    expectWarned((app) => app.register(Orders), /^Orders inherits the constructor of Base.*deps: \[\]/s);
    expectWarned((app) => app.register(Mixed), /^Mixed inherits the constructor of Base/);
    expectQuiet((app) => app.register(Listed));
  });

  test('is warned of once in a class that is only reached', () => {
    @singleton()
    class Orders extends Base {}
    @singleton()
    class Shop {
      @inject(Orders) orders!: Orders;
    }
    expectWarned((app) => app.register(Shop).resolve(Shop), /^Orders inherits/);
  });

  test('is warned of with no decorators at all', () => {
    class Orders extends Base {}
    expectWarned((app) => app.singleton(Orders as any), /^Orders inherits/);
    expectWarned((app) => app.scoped('key', { useClass: Orders } as any), /^key \(class Orders\)/);
    expectQuiet((app) => app.singleton(Orders, { deps: [] as any }));
  });

  test('is quiet where a constructor on the way fills the parameters', () => {
    class Middle extends Base {
      constructor() {
        super('orders');
      }
    }
    @singleton()
    class Orders extends Middle {}
    expectQuiet((app) => app.register(Orders).singleton(Middle));
  });

  test.each<AnyClass>([
    EventEmitter,
    EventTarget,
    Error,
    Map,
    Array,
    Readable,
    Transform,
    Agent,
    Server,
    AsyncLocalStorage,
  ])('is quiet for extends %p', (base) => {
    @singleton()
    class Service extends base {
      count = 0;
    }
    expectQuiet((app) => app.register(Service));
  });

  test.each([
    'this.n = options?.n',
    'this.options = options ?? {}',
    'this.options = options || {}',
    'if (options) this.options = options',
    'this.options = { n: 1, ...options }',
    'this.options = Object.assign({}, options)',
    'if (options === void 0) options = {}',
  ])('is quiet for a base that allows for a missing argument: %s', (body) => {
    const base = compiled(`class { constructor(options) { ${body} } }`);
    expectQuiet((app) => app.singleton(class extends base {}));
  });
});

describe("someone else's class decorator", () => {
  const subclassing = (target: any, _context?: unknown): any => tagged(target);
  const proxying = (target: any, _context?: unknown): any => new Proxy(target, {});
  const wrapping = (target: any, _context?: unknown): any => {
    function Wrapped(...args: unknown[]) {
      return new target(...args);
    }
    Wrapped.prototype = target.prototype;
    return Wrapped;
  };

  describe.each([
    ['subclassing', subclassing],
    ['proxying', proxying],
    ['wrapping', wrapping],
  ])('%s', (_name, theirs) => {
    test('below ours keeps the dependencies and the fields', () => {
      @singleton({ deps: ['a'] })
      @theirs
      class Service {
        @inject('b') field!: string;
        constructor(readonly first: string) {}
      }
      expectQuiet((app) => expect(app.register(Service).resolve(Service)).toMatchObject({ first: 'A', field: 'B' }));
    });

    test('above ours keeps them too', () => {
      @theirs
      @singleton({ deps: ['a'] })
      class Service {
        @inject('b') field!: string;
        constructor(readonly first: string) {}
      }
      expectQuiet((app) => {
        expect(app.singleton(Service as any).resolve(Service)).toMatchObject({ first: 'A', field: 'B' });
      });
    });

    test('does not hide parameters: their types are read, or the user is told', () => {
      @singleton()
      @theirs
      class Service {
        constructor(readonly a: A) {}
      }
      const setUp = (app: Container) => app.singleton(A).register(Service);
      if (HAS_METADATA) expectQuiet((app) => expect(setUp(app).resolve(Service).a).toBeInstanceOf(A));
      else if (theirs === proxying) expect(() => setUp(new Container())).toThrow(/parameter 1 is unknown/);
      else expectWarned(setUp, /has parameters, but no dependencies are declared/);
    });
  });
});
