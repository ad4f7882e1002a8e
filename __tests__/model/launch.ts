/**
 * Checks batches of programs in child processes. Jest hides unhandled rejections from its tests, and its sandbox is
 * several times slower, so even the everyday test runs here.
 */
import { fork } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundle, THIS_COPY } from './copies';
import type { Tally } from './ledger';

export const ENGINES = ['interpreted', 'compiled'] as const;

export interface Batch {
  engine: (typeof ENGINES)[number];
  seed: number;
  count: number;
}

/** What a worker is sent. With `other`, a bundle of trace.ts on another copy, it compares traces. */
export type Job = Batch & { other?: string };

export interface Report {
  programs: number;
  tally: Tally;
  /** The story of the first program that broke a property, shrunk. */
  counterexample?: string;
  /** How many programs had another trace on the other copy, and the stories of the first few. */
  differences?: { count: number; stories: string[] };
}

/**
 * Hands the batches to `processes` workers, each taking the next when it is free. With `against`, a folder that has
 * another copy of the package, they compare the traces of the two copies.
 */
export async function checkBatches(
  batches: Batch[],
  processes: number,
  onReport: (report: Report, batch: Batch) => void,
  against?: string,
): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tenure-model-'));
  const script = join(folder, 'worker.js');
  const other = against === undefined ? undefined : join(folder, 'other.js');
  const waiting = [...batches];
  const workers: ChildProcess[] = [];
  async function work(): Promise<void> {
    const worker = fork(script, { execArgv: ['--max-semi-space-size=64'] });
    workers.push(worker);
    for (let batch; (batch = waiting.shift());) onReport(await ask(worker, { ...batch, other }), batch);
  }
  try {
    bundle('worker.ts', THIS_COPY, script);
    if (other) bundle('trace.ts', against!, other);
    await Promise.all(Array.from({ length: processes }, work));
  } finally {
    for (const worker of workers) worker.kill();
    rmSync(folder, { recursive: true });
  }
}

function ask(worker: ChildProcess, job: Job): Promise<Report> {
  return new Promise((resolve, reject) => {
    const died = (code: unknown) => reject(new Error(`The worker exited with ${code} in ${JSON.stringify(job)}.`));
    worker.once('exit', died).once('message', (report: Report) => {
      worker.off('exit', died);
      resolve(report);
    });
    worker.send(job);
  });
}
