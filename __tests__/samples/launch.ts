import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../support/typescript';

/** Starts a sample in a process of its own, with a temporary folder of its own. */
export function launch(name: string, args: string[] = [], env: Record<string, string> = {}) {
  const temp = mkdtempSync(join(tmpdir(), 'tenure-launch-'));
  const child = spawn(process.execPath, ['--import', 'tsx', `samples/${name}/main.ts`, ...args], {
    cwd: ROOT,
    env: { ...process.env, TSX_TSCONFIG_PATH: 'samples/tsconfig.json', TMPDIR: temp, TEMP: temp, ...env },
    timeout: 50_000,
    killSignal: 'SIGKILL',
  });
  let stdout = '';
  let stderr = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));

  const ended = once(child, 'close').then(([status]) => {
    const leftBehind = readdirSync(temp).filter((entry) => entry.startsWith('tenure-sample-'));
    rmSync(temp, { recursive: true });
    return { status, stdout, stderr, leftBehind };
  });

  async function printed(pattern: RegExp): Promise<string> {
    while (!pattern.test(stdout)) {
      if ((await Promise.race([once(child.stdout, 'data'), ended.then(() => 'ended')])) === 'ended') {
        throw new Error(`The sample ended without printing ${pattern}:\n${stdout}${stderr}`);
      }
    }
    return stdout.match(pattern)![0];
  }

  return { child, ended, printed };
}

export const CLEAN_EXIT = { status: 0, stderr: '', leftBehind: [] };
