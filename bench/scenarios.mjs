// A scenario gives `loop(count)`, which is timed unless it times itself, and `check(count)`, which asserts what the loop
// did. One that needs a new process for each sample gives `once(load)` instead, which times and checks itself.
import assert from 'node:assert/strict';
import * as graphs from './graphs.mjs';

/** Asserts each instance's class, and that a service has as many instances as its lifetime says. */
function checkRoots(root, instances) {
  const seen = new Map();
  const visit = (service, instance, rootIndex) => {
    assert.equal(instance.constructor, service.Class);
    const place = { singleton: service.name, transient: {} }[service.lifetime] ?? `${service.name} ${rootIndex}`;
    if (seen.has(place)) return assert.equal(seen.get(place), instance);
    seen.set(place, instance);
    for (const dep of service.deps) visit(dep, instance[dep.name], rootIndex);
  };
  instances.forEach((instance, rootIndex) => visit(root, instance, rootIndex));
  assert.equal(new Set(seen.values()).size, seen.size);
}

/** The last two results stay reachable, so that no allocation can be optimised away. */
const kept = [undefined, undefined];

function prepare(entrant, services) {
  entrant.describe?.(services);
  const root = services.at(-1);
  return { root, key: entrant.keyOf(root), container: entrant.create(services) };
}

function warmSingleton(entrant) {
  const services = graphs.flat();
  const { container } = prepare(entrant, services);
  const { resolve } = entrant;
  const keys = services.map(entrant.keyOf);
  const instances = keys.map((key) => resolve(container, key));
  services.forEach(({ Class }, i) => assert.equal(instances[i].constructor, Class));
  let matches;
  return {
    loop(count) {
      let same = 0;
      for (let i = 0; i < count; i++) if (resolve(container, keys[i & 15]) === instances[i & 15]) same++;
      matches = same;
    },
    check: (count) => assert.equal(matches, count),
  };
}

const transients = (graph) => (entrant) => {
  const { root, key, container } = prepare(entrant, graph());
  const { resolve } = entrant;
  return {
    loop(count) {
      for (let i = 0; i < count; i++) kept[i & 1] = resolve(container, key);
    },
    check: () => checkRoots(root, kept),
  };
};

function checkRequests(services, count) {
  checkRoots(services.at(-1), kept);
  assert.equal(graphs.counters.disposals, services.filter(({ disposable }) => disposable).length * count);
  graphs.counters.disposals = 0;
}

function request(entrant, services, others = []) {
  const { key, container } = prepare(entrant, [...others, ...services]);
  const { open, resolve, close } = entrant;
  // The others are planned and built once, so that nothing can pass by ignoring them.
  for (const other of others) {
    const scope = open(container);
    resolve(scope, entrant.keyOf(other));
    scope.disposeSync();
  }
  return {
    async loop(count) {
      for (let i = 0; i < count; i++) {
        const scope = open(container);
        kept[i & 1] = resolve(scope, key);
        await close(scope);
      }
    },
    check: (count) => checkRequests(services, count),
  };
}

function manyRoutes(entrant) {
  const services = graphs.server();
  const { container } = prepare(entrant, services);
  const { open, resolve, close } = entrant;
  const handlers = services.filter(({ lifetime }) => lifetime === 'transient');
  const keys = handlers.map(entrant.keyOf);
  const disposals = handlers.map((root) => [...graphs.reachedFrom(root)].filter(({ disposable }) => disposable).length);
  let [last, expected] = [0, 0];
  return {
    // There is far more code to optimise than elsewhere.
    warmUpMs: 5000,
    async loop(count) {
      for (let i = 0; i < count; i++) {
        const scope = open(container);
        last = (last + 1) % keys.length;
        kept[0] = resolve(scope, keys[last]);
        expected += disposals[last];
        await close(scope);
      }
    },
    check() {
      checkRoots(handlers[last], [kept[0]]);
      assert.equal(graphs.counters.disposals, expected);
      graphs.counters.disposals = expected = 0;
    },
  };
}

function webRequest(entrant) {
  const services = graphs.request({ isWeb: true });
  const [User, Connection] = ['user', 'connection'].map((wanted) => services.find(({ name }) => name === wanted).Class);
  entrant.describe?.(services);
  const serve = entrant.serve(services, async (pool) => new Connection(pool));
  return {
    async loop(count) {
      for (let i = 0; i < count; i++) kept[i & 1] = await serve(new User());
    },
    check: (count) => checkRequests(services, count),
  };
}

async function timed(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) * 1e6;
}

async function firstRequests(load) {
  const { loop, check } = webRequest(await load());
  const elapsed = await timed(() => loop(1000));
  check(1000);
  return elapsed;
}

async function boot(load) {
  const services = graphs.application(200);
  const root = services.at(-1);
  let entrant;
  const loading = await timed(async () => (entrant = await load()));
  entrant.describe?.(services);
  const building = await timed(() => (kept[0] = entrant.resolve(entrant.create(services), entrant.keyOf(root))));
  checkRoots(root, [kept[0]]);
  return loading + building;
}

function testWithMock(entrant) {
  const services = graphs.application(200);
  const [mocked, root] = [services[0], services.at(-1)];
  const mock = new mocked.Class();
  entrant.describe?.(services);
  const test = entrant.test(services, mocked, mock);
  return {
    async loop(count) {
      for (let i = 0; i < count; i++) kept[i & 1] = await test();
    },
    check() {
      for (const instance of kept) checkRoots(root, [instance]);
      assert.notEqual(kept[0], kept[1]);
      const reached = new Set([kept[0]]);
      for (const instance of reached) for (const field of Object.values(instance)) reached.add(field);
      assert.ok(reached.has(mock));
    },
  };
}

/** The request as a server makes it: through `withScope`, with a supplied value, and here with factories. */
function factoryRequest(entrant) {
  const services = graphs.request();
  const container = entrant.create([]).supplied('user');
  for (const { lifetime, Class, classes } of services) {
    const useFactory = new Function('Class', `return (a, b, c) => new Class(a, b, c); // ${Class.name}`)(Class);
    container[lifetime](Class, { deps: Class.name === 'SESSION' ? [...classes, 'user'] : classes, useFactory });
  }
  const key = services.at(-1).Class;
  const work = (scope) => scope.supply('user', 'u1').resolve(key);
  return {
    async loop(count) {
      for (let i = 0; i < count; i++) kept[i & 1] = await container.withScope(work);
    },
    check: (count) => checkRequests(services, count),
  };
}

function coldStart(entrant) {
  const services = graphs.application(200);
  const { root, key } = prepare(entrant, services);
  const { create, resolve } = entrant;
  return {
    loop(count) {
      for (let i = 0; i < count; i++) kept[i & 1] = resolve(create(services), key);
    },
    check() {
      for (const instance of kept) checkRoots(root, [instance]);
      assert.notEqual(kept[0], kept[1]);
    },
  };
}

const validation =
  (size, copies = 1) =>
  (entrant) => {
    const applications = Array.from({ length: copies }, () => graphs.application(size));
    return {
      // Registering is not timed, and a container that has validated once would have nothing left to do.
      loop(count) {
        let elapsed = 0;
        for (let i = 0; i < count; i++) {
          const containers = applications.map(entrant.create);
          const start = performance.now();
          for (const container of containers) container.validate();
          elapsed += performance.now() - start;
        }
        return elapsed;
      },
      check: () => assert.throws(() => entrant.create(applications[0].slice(1)).validate(), { code: 'INVALID_GRAPH' }),
    };
  };

/** Half fail by themselves, and half because they need one of those. */
const failingStart = (size) => (entrant) => {
  const fail = async () => Promise.reject(new Error('refused'));
  let error;
  return {
    warmUpMs: 0,
    async loop(count) {
      for (let i = 0; i < count; i++) {
        const container = entrant.create([]);
        for (let n = 0; n < size; n++)
          container.singleton(`s${n}`, { deps: n % 2 ? [`s${n - 1}`] : [], useAsyncFactory: fail });
        error = await container.start().catch((thrown) => thrown);
      }
    },
    check: () => assert.equal(error.code, 'CONSTRUCTION_FAILED'),
  };
};

function scopeSize(entrant) {
  return {
    sample() {
      const { container } = prepare(entrant, graphs.request());
      const scopes = new Array(15_000).fill(undefined);
      globalThis.gc();
      const before = process.memoryUsage().heapUsed;
      for (let i = 0; i < scopes.length; i++) scopes[i] = entrant.open(container);
      globalThis.gc();
      const bytes = (process.memoryUsage().heapUsed - before) / scopes.length;
      assert.equal(new Set(scopes).size, scopes.length);
      return bytes;
    },
  };
}

const WITH_REQUEST_CODE = /^(by hand|Tenure|inferdi|awilix)/;

/** `targets` are how many times as fast as the fastest peer Tenure means to be: by default, and with `jit: false`. */
export const scenarios = {
  web: { title: 'Async web request', setUp: webRequest, only: WITH_REQUEST_CODE, isHeadline: true, targets: [2] },
  singleton: { title: 'Warm singleton', setUp: warmSingleton, isHeadline: true, targets: [1.3, 1.3] },
  tree: { title: 'Tree of 15 transients', setUp: transients(graphs.tree), isHeadline: true, targets: [6, 0.5] },
  request: {
    title: 'Sync request',
    setUp: (entrant) => request(entrant, graphs.request()),
    isHeadline: true,
    targets: [4, 1.5],
  },
  first: {
    title: 'First 1,000 web requests',
    once: firstRequests,
    only: WITH_REQUEST_CODE,
    isHeadline: true,
    targets: [0.7],
  },
  boot: { title: 'Boot', once: boot, only: WITH_REQUEST_CODE, isHeadline: true, targets: [0.5] },
  test: { title: 'A test with a mock', setUp: testWithMock, only: WITH_REQUEST_CODE, targets: [1] },
  cold: { title: 'Cold start', setUp: coldStart, targets: [1, 1] },
  chain: { title: 'Chain of 12 transients', setUp: transients(graphs.chain) },
  wide: { title: 'Fan of 11 transients', setUp: transients(graphs.wide) },
  large: { title: 'Request of 40 services', setUp: (entrant) => request(entrant, graphs.largeRequest()) },
  routes: { title: 'Request to one of 100 routes', setUp: manyRoutes },
  factories: {
    title: 'Request with factories, `supply` and `withScope`',
    setUp: factoryRequest,
    against: 'request',
    tenureOnly: true,
  },
  crowded: {
    title: 'Request among 10,000 other scoped registrations',
    setUp: (entrant) => request(entrant, graphs.request(), graphs.unrelated(10_000)),
    against: 'request',
    target: '1.5 times at most',
    tenureOnly: true,
  },
  validate1k: { title: '`validate()`, 1,000 registrations', setUp: validation(1000), tenureOnly: true },
  validate10k: {
    title: '`validate()`, 10,000 registrations',
    setUp: validation(10_000),
    against: 'validate1k',
    target: 'linear',
    tenureOnly: true,
  },
  // Linear by its making, with as much to keep in memory: what caches and the collector alone add at that size.
  validate10x1k: {
    title: '`validate()`, ten containers of 1,000',
    setUp: validation(1000, 10),
    against: 'validate1k',
    tenureOnly: true,
  },
  failure250: { title: '`start()`, when 250 async singletons fail', setUp: failingStart(250), tenureOnly: true },
  failure1k: {
    title: '`start()`, when 1,000 async singletons fail',
    setUp: failingStart(1000),
    against: 'failure250',
    target: 'linear',
    tenureOnly: true,
  },
  bytes: { title: 'An open, empty scope', setUp: scopeSize, tenureOnly: true, unit: 'bytes', target: '400 at most' },
};
