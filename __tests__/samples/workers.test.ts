import { createApp } from '../../samples/workers/app';
import { Runner } from '../../samples/workers/runner';
import { CLEAN_EXIT, launch } from './launch';

afterEach(() => jest.restoreAllMocks());

test("a tenant's database closes with its last job, and an upload outlives the reply", async () => {
  expect(await launch('workers').ended).toEqual({
    ...CLEAN_EXIT,
    stdout: `Three jobs at once. A tenant's database closes when its last job ends.
  bakery: database opened with 0 rows
  bakery: restock started
  bakery: catalogue started
  florist: database opened with 0 rows
  florist: restock started
  bakery: restock finished
  florist: restock finished
  florist: database closed with 2 rows
  bakery: catalogue finished
  bakery: database closed with 4 rows

A job that outlives its request. A lease keeps the upload until the job is done with it.
  bakery: database opened with 4 rows
  bakery: import started
  request: replied 202 Accepted
  bakery: import finished
  bakery: database closed with 6 rows
  request: upload deleted
`,
  });
});

test('a job that fails lets go of the database all the same', async () => {
  const log = jest.spyOn(console, 'log').mockImplementation();
  function* products() {
    yield 'rye';
    throw new Error('bad line');
  }
  await using app = createApp();
  await app.resolve(Runner).run({ tenant: 'bakery', name: 'import', products: products() });
  expect(log.mock.calls.flat().slice(-2)).toEqual([
    '  bakery: database closed with 1 rows',
    '  bakery: import failed: bad line',
  ]);
});
