import { DummyDriver, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely';
import { token, type Container } from 'tenure-di';
import { container, expectOneWarning, warnings } from './watched';

type Db = Kysely<{ orders: { id: number } }>;
const Db = token<Db>('Db');
const Tenant = token<Db>('Tenant');

let destroy: jest.SpyInstance;
beforeEach(() => (destroy = jest.spyOn(DummyDriver.prototype, 'destroy')));
afterEach(() => jest.restoreAllMocks());

const withDb = () =>
  container().singleton(Db, {
    useFactory: (): Db =>
      new Kysely({
        dialect: {
          createAdapter: () => new PostgresAdapter(),
          createDriver: () => new DummyDriver(),
          createIntrospector: (db) => new PostgresIntrospector(db),
          createQueryCompiler: () => new PostgresQueryCompiler(),
        },
      }),
  });

const request = (app: Container, key = Tenant) =>
  app.withScope(async (scope) => (await scope.resolveAsync(key)).selectFrom('orders').selectAll().execute());

test('a database is destroyed once, by its own disposer', async () => {
  const app = withDb();
  await request(app, Db);
  await app.dispose();
  expect([destroy.mock.calls.length, warnings]).toEqual([1, []]);
});

test.each<[string, (db: Db) => Db]>([
  ['withSchema', (db) => db.withSchema('tenant')],
  ['withoutPlugins', (db) => db.withoutPlugins()],
])('a view from %s is warned of before it destroys the shared driver', (_, useFactory) => {
  const app = withDb().scoped(Tenant, { deps: [Db], useFactory });
  for (let i = 0; i < 2; i++) app.createScope().resolve(Tenant);
  expectOneWarning(/^UNCLEAR_DISPOSAL: Tenant looks like a view of Db.*dispose: false/s);
});

test('with dispose: false, requests leave the driver to the container', async () => {
  const app = withDb().scoped(Tenant, { deps: [Db], useFactory: (db) => db.withSchema('tenant'), dispose: false });
  expect([await request(app), await request(app)]).toEqual([[], []]);
  expect(destroy).not.toHaveBeenCalled();
  await app.dispose();
  expect([destroy.mock.calls.length, warnings]).toEqual([1, []]);
});

test('a proxy for each request, which binds methods for the sake of private fields, needs no field', async () => {
  const bound = (db: any): Db =>
    new Proxy(db, { get: (_, name) => (typeof db[name] === 'function' ? db[name].bind(db) : db[name]) });
  const app = withDb().scoped(Tenant, { deps: [Db], useFactory: bound });
  expect([await request(app), await request(app)]).toEqual([[], []]);
  expect([destroy.mock.calls.length, warnings]).toEqual([0, []]);
});

test("a request's transaction is warned of, unless its provider says how it ends", async () => {
  const useAsyncFactory = (db: Db) => db.startTransaction().execute();
  const commit = jest.spyOn(DummyDriver.prototype, 'commitTransaction');
  await request(withDb().scoped(Tenant, { deps: [Db], useAsyncFactory, dispose: (it) => it.commit().execute() }));
  expect([commit.mock.calls.length, warnings]).toEqual([1, []]);

  await withDb()
    .scoped(Tenant, { deps: [Db], useAsyncFactory })
    .createScope()
    .resolveAsync(Tenant);
  expectOneWarning(/Tenant looks like a view of Db/);
});
