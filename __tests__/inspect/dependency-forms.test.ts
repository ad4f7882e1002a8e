import { Consumer, Container, create, keyed, named } from 'tenure-di';
import { graphOf, toMermaid } from 'tenure-di/inspect';

class Db {}
class Job {
  constructor(readonly db: Db) {}
}
const useFactory = (_: unknown) => ({});

function edgesOf(app: Container): string[] {
  const { nodes, edges, problems } = graphOf(app);
  expect(problems).toEqual([]);
  const nameOf = (id: string) => nodes.find((node) => node.id === id)!.name;
  return edges.map(({ from, to, via }) => [nameOf(from), ...via, nameOf(to)].join(' > ')).sort();
}

test('an object of deps has an edge for each member', () => {
  const app = new Container().singleton(Db).value('port', 1);
  app.singleton('api', { deps: { db: Db, port: 'port' }, useFactory });
  expect(edgesOf(app)).toEqual(['api > Db', 'api > port']);
});

test('keyed has an edge to each named key, whose quotes Mermaid escapes', () => {
  const app = new Container().singleton(named(Db, 'eu'), { useClass: Db }).singleton(named(Db, 2), { useClass: Db });
  app.singleton('api', { deps: [keyed(Db)], useFactory });
  expect(edgesOf(app)).toEqual(['api > keyed > Db["eu"]', 'api > keyed > Db[2]']);
  expect(toMermaid(graphOf(app))).toContain('keyed');
  expect(toMermaid(graphOf(app))).not.toContain('Db["eu"]');
});

test('a created class is a node between its holder and its dependencies', () => {
  const app = new Container().singleton(Db).singleton('api', { deps: [create(Job, { deps: [Db] })], useFactory });
  expect(edgesOf(app)).toEqual(['Job > Db', 'api > create > Job']);
  expect(toMermaid(graphOf(app))).toMatch(/Job[^]*create/);
});

test('Consumer is a built-in node, and a transient that takes it is drawn once', () => {
  const app = new Container().transient('log', { deps: [Consumer], useFactory });
  app.singleton('a', { deps: ['log'], useFactory }).singleton('b', { deps: ['log'], useFactory });
  expect(edgesOf(app)).toEqual(['a > log', 'b > log', 'log > Consumer']);
  expect(graphOf(app).nodes.find(({ name }) => name === 'Consumer')?.lifetime).toBe('built-in');
  expect(toMermaid(graphOf(app))).toContain('Consumer');
});
