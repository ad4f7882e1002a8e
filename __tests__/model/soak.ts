/**
 * npm run soak -- [--count 1000000] [--seed 1] [--engine interpreted|compiled] [--processes 2] [--batch 10000]
 *
 * Each batch has the next seed, and the engines take turns. To see a counterexample again, pass its seed and engine.
 */
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { checkBatches, ENGINES } from './launch';
import type { Batch } from './launch';
import type { Tally } from './ledger';

const format = (number: number) => number.toLocaleString('en');

function readArguments() {
  const { values } = parseArgs({
    options: {
      count: { type: 'string', default: '1000000' },
      seed: { type: 'string', default: '1' },
      engine: { type: 'string' },
      processes: { type: 'string', default: String(availableParallelism()) },
      batch: { type: 'string', default: '10000' },
    },
  });
  const whole = (name: 'count' | 'seed' | 'processes' | 'batch') => {
    if (!/^[1-9]\d{0,8}$/.test(values[name])) throw new Error(`--${name} takes a whole number, from 1 to 999999999.`);
    return Number(values[name]);
  };
  const engines = ENGINES.filter((engine) => engine === (values.engine ?? engine));
  if (engines.length === 0) throw new Error(`--engine takes ${ENGINES.join(' or ')}.`);
  return { count: whole('count'), seed: whole('seed'), processes: whole('processes'), batch: whole('batch'), engines };
}

async function soak(): Promise<void> {
  const { count, seed, processes, batch, engines } = readArguments();
  const size = Math.min(batch, Math.ceil(count / engines.length));
  const batches = Array.from({ length: Math.ceil(count / size) }, (_, index): Batch => ({
    engine: engines[index % engines.length],
    seed: seed + index,
    count: Math.min(size, count - index * size),
  }));

  const began = performance.now();
  const seconds = () => Math.round((performance.now() - began) / 1000);
  const totals: Tally = {};
  let done = 0;
  let counterexamples = 0;
  await checkBatches(batches, processes, ({ programs, tally, counterexample }, { engine }) => {
    done += programs;
    for (const [kind, times] of Object.entries({ ...tally, [`programs, ${engine}`]: programs })) {
      totals[kind] = (totals[kind] ?? 0) + times;
    }
    if (counterexample) {
      counterexamples++;
      console.log(`\nCounterexample: ${counterexample}\n`);
    }
    console.log(`${format(done)} of ${format(count)} programs, ${seconds()} s`);
  });

  console.log('\nExercised:');
  for (const kind of Object.keys(totals).sort()) console.log(`${format(totals[kind]).padStart(12)}  ${kind}`);
  console.log(`\n${format(done)} programs from seed ${seed} in ${seconds()} s: ${counterexamples} counterexamples.`);
  if (counterexamples > 0) process.exitCode = 1;
}

soak().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 2;
});
