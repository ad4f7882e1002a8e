// One entrant in one scenario, in a process of its own. It warms up, and then takes one sample each time it is asked.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { entrants } from './entrants.mjs';
import { scenarios } from './scenarios.mjs';

const WARM_UP_MS = 400;
const BATCH_MS = 20;

const [scenarioName, entrantName] = process.argv.slice(2);
const { setUp, once } = scenarios[scenarioName];
const scenario = once ? { sample: sampleInNewProcess } : setUp(await entrants[entrantName].load());

function sampleInNewProcess() {
  const script = fileURLToPath(new URL('once.mjs', import.meta.url));
  return Number(execFileSync(process.execPath, [script, scenarioName, entrantName], { encoding: 'utf8' }));
}

async function batch(count) {
  const start = performance.now();
  const elapsed = (await scenario.loop(count)) ?? performance.now() - start;
  scenario.check(count);
  return elapsed;
}

/** Gives a function that times one batch, in nanoseconds an operation. */
async function warmUp() {
  let count = 2;
  for (const end = performance.now() + (scenario.warmUpMs ?? WARM_UP_MS); performance.now() < end;) {
    if ((await batch(count)) < BATCH_MS) count = Math.ceil(count * 1.5);
  }
  return async () => ((await batch(count)) * 1e6) / count;
}

const sample = scenario.sample ?? (await warmUp());
process.on('message', async () => process.send(await sample()));
process.send('ready');
