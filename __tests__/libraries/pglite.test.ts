// PGlite loads its parts with `import()`, which Jest's sandbox lacks, so it runs in a process of its own.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

test('requests use a database through proxies, and only the container closes it', () => {
  const tsconfig = join(__dirname, '../tsconfig.json');
  const args = [require.resolve('tsx/cli'), '--tsconfig', tsconfig, join(__dirname, 'fixtures/pglite.ts')];
  expect(JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }))).toEqual({
    rows: [[{ n: 1 }], [{ n: 1 }]],
    closedByRequests: false,
    closed: true,
    warnings: [],
  });
}, 180_000);
