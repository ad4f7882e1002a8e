/**
 * Checks batches of programs in child processes. Jest hides unhandled rejections from its tests, and its sandbox is
 * several times slower, so even the everyday test runs here.
 */
import { fork } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import type { Tally } from './ledger';

export const ENGINES = ['interpreted', 'compiled'] as const;

export interface Batch {
  engine: (typeof ENGINES)[number];
  seed: number;
  count: number;
}

export interface Report {
  programs: number;
  tally: Tally;
  /** The story of the first program that broke a property, shrunk. */
  counterexample?: string;
}

/** Hands the batches to `processes` workers, each taking the next when it is free. */
export async function checkBatches(
  batches: Batch[],
  processes: number,
  onReport: (report: Report, batch: Batch) => void,
): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tenure-model-'));
  const outfile = join(folder, 'worker.js');
  const waiting = [...batches];
  const workers: ChildProcess[] = [];
  async function work(): Promise<void> {
    const worker = fork(outfile, { execArgv: ['--max-semi-space-size=64'] });
    workers.push(worker);
    for (let batch; (batch = waiting.shift());) onReport(await ask(worker, batch), batch);
  }
  try {
    buildSync({
      entryPoints: [join(__dirname, 'worker.ts')],
      outfile,
      bundle: true,
      platform: 'node',
      target: 'node20',
    });
    await Promise.all(Array.from({ length: processes }, work));
  } finally {
    for (const worker of workers) worker.kill();
    rmSync(folder, { recursive: true });
  }
}

function ask(worker: ChildProcess, batch: Batch): Promise<Report> {
  return new Promise((resolve, reject) => {
    const died = (code: unknown) => reject(new Error(`The worker exited with ${code} in ${JSON.stringify(batch)}.`));
    worker.once('exit', died).once('message', (report: Report) => {
      worker.off('exit', died);
      resolve(report);
    });
    worker.send(batch);
  });
}
