// Each entrant loads to the same few functions, used as its own docs advise. `describe` is what decorators or static
// fields do as classes load, and is not timed. `serve` gives a function that makes one web request, and `test` one that
// runs a test with a mock.
import { reachedFrom } from './graphs.mjs';

const byName = (service) => service.name;
const byClass = (service) => service.Class;
const named = (services, name) => services.find((service) => service.name === name);
/** What a container that knows nothing async registers for a web request. The request brings the other two. */
const withoutRequestValues = (services) => services.filter(({ name }) => name !== 'user' && name !== 'connection');

async function tenure(options) {
  const { Container } = await import('../dist/node/index.mjs');
  const entrant = {
    keyOf: byClass,
    create(services) {
      const container = new Container(options);
      for (const { lifetime, Class, classes } of services) {
        if (lifetime === 'singleton') container.singleton(Class, { deps: classes });
        else if (lifetime === 'scoped') container.scoped(Class, { deps: classes });
        else container.transient(Class, { deps: classes });
      }
      return container;
    },
    resolve: (from, key) => from.resolve(key),
    open: (container) => container.createScope(),
    close: (scope) => scope.dispose(),
    serve(services, connect) {
      const [User, Handler] = [named(services, 'user').Class, services.at(-1).Class];
      const { Class, classes } = named(services, 'connection');
      const container = entrant
        .create(withoutRequestValues(services))
        .supplied(User)
        .scoped(Class, { deps: classes, useAsyncFactory: connect });
      return (user) => container.withScope((scope) => scope.supply(User, user).resolveAsync(Handler));
    },
    test(services, mocked, mock) {
      const [container, Root] = [entrant.create(services), services.at(-1).Class];
      return async () => {
        const fork = container.fork().override(mocked.Class, { useValue: mock });
        const root = fork.resolve(Root);
        await fork.dispose();
        return root;
      };
    },
  };
  return entrant;
}

/** For a container with no async providers: the request awaits the connection, and ends it. */
function serveWithValues({ create, resolve, open, close }, addValue) {
  return (services, connect) => {
    const container = create(withoutRequestValues(services));
    return async (user) => {
      const scope = open(container);
      addValue(scope, 'user', user);
      const connection = await connect(resolve(container, 's0'));
      try {
        addValue(scope, 'connection', connection);
        return resolve(scope, 'handler');
      } finally {
        await close(scope);
        await connection.dispose();
      }
    };
  };
}

/** For a container with no fork: each test registers everything anew. */
function testAfresh({ create, resolve, close }, override) {
  return (services, mocked, mock) => async () => {
    const container = create(services);
    override(container, mocked.name, mock);
    const root = resolve(container, services.at(-1).name);
    await close(container);
    return root;
  };
}

async function inferdi(options) {
  const { Container } = await import('@inferdi/inferdi');
  const entrant = {
    keyOf: byName,
    create(services) {
      const container = new Container(options);
      for (const { name, Class, names, lifetime } of services) container.registerClass(name, Class, names, lifetime);
      return container;
    },
    resolve: (from, key) => from.get(key),
    open: (container) => container.createScope(),
    close: (scope) => scope.dispose(),
  };
  return {
    ...entrant,
    serve: serveWithValues(entrant, (scope, name, value) => scope.registerValue(name, value)),
    test: testAfresh(entrant, (container, name, mock) => container.override(name, mock)),
  };
}

/** It has no scope that disposes: a request is a child container whose singletons are deactivated on unbinding. */
async function inversify(options) {
  await import('reflect-metadata');
  const { Container, decorate, inject, injectable } = await import('inversify');
  let perRequest;
  function bind(container, services) {
    for (const { Class, lifetime, disposable } of services) {
      const binding = container.bind(Class).toSelf();
      const placed = lifetime === 'transient' ? binding.inTransientScope() : binding.inSingletonScope();
      if (disposable) placed.onDeactivation((instance) => instance.dispose());
    }
    return container;
  }
  return {
    keyOf: byClass,
    describe(services) {
      perRequest = services.filter(({ lifetime }) => lifetime === 'scoped');
      for (const { Class, classes } of services) {
        classes.forEach((dep, position) => decorate(inject(dep), Class, position));
        decorate(injectable(), Class);
      }
    },
    create: (services) =>
      bind(
        new Container(options),
        perRequest.length ? services.filter((each) => !perRequest.includes(each)) : services,
      ),
    resolve: (from, key) => from.get(key),
    open: (parent) => bind(new Container({ ...options, parent }), perRequest),
    close: (scope) => scope.unbindAllAsync(),
  };
}

/** A request is a child injector, which provides the request's classes anew. */
async function typedInject() {
  const { createInjector, Scope } = await import('typed-inject');
  let perRequest;
  const provide = (from, services) =>
    services.reduce(
      (injector, { name, Class, lifetime }) =>
        injector.provideClass(name, Class, lifetime === 'transient' ? Scope.Transient : Scope.Singleton),
      from,
    );
  return {
    keyOf: byName,
    describe(services) {
      const hasScoped = services.some(({ lifetime }) => lifetime === 'scoped');
      perRequest = hasScoped ? services.filter(({ lifetime }) => lifetime !== 'singleton') : [];
      for (const { Class, names } of services) Class.inject = names;
    },
    create: (services) => ({ last: provide(createInjector(), services.slice(0, services.length - perRequest.length)) }),
    resolve: (from, key) => from.last.resolve(key),
    open({ last }) {
      const first = last.createChildInjector();
      return { first, last: provide(first, perRequest) };
    },
    close: (scope) => scope.first.dispose(),
  };
}

/** CLASSIC injection is what its docs advise on Node, for speed of resolving. */
async function awilix() {
  const { asClass, asValue, createContainer, InjectionMode } = await import('awilix');
  const entrant = {
    keyOf: byName,
    create(services) {
      const container = createContainer({ injectionMode: InjectionMode.CLASSIC });
      for (const { name, Class, lifetime, disposable } of services) {
        const dispose = disposable ? (instance) => instance.dispose() : undefined;
        container.register(name, asClass(Class, { lifetime: lifetime.toUpperCase(), dispose }));
      }
      return container;
    },
    resolve: (from, key) => from.resolve(key),
    open: (container) => container.createScope(),
    close: (scope) => scope.dispose(),
  };
  const addValue = (container, name, value) => container.register(name, asValue(value));
  return { ...entrant, serve: serveWithValues(entrant, addValue), test: testAfresh(entrant, addValue) };
}

async function tsyringe() {
  await import('reflect-metadata');
  const { container: root, injectable, Lifecycle } = await import('tsyringe');
  const lifecycles = {
    singleton: Lifecycle.Singleton,
    scoped: Lifecycle.ContainerScoped,
    transient: Lifecycle.Transient,
  };
  return {
    keyOf: byClass,
    describe(services) {
      for (const { Class, classes } of services) {
        Reflect.defineMetadata('design:paramtypes', classes, Class);
        injectable()(Class);
      }
    },
    create(services) {
      const container = root.createChildContainer();
      for (const { Class, lifetime } of services)
        container.register(Class, { useClass: Class }, { lifecycle: lifecycles[lifetime] });
      return container;
    },
    resolve: (from, key) => from.resolve(key),
    open: (container) => container.createChildContainer(),
    close: (scope) => scope.dispose(),
  };
}

/** The limit: the `new` expressions that a person would write, in one function for each phase. */
function byHand() {
  let services, singletons, makeSingletons;
  const make = (service) => `new ${service.name.toUpperCase()}(${service.deps.map(use).join()})`;
  const use = (service) => (service.lifetime === 'transient' ? make(service) : service.name);
  const declare = (list) => list.map((service) => `const ${service.name} = ${make(service)};`).join('\n');
  const write = (body) =>
    new Function('classes', `const [${services.map(({ name }) => name.toUpperCase())}] = classes; return ${body}`)(
      services.map(byClass),
    );

  function makerOf(root) {
    const reached = reachedFrom(root);
    const scoped = services.filter((service) => reached.has(service) && service.lifetime === 'scoped');
    const disposals = scoped.filter(({ disposable }) => disposable).map(({ name }) => `${name}.dispose();`);
    return write(`(from) => {
      ${singletons.map((service, i) => (reached.has(service) ? `const ${service.name} = from.singletons[${i}];` : '')).join('')}
      ${declare(scoped)}
      ${disposals.length ? `from.dispose = () => { ${disposals.reverse().join(' ')} };` : ''}
      return ${use(root)};
    }`);
  }

  return {
    describe(described) {
      services = described;
      singletons = services.filter(({ lifetime }) => lifetime === 'singleton');
      makeSingletons = write(`() => { ${declare(singletons)} return [${singletons.map(byName)}]; }`);
    },
    keyOf: (service) => (service.lifetime === 'singleton' ? singletons.indexOf(service) : makerOf(service)),
    create: () => ({ singletons: makeSingletons(), dispose: undefined }),
    resolve: (from, key) => (typeof key === 'number' ? from.singletons[key] : key(from)),
    open: ({ singletons }) => ({ singletons, dispose: undefined }),
    close: (scope) => scope.dispose(),
    serve(_, connect) {
      const scoped = withoutRequestValues(services).filter(({ lifetime }) => lifetime === 'scoped');
      return write(`(connect) => {
        ${declare(singletons)}
        return async (user) => {
          const connection = await connect(s0);
          ${declare(scoped)}
          try { return ${use(services.at(-1))}; }
          finally { log.dispose(); await transaction.dispose(); await connection.dispose(); }
        };
      }`)(connect);
    },
    test(_, mocked, mock) {
      const rest = declare(services.filter((service) => service !== mocked));
      return write(`(${mocked.name}) => async () => { ${rest} return ${services.at(-1).name}; }`)(mock);
    },
  };
}

export const entrants = {
  'by hand': { load: byHand },
  Tenure: { load: () => tenure(undefined) },
  'Tenure, jit: false': { load: () => tenure({ jit: false }) },
  inferdi: { peer: '@inferdi/inferdi', load: () => inferdi(undefined) },
  'inferdi, not strict': { peer: '@inferdi/inferdi', load: () => inferdi({ strict: false }) },
  'inversify, jitless': { peer: 'inversify', load: () => inversify({ jitless: true }) },
  'inversify, code generation': { peer: 'inversify', load: () => inversify({ jitless: false }) },
  'typed-inject': { peer: 'typed-inject', load: typedInject },
  awilix: { peer: 'awilix', load: awilix },
  tsyringe: { peer: 'tsyringe', load: tsyringe },
};
