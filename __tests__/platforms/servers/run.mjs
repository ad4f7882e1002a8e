// Runs the servers' suite alone. Words keep the cases whose names hold them all; "a,b" means either.
//   node __tests__/platforms/servers/run.mjs koa h2 web-stream,node-stream
//   --package <folder>  use the package.json and dist/ there, instead of packing this tree
//   --trace             print every reply and event, and the server's output; the default for a single case
//   --list              print the cases' names, and run nothing
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { installedPackage, TEMP } from '../support/projects.mjs';
import { NODE, ROOT } from '../support/tools.mjs';
import { casesOf, nameOf, SERVERS } from './cases.mjs';
import { judge, trace } from './judge.mjs';

process.on('exit', () => rmSync(TEMP, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { package: { type: 'string' }, trace: { type: 'boolean' }, list: { type: 'boolean' } },
});

const filters = positionals.flatMap((text) => text.split(' ')).map((filter) => filter.split(','));
const matches = (row) => filters.every((words) => words.some((word) => nameOf(row).includes(word)));

const cases = Object.keys(SERVERS).flatMap(casesOf).filter(matches);
if (cases.length === 0) {
  console.error('No case matches. --list shows their names.');
  process.exit(2);
}

async function runCases() {
  const folders = ['.', '__tests__/platforms', '__tests__/platforms/runtimes/bun'];
  execFileSync(NODE, [join(ROOT, 'scripts/ensure-installed.mjs'), ...folders], { stdio: 'inherit' });
  // This imports the tools, so it loads only now.
  const { drive } = await import('./drive.mjs');
  const packageFolder = options.package ? resolve(options.package) : await installedPackage();
  const traces = options.trace || cases.length === 1;
  const started = performance.now();

  const queue = new Set(cases.map(({ server }) => server)).values();
  async function work() {
    for (const server of queue) {
      const rows = cases.filter((row) => row.server === server);
      const record = await drive(server, rows, packageFolder, traces ? console.log : undefined);
      if (traces) console.log(record.results.map(trace).join('\n\n'));
      const { passed, report } = judge(record);
      console.log(`${passed ? 'ok  ' : 'FAIL'} ${server}: ${report.replaceAll('\n', '\n  ')}`);
      if (!passed) process.exitCode = 1;
    }
  }
  // A server spends its last seconds waiting for hangUpTimeout, so a few at once cost little.
  await Promise.all([work(), work(), work()]);
  console.log(`${cases.length} cases in ${Math.round((performance.now() - started) / 1000)} s`);
}

if (options.list) console.log(cases.map(nameOf).join('\n'));
else await runCases();
