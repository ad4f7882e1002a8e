// Runs consumers of the packed package under each toolchain. Arguments keep the checks whose names hold any of them:
//   npm run test:platforms -- "tsc 7" size
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { TEMP } from './support/projects.mjs';
import { NODE, ROOT, RUNTIMES } from './support/tools.mjs';

const GROUPS = [
  'suites',
  'package',
  'manual',
  'compilers',
  'types',
  'runtimes',
  'runners',
  'browser',
  'size',
  'react',
  'servers',
];

process.on('exit', () => rmSync(TEMP, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

const toolFolders = ['', ...Object.keys(RUNTIMES).map((name) => `/runtimes/${name}`)];
const folders = ['.', ...toolFolders.map((folder) => `__tests__/platforms${folder}`)];
execFileSync(NODE, [join(ROOT, 'scripts/ensure-installed.mjs'), ...folders], { stdio: 'inherit' });

// The groups import the tools, so they load only now. Each fills a map from a check's name to its function.
const all = [];
for (const group of GROUPS) {
  const { checks } = await import(`./checks/${group}.mjs`);
  for (const [name, check] of checks) all.push({ name: `${group}: ${name}`, check });
}

const filters = process.argv.slice(2);
const queue = all.filter(({ name }) => filters.length === 0 || filters.some((filter) => name.includes(filter)));
if (queue.length === 0) {
  console.error(`No check matches. There are:\n${all.map(({ name }) => `  ${name}`).join('\n')}`);
  process.exit(2);
}

let [passed, failed] = [0, 0];
const below = (text) => (text ? `\n${text.trimEnd()}`.replaceAll('\n', '\n       ') : '');

async function work() {
  while (queue.length > 0) {
    const { name, check } = queue.shift();
    try {
      console.log(`ok   ${name}${below(await check())}`);
      passed++;
    } catch (error) {
      console.log(`FAIL ${name}${below(error?.message ?? String(error))}`);
      failed++;
    }
  }
}

await Promise.all(Array.from({ length: Math.min(availableParallelism(), 4) }, work));
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
