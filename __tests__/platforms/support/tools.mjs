// Every tool is called by its path: three packages claim the name `tsc`, and three the name `node`.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const HERE = fileURLToPath(new URL('..', import.meta.url));
export const ROOT = join(HERE, '../..');

export const fromRoot = (path) => join(ROOT, 'node_modules', path);
export const fromHere = (path) => join(HERE, 'node_modules', path);
const runtime = (folder, bin) => join(HERE, 'runtimes', folder, 'node_modules/.bin', bin);

export const NODE = process.execPath;
export const TSX = [NODE, fromRoot('tsx/dist/cli.mjs')];

export const COMPILERS = {
  'tsc 5.2': [NODE, fromHere('typescript-5.2/bin/tsc')],
  'tsc 6': [NODE, fromRoot('typescript/bin/tsc')],
  'tsc 7': [NODE, fromHere('typescript-7/bin/tsc')],
};

export const RUNTIMES = {
  node20: [runtime('node20', 'node')],
  node22: [runtime('node22', 'node')],
  node24: [runtime('node24', 'node')],
  bun: [runtime('bun', 'bun'), '--no-install'],
  // Sloppy imports let `./same.js` mean `./same.ts`, as it does to the other tools.
  deno: [runtime('deno', 'deno'), 'run', '--quiet', '--allow-all', '--cached-only', '--sloppy-imports'],
};

/** The compiler options for each kind of decorator, by the name of the consumer that uses it. */
export const DECORATORS = {
  standard: {},
  legacy: { experimentalDecorators: true },
  metadata: { experimentalDecorators: true, emitDecoratorMetadata: true },
};
