/** The child process that checks a batch of programs on one engine. launch.ts starts it. */
import fc from 'fast-check';
import { compilation } from '../../src/build/compiler';
import { programs } from './generators';
import type { Batch, Report } from './launch';
import type { Tally } from './ledger';
import { run } from './run';

// Thousands of errors a second are thrown, and nobody reads their stacks.
Error.stackTraceLimit = 0;
compilation.afterCalls = 0;

// Parsing generated code would take most of the time. It comes in few shapes, told apart by a numbered comment that
// only V8's optimiser cares about, so each shape is parsed once.
const parsed = new Map<string, object>();
let generated = 0;
globalThis.Function = new Proxy(Function, {
  construct(target, args: string[]) {
    if (args.length > 1) generated++;
    const shape = args.join().replace(/\/\/ \d+/, '');
    if (!parsed.has(shape)) parsed.set(shape, new target(...args));
    return parsed.get(shape)!;
  },
});

async function check({ engine, seed, count }: Batch): Promise<Report> {
  const tally: Tally = {};
  generated = 0;
  let shrinking = false;
  const property = fc.asyncProperty(programs, fc.scheduler(), async (program, scheduler) => {
    try {
      await run(program, scheduler, engine === 'compiled', shrinking ? {} : tally);
    } catch (error) {
      shrinking = true;
      throw error;
    }
  });
  const result = await fc.check(property, { seed, numRuns: count, unbiased: true });
  if (generated > 0) tally['generated function'] = generated;
  const counterexample = result.failed
    ? `${engine}, seed ${seed}, program ${result.numRuns}, shrunk ${result.numShrinks} times\n${result.errorInstance}`
    : undefined;
  return { programs: result.numRuns, tally, counterexample };
}

process.on('message', (batch: Batch) => void check(batch).then((report) => process.send!(report)));
