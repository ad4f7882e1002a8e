// Measures one entrant in one scenario, and prints the nanoseconds that an operation takes.
import { entrants } from './entrants.mjs';
import { scenarios } from './scenarios.mjs';

const WARM_UP_MS = 400;
const BATCH_MS = 20;
const BATCHES = 15;

const [scenarioName, entrantName] = process.argv.slice(2);
const scenario = scenarios[scenarioName].setUp(await entrants[entrantName].load());

async function batch(count) {
  scenario.before?.(count);
  const start = performance.now();
  await scenario.loop(count);
  const elapsed = performance.now() - start;
  scenario.check(count);
  return elapsed;
}

async function time() {
  let count = 2;
  for (const end = performance.now() + WARM_UP_MS; performance.now() < end;) {
    if ((await batch(count)) < BATCH_MS) count = Math.ceil(count * 1.5);
  }
  const times = [];
  for (let i = 0; i < BATCHES; i++) times.push(((await batch(count)) * 1e6) / count);
  // Other work on the host can only add time, and a batch is long enough to include its share of garbage collection.
  return Math.min(...times);
}

console.log(await (scenario.measure ?? time)());
