// Runs every entrant in every scenario, each in a fresh process and one at a time, round after round. It prints the
// medians and, on a full run, writes them and the chart into the docs.
//   node bench/run.mjs [rounds] [scenario ...]
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { drawChart } from './chart.mjs';
import { entrants } from './entrants.mjs';
import { headline, report } from './report.mjs';
import { scenarios } from './scenarios.mjs';

const pathTo = (file) => fileURLToPath(new URL(file, import.meta.url));
const [roundsArgument = '5', ...chosen] = process.argv.slice(2);
const rounds = Number(roundsArgument);
if (!(rounds >= 1) || chosen.some((name) => !Object.hasOwn(scenarios, name))) {
  console.error(`Usage: npm run bench -- [rounds] [${Object.keys(scenarios).join('|')} ...]`);
  process.exit(2);
}

const pairs = (chosen.length > 0 ? chosen : Object.keys(scenarios)).flatMap((scenario) =>
  Object.keys(entrants)
    .filter((entrant) => !scenarios[scenario].tenureOnly || entrant.startsWith('Tenure'))
    .map((entrant) => ({ scenario, entrant, samples: [] })),
);

for (let round = 1; round <= rounds; round++) {
  console.error(`Round ${round} of ${rounds}`);
  for (const { scenario, entrant, samples } of pairs) {
    const args = ['--expose-gc', pathTo('measure.mjs'), scenario, entrant];
    samples.push(
      Number(
        execFileSync(process.execPath, args, { encoding: 'utf8', env: { ...process.env, NODE_ENV: 'production' } }),
      ),
    );
  }
}

const medians = {};
for (const { scenario, entrant, samples } of pairs) {
  (medians[scenario] ??= {})[entrant] = samples.sort((a, b) => a - b)[samples.length >> 1];
}

async function tidy(markdown) {
  return format(markdown, { ...(await resolveConfig(pathTo('../README.md'))), parser: 'markdown' });
}

async function fillIn(file, markdown) {
  const page = readFileSync(pathTo(file), 'utf8');
  writeFileSync(
    pathTo(file),
    await tidy(
      page.replace(/(<!-- bench -->)[^]*(<!-- \/bench -->)/, (_, open, close) => `${open}\n\n${markdown}\n\n${close}`),
    ),
  );
}

console.log(await tidy(report(medians, rounds)));
if (chosen.length === 0) {
  await fillIn('../docs/performance.md', report(medians, rounds));
  await fillIn('../README.md', headline(medians));
  writeFileSync(pathTo('../docs/performance.svg'), drawChart(medians));
}
