// Runs every entrant in every scenario, each in a fresh process and one batch at a time, round after round. It prints the
// medians and, on a full run, writes them and the chart into the docs.
//   node bench/run.mjs [rounds] [scenario ...]
import { fork } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { drawChart } from './chart.mjs';
import { entrants } from './entrants.mjs';
import { againstTargets, headline, report } from './report.mjs';
import { scenarios } from './scenarios.mjs';

const pathTo = (file) => fileURLToPath(new URL(file, import.meta.url));
const [roundsArgument = '5', ...chosen] = process.argv.slice(2);
const rounds = Number(roundsArgument);
if (!(rounds >= 1) || chosen.some((name) => !Object.hasOwn(scenarios, name))) {
  console.error(`Usage: npm run bench -- [rounds] [${Object.keys(scenarios).join('|')} ...]`);
  process.exit(2);
}

const TURNS = 15;

/** Gives the next thing that a measuring process says, and rejects if it fails first. */
function answerOf(child) {
  return new Promise((resolve, reject) => {
    const fail = () => reject(new Error(`${child.spawnargs.slice(-2).join(' / ')} failed.`));
    child.once('exit', fail).once('message', (answer) => {
      child.off('exit', fail);
      resolve(answer);
    });
  });
}

/** The entrants take turns, a batch each, so that a slow spell on the host falls on all of them alike. */
async function measure(pairs) {
  const children = [];
  for (const { scenario, entrant } of pairs) {
    const options = { execArgv: ['--expose-gc'], env: { ...process.env, NODE_ENV: 'production' } };
    children.push(fork(pathTo('measure.mjs'), [scenario, entrant], options));
    await answerOf(children.at(-1));
  }
  const samples = children.map(() => []);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [i, child] of children.entries()) {
      child.send('sample');
      samples[i].push(await answerOf(child));
    }
  }
  for (const child of children) child.disconnect();
  return samples;
}

const pairs = (chosen.length > 0 ? chosen : Object.keys(scenarios)).flatMap((scenario) =>
  Object.keys(entrants)
    .filter((entrant) => !scenarios[scenario].tenureOnly || entrant.startsWith('Tenure'))
    .filter((entrant) => scenarios[scenario].only?.test(entrant) ?? true)
    .map((entrant) => ({ scenario, entrant, samples: [] })),
);

// A scenario that is read against another is measured beside it.
const baseOf = ({ scenario }) => scenarios[scenario].against ?? scenario;

for (let round = 1; round <= rounds; round++) {
  console.error(`Round ${round} of ${rounds}`);
  for (const base of new Set(pairs.map(baseOf))) {
    const group = pairs.filter((pair) => baseOf(pair) === base);
    (await measure(group)).forEach((turns, i) => group[i].samples.push(turns));
  }
}

const results = {};
for (const { scenario, entrant, samples } of pairs) (results[scenario] ??= {})[entrant] = samples;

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

console.log(await tidy(`${report(results, rounds)}\n\n${againstTargets(results)}`));
if (chosen.length === 0) {
  await fillIn('../docs/performance.md', report(results, rounds));
  await fillIn('../README.md', headline(results));
  writeFileSync(pathTo('../docs/performance.svg'), drawChart(results));
}
