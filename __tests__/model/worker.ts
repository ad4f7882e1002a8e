/** The child process that checks a batch of programs on one engine. launch.ts starts it. */
import { createRequire } from 'node:module';
import fc from 'fast-check';
import { programsOf } from './generators';
import type { Batch, Job, Report } from './launch';
import { compareWithMadeFirst, compareWithUndisguised } from './law';
import type { Tally } from './ledger';
import { MIXES, OLDER_MIXES } from './mixes';
import { describeGraph } from './program';
import { run } from './run';
import { describeDifference, firstDifference, traceOf } from './trace';

const STORIES_PER_BATCH = 5;

// Thousands of errors a second are thrown, and nobody reads their stacks.
Error.stackTraceLimit = 0;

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
  const jit = engine === 'compiled';
  generated = 0;
  let shrinking = false;
  const property = fc.asyncProperty(programsOf(MIXES), fc.scheduler(), async (program, scheduler) => {
    try {
      await run(program, { scheduler, jit }, shrinking ? {} : tally);
      if (program.graph.disguises.length > 0) await compareWithUndisguised(program, jit, shrinking ? {} : tally);
      if (program.graph.sealsByKey) await compareWithMadeFirst(program, jit, shrinking ? {} : tally);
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

async function compare({ engine, seed, count }: Batch, other: string): Promise<Report> {
  const copy: { traceOf: typeof traceOf; IS_OLDER: boolean } = createRequire(__filename)(other);
  const jit = engine === 'compiled';
  const tally = { 'event compared': 0, 'generated function': 0, 'generated function, other copy': 0 };
  const differences = { count: 0, stories: [] as string[] };
  let number = 0;
  const property = fc.asyncProperty(programsOf(copy.IS_OLDER ? OLDER_MIXES : MIXES), async (program) => {
    number++;
    generated = 0;
    const ours = await traceOf(program, jit);
    tally['generated function'] += generated;
    generated = 0;
    const theirs = await copy.traceOf(program, jit);
    tally['generated function, other copy'] += generated;
    tally['event compared'] += ours.length;
    const at = firstDifference(ours, theirs);
    if (at === undefined || differences.count++ >= STORIES_PER_BATCH) return;
    const heading = `${engine}, seed ${seed}, program ${number} (< this copy, > the other)`;
    differences.stories.push(
      [heading, describeGraph(program.graph), describeDifference(ours, theirs, at)].join('\n\n'),
    );
  });
  await fc.assert(property, { seed, numRuns: count, unbiased: true, endOnFailure: true });
  return { programs: count, tally, differences };
}

process.on('message', (job: Job) => {
  void (job.other ? compare(job, job.other) : check(job)).then((report) => process.send!(report));
});
