/**
 * npm run soak -- [--count 1000000] [--seed 1] [--engine interpreted|compiled] [--processes 2] [--batch 10000]
 *                 [--against folder]
 *
 * Each batch has the next seed, and the engines take turns. To see a counterexample again, pass its seed and engine.
 * With `--against`, it compares the traces of this copy of the package and the one in that folder.
 */
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { checkBatches, ENGINES } from './launch';
import type { Batch, Report } from './launch';
import type { Tally } from './ledger';

const MOST_DIFFERENCES_SHOWN = 5;

const format = (number: number) => number.toLocaleString('en');

function readArguments() {
  const { values } = parseArgs({
    options: {
      count: { type: 'string', default: '1000000' },
      seed: { type: 'string', default: '1' },
      engine: { type: 'string' },
      processes: { type: 'string', default: String(availableParallelism()) },
      against: { type: 'string' },
      batch: { type: 'string', default: '10000' },
    },
  });
  const whole = (name: 'count' | 'seed' | 'processes' | 'batch') => {
    if (!/^[1-9]\d{0,8}$/.test(values[name])) throw new Error(`--${name} takes a whole number, from 1 to 999999999.`);
    return Number(values[name]);
  };
  const engines = ENGINES.filter((engine) => engine === (values.engine ?? engine));
  if (engines.length === 0) throw new Error(`--engine takes ${ENGINES.join(' or ')}.`);
  // npm runs scripts in the package's folder, wherever it was called.
  const against = values.against === undefined ? undefined : resolve(process.env.INIT_CWD ?? '', values.against);
  return {
    count: whole('count'),
    seed: whole('seed'),
    processes: whole('processes'),
    batch: whole('batch'),
    engines,
    against,
  };
}

async function soak(): Promise<void> {
  const { count, seed, processes, batch, engines, against } = readArguments();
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
  let found = 0;
  function onReport(
    { programs, tally, counterexample, differences }: Report,
    { engine, seed: batchSeed }: Batch,
  ): void {
    done += programs;
    for (const [kind, times] of Object.entries({ ...tally, [`programs, ${engine}`]: programs })) {
      totals[kind] = (totals[kind] ?? 0) + times;
    }
    if (counterexample) {
      found++;
      console.log(`\nCounterexample: ${counterexample}\n`);
    }
    if (differences) {
      const shown = differences.stories.slice(0, Math.max(0, MOST_DIFFERENCES_SHOWN - found));
      for (const story of shown) console.log(`\nDifference: ${story}\n`);
      found += differences.count;
      if (differences.count > 0) console.log(`${format(differences.count)} differ in seed ${batchSeed}, ${engine}`);
    }
    console.log(`${format(done)} of ${format(count)} programs, ${seconds()} s`);
  }
  await checkBatches(batches, processes, onReport, against);

  console.log('\nExercised:');
  for (const kind of Object.keys(totals).sort()) console.log(`${format(totals[kind]).padStart(12)}  ${kind}`);
  if (totals['generated function, other copy'] === 0 && totals['generated function'] > 0) {
    console.log('\nThe other copy compiled nothing: only a source tree with its tests can be made to compile at once.');
  }
  const what = against ? 'differences' : 'counterexamples';
  console.log(`\n${format(done)} programs from seed ${seed} in ${seconds()} s: ${format(found)} ${what}.`);
  if (found > 0) process.exitCode = 1;
}

soak().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 2;
});
