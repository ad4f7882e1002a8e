import {
  all,
  Container,
  factory,
  forwardRef,
  lazy,
  optional,
  owned,
  Scope,
  ScopeSignal,
  shared,
  singleton,
  token,
} from 'tenure-di';
import { graphOf, type Graph } from 'tenure-di/inspect';
import { thrownBy } from '../support/helpers';

const on = (...deps: any[]) => ({ deps, useFactory: () => ({}) });

function edgesOf(graph: Graph, ids?: readonly string[]): string[] {
  const name = (id: string) => graph.nodes.find((node) => node.id === id)!.name;
  return graph.edges
    .filter(({ id }) => !ids || ids.includes(id))
    .map(({ from, to, via }) => [name(from), ...via, name(to)].join(' > '));
}

function blamed(container: Container) {
  const graph = graphOf(container);
  return graph.problems.map(({ code, nodes, edges }) => ({
    code,
    nodes: graph.nodes.filter(({ id }) => nodes.includes(id)).map(({ name }) => name),
    edges: edgesOf(graph, edges),
  }));
}

test('a graph is plain JSON with a version, and holds no registered value', () => {
  abstract class Store {}
  class SqlStore extends Store {}
  const graph = graphOf(
    new Container()
      .value('Secret', 'hunter2', { fallback: true })
      .singleton(Store, { useClass: SqlStore, deps: [], init: () => {}, eager: true })
      .scoped('Cart', { ...on(Store), in: 'request' })
      .supplied(Symbol('User'))
      .alias('Basket', 'Cart'),
  );
  expect(graph).toStrictEqual({
    version: 1,
    nodes: [
      { id: 'n0', name: 'Secret', lifetime: 'value', fallback: true },
      { id: 'n1', name: 'Store', lifetime: 'singleton', useClass: 'SqlStore', async: true, eager: true },
      { id: 'n2', name: 'Cart', lifetime: 'scoped', in: 'request' },
      { id: 'n3', name: 'User', lifetime: 'supplied' },
      { id: 'n4', name: 'Basket', lifetime: 'alias' },
    ],
    edges: [
      { id: 'e0', from: 'n2', to: 'n1', via: [] },
      { id: 'e1', from: 'n4', to: 'n2', via: [] },
    ],
    problems: [],
  });
  expect(JSON.parse(JSON.stringify(graph))).toEqual(graph);
});

test('it builds nothing, does not seal, and is the same after use', () => {
  const build = jest.fn(() => ({}));
  const app = new Container().singleton('A', { deps: ['B'], useFactory: build, eager: true });
  expect(graphOf(app).problems).toHaveLength(1);
  app.transient('B', { useFactory: build });
  const before = graphOf(app);
  expect([before.problems, build.mock.calls]).toEqual([[], []]);
  app.resolve('A');
  expect(graphOf(app)).toEqual(before);
});

test('each form of dependency is an edge that names its modifiers', () => {
  const graph = graphOf(
    new Container()
      .supplied('Id')
      .transient('T', on('Id'))
      .value('P', 1, { multi: true })
      .value('P', 2, { multi: true })
      .scoped(
        'A',
        on(
          'T',
          forwardRef(() => 'T'),
          optional('T'),
          optional('Absent'),
          all('P'),
          all('None'),
          lazy(owned('T')),
          factory('T', ['Id']),
          factory(owned('T'), ['Id']),
          shared('T', 'Id'),
          Scope,
          ScopeSignal,
        ),
      ),
  );
  expect(edgesOf(graph)).toEqual([
    'T > Id',
    'A > T',
    'A > optional > T',
    'A > optional > Absent',
    'A > all > P',
    'A > all > P',
    'A > all > None',
    'A > lazy > owned > T',
    'A > factory > T',
    'A > factory > owned > T',
    'A > shared > T',
    'A > Scope',
    'A > ScopeSignal',
  ]);
  expect(graph.nodes.slice(-4).map(({ lifetime }) => lifetime)).toEqual(['missing', 'missing', 'built-in', 'built-in']);
  expect(graph.problems).toEqual([]);
});

test('two keys of one name are two nodes', () => {
  const [first, second] = [token('Same'), token('Same')];
  const graph = graphOf(new Container().value(first, 1).transient(second, on(first)));
  expect(graph.edges).toEqual([{ id: 'e0', from: 'n1', to: 'n0', via: [] }]);
});

test('a wrapper leads to what it wraps, and an override stands alone', () => {
  const app = new Container().value('Log', 0).singleton('A', on()).decorate('A', on('Log'));
  expect(edgesOf(graphOf(app))).toEqual(['A > wraps > A', 'A > Log']);
  expect(graphOf(app).nodes.map((node) => node.wrapper)).toEqual([undefined, true, undefined]);
  const graph = graphOf(app.fork().override('A', { useValue: 1 }));
  expect([graph.nodes[1], graph.edges]).toEqual([{ id: 'n1', name: 'A', lifetime: 'singleton', override: true }, []]);
});

test('decorated classes that are only reached are in it', () => {
  @singleton()
  class Leaf {}
  @singleton({ deps: [Leaf] })
  class Root {
    constructor(readonly leaf: Leaf) {}
  }
  expect(edgesOf(graphOf(new Container().register(Root)))).toEqual(['Root > Leaf']);
});

test("in a child, a parent's singleton keeps the parent's dependency, and its transient gets the child's", () => {
  const parent = new Container().value('Config', 1).singleton('S', on('Config')).transient('T', on('Config'));
  const graph = graphOf(parent.createChild().value('Config', 2));
  expect(graph.edges.map(({ to }) => graph.nodes.find(({ id }) => id === to)!.inherited)).toEqual([true, undefined]);
  expect(edgesOf(graph)).toEqual(['S > Config', 'T > Config']);
});

describe('problems', () => {
  test('are those of validate()', () => {
    const app = new Container().singleton('A', on('B', 'Nope')).scoped('B', on('A'));
    const errors = thrownBy(() => app.validate()).errors as any[];
    expect(errors.length).toBeGreaterThan(2);
    expect(graphOf(app).problems).toMatchObject(errors.map(({ code, message, path }) => ({ code, message, path })));
  });

  test('a missing key is blamed with every edge that needs it, and apart from its namesake', () => {
    const [gone, namesake] = [token('Gone'), token('Gone')];
    const app = new Container()
      .transient('Top', on('A'))
      .transient('A', on(gone))
      .transient('B', on(lazy(gone), optional(gone)))
      .transient('C', on(namesake));
    expect(blamed(app)).toEqual([
      { code: 'NOT_REGISTERED', nodes: ['Gone'], edges: ['A > Gone', 'B > lazy > Gone'] },
      { code: 'NOT_REGISTERED', nodes: ['Gone'], edges: ['C > Gone'] },
    ]);
  });

  test('a cycle is blamed without the way to it', () => {
    const app = new Container()
      .transient('Top', on('A'))
      .transient('A', on(all('P')))
      .transient('P', { ...on(), multi: true })
      .transient('P', { ...on('A', lazy('A')), multi: true })
      .transient('Self', on('Self'));
    expect(blamed(app)).toEqual([
      { code: 'CIRCULAR_DEPENDENCY', nodes: ['A', 'P'], edges: ['A > all > P', 'P > A'] },
      { code: 'CIRCULAR_DEPENDENCY', nodes: ['Self'], edges: ['Self > Self'] },
    ]);
  });

  test('a cycle through a wrapper takes in what it wraps', () => {
    const app = new Container().transient('A', on('B')).transient('B', on('A')).decorate('A', on());
    expect(blamed(app)).toEqual([
      { code: 'CIRCULAR_DEPENDENCY', nodes: ['A', 'B', 'A'], edges: ['A > wraps > A', 'B > A', 'A > B'] },
    ]);
  });

  test.each([
    ['a singleton', (app: Container) => app.singleton('Holder', on('Via'))],
    ['an outer scope', (app: Container) => app.scoped('Holder', { ...on('Via'), in: 'outer' })],
  ])('a captive of %s is blamed from its holder down', (_, hold) => {
    const app = hold(new Container({ scopes: ['outer', 'inner'] }).transient('Top', on('Holder')))
      .transient('Via', on('Held'))
      .scoped('Held', { ...on(), in: 'inner' });
    expect(blamed(app)).toEqual([
      { code: 'CAPTIVE_DEPENDENCY', nodes: ['Holder', 'Via', 'Held'], edges: ['Holder > Via', 'Via > Held'] },
    ]);
  });

  test('a captive of a shared instance is blamed from the sharing down', () => {
    const app = new Container()
      .transient('Top', on('User'))
      .transient('User', on(shared('Room', 'Id')))
      .scoped('Room', on('Other'))
      .supplied('Id')
      .supplied('Other');
    expect(blamed(app)[0].edges).toEqual(['User > shared > Room', 'Room > Other']);
  });

  test('a dependency that cannot work is blamed on its consumer', () => {
    const app = new Container()
      .singleton('One', on())
      .value('Many', 1, { multi: true })
      .transient('A', on(owned('One')))
      .transient('B', on('Many'))
      .transient('C', on(forwardRef(() => undefined as never)))
      .decorate('Unwrapped', on());
    expect(blamed(app)).toEqual([
      { code: 'INVALID_REGISTRATION', nodes: ['A'], edges: ['A > owned > One'] },
      { code: 'NOT_REGISTERED', nodes: ['B'], edges: ['B > Many'] },
      { code: 'INVALID_REGISTRATION', nodes: ['C'], edges: [] },
      { code: 'NOT_REGISTERED', nodes: ['Unwrapped'], edges: [] },
    ]);
  });

  test('a chain far too deep is drawn whole', () => {
    const app = new Container().value('k5000', 0);
    for (let i = 0; i < 5000; i++) app.transient(`k${i}`, on(`k${i + 1}`));
    const { nodes, problems } = graphOf(app);
    expect([nodes.length, problems.map(({ code }) => code)]).toEqual([5001, ['LIMIT_EXCEEDED']]);
    expect(problems[0].edges).toHaveLength(1000);
  });
});

test('it refuses what is not an open container', async () => {
  const app = new Container();
  expect(thrownBy(() => graphOf(undefined as never)).code).toBe('INVALID_ARGUMENT');
  expect(thrownBy(() => graphOf(app.createScope() as never)).message).toContain('given a scope');
  await app.dispose();
  expect(thrownBy(() => graphOf(app)).code).toBe('SCOPE_DISPOSED');
});
