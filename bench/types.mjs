// How long the compiler takes to check an application's wiring, in CPU seconds. It needs a built package and a POSIX shell.
//   node bench/types.mjs [--limit seconds] [--sizes 100,500,1000] [entrant...]
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { PROGRAMS } from './types-programs.mjs';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const compilerOptions = {
  target: 'es2022',
  lib: ['es2022', 'esnext.disposable'],
  module: 'nodenext',
  types: [],
  strict: true,
  skipLibCheck: true,
  noEmit: true,
  extendedDiagnostics: true,
};

function createProject() {
  const folder = mkdtempSync(join(tmpdir(), 'tenure-types-'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/tenure-di'));
  for (const peer of ['@inferdi', 'typed-inject'])
    symlinkSync(join(ROOT, 'bench/node_modules', peer), join(folder, 'node_modules', peer));
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['app.mts'] }));
  return folder;
}

/** The last line of the shell's `times` is the user and system time of its children. */
function measure(folder, lines, limit) {
  writeFileSync(join(folder, 'app.mts'), lines.join('\n'));
  const script = `ulimit -t ${limit}; "$0" "$1"; status=$?; times; exit $status`;
  const { status, stdout } = spawnSync('sh', ['-c', script, process.execPath, TSC], { cwd: folder, encoding: 'utf8' });
  const times = [...stdout.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  const seconds = times.reduce((sum, [, minutes, rest]) => sum + 60 * minutes + Number(rest), 0);
  if (status === 0)
    return {
      isDone: true,
      text: `${seconds.toFixed(1)} s, ${stdout.match(/Instantiations: +(\d+)/)[1]} instantiations`,
    };
  const failure = stdout.match(/error TS.{0,200}/)?.[0] ?? `status ${status}`;
  return {
    isDone: false,
    text: seconds >= limit - 1 ? `over ${limit} s` : `failed after ${seconds.toFixed(1)} s: ${failure}`,
  };
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { limit: { type: 'string', default: '60' }, sizes: { type: 'string', default: '100,500,1000' } },
});
const unknown = positionals.find((name) => !(name in PROGRAMS));
if (unknown) throw new Error(`There is no entrant "${unknown}". Use any of: ${Object.keys(PROGRAMS).join(', ')}.`);

const folder = createProject();
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(PROGRAMS)) {
    for (const size of values.sizes.split(',').map(Number)) {
      const { isDone, text } = measure(folder, PROGRAMS[name](size), Number(values.limit));
      console.log(`${name}, ${size} services: ${text}`);
      if (!isDone) break;
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
