import { Database } from 'node-sqlite3-wasm';
import { container, expectOneWarning, warnings } from './watched';

test('a database, which has only close(), is warned of and left open', async () => {
  const app = container().singleton(Database, { useFactory: () => new Database(':memory:') });
  const db = app.resolve(Database);
  await app.dispose();
  expectOneWarning(/^UNCLEAR_DISPOSAL: Database has close\(\).*dispose: 'close'/s);
  expect(db.isOpen).toBe(true);
  db.close();
});

test("dispose: 'close' closes it, after the statements that use it", async () => {
  const app = container()
    .singleton(Database, { useFactory: () => new Database(':memory:'), dispose: 'close' })
    .singleton('query', { deps: [Database], useFactory: (db) => db.prepare('select 1 as n'), dispose: 'finalize' });
  const [db, query] = [app.resolve(Database), app.resolve('query')];
  expect(query.get()).toEqual({ n: 1 });
  await app.dispose();
  expect([db.isOpen, query.isFinalized, warnings]).toEqual([false, true, []]);
});
