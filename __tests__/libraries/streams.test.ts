import { once } from 'node:events';
import { createReadStream, createWriteStream, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { rejectionOf } from '../support/helpers';
import { container, expectOneWarning, warnings } from './watched';

const folder = mkdtempSync(join(tmpdir(), 'tenure-streams-'));
afterAll(() => rmSync(folder, { recursive: true }));

test('a file stream is warned of as it is built', async () => {
  const log = container()
    .singleton('log', { useFactory: () => createWriteStream(join(folder, 'warned.log')) })
    .resolve('log');
  expectOneWarning(/^UNCLEAR_DISPOSAL: log is a writable stream.*dispose: 'end'/s);
  await once(log.end(), 'close');
});

test("with dispose: 'end', every line is in the file when dispose settles, a disposer's last one too", async () => {
  const path = join(folder, 'flushed.log');
  const app = container()
    .singleton('log', { useFactory: () => createWriteStream(path), dispose: 'end' })
    .singleton('job', { deps: ['log'], useFactory: (log) => ({ dispose: () => log.write('last') }) });
  app.resolve('job');
  for (let i = 0; i < 10_000; i++) app.resolve('log').write('line\n');
  await app.dispose();
  expect([readFileSync(path, 'utf8'), warnings]).toEqual([`${'line\n'.repeat(10_000)}last`, []]);
});

test('a file that cannot be opened fails the disposal, and does not hang it', async () => {
  const useFactory = () => createWriteStream(join(folder, 'missing/app.log'));
  const app = container().singleton('log', { useFactory, dispose: 'end' });
  app.resolve('log').write('line');
  expect((await rejectionOf(app.dispose())).errors).toMatchObject([{ code: 'ENOENT' }]);
});

test('a stream that was ended already is left as it is', async () => {
  const useFactory = () => createWriteStream(join(folder, 'ended.log'));
  const app = container().singleton('log', { useFactory, dispose: 'end' });
  await once(app.resolve('log').end(), 'close');
  await expect(app.dispose()).resolves.toBeUndefined();
});

test("a read stream is left to Node's own disposer", async () => {
  const app = container().singleton('input', { useFactory: () => createReadStream(__filename) });
  const input = app.resolve('input');
  await app.dispose();
  expect([input.destroyed, warnings]).toEqual([true, []]);
});
