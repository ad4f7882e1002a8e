/** Bundles a file of the model with a copy of the package: a source tree, an installed package, or a `dist` folder. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

export const THIS_COPY = join(__dirname, '../..');

/**
 * The one thing that the model needs beyond the public API: this file makes a source tree compile on the first call.
 * Each tree's own is used, so the two may be laid out differently. A build has none, and compiles only what gets hot.
 */
const ALWAYS_COMPILE = '__tests__/support/always-compile.ts';

export function bundle(file: string, copy: string, outfile: string): void {
  const setup = join(copy, ALWAYS_COMPILE);
  const contents = [
    existsSync(setup) ? `import ${JSON.stringify(setup)};` : '',
    `export * from ${JSON.stringify(join(__dirname, file))};`,
  ].join('');
  buildSync({
    stdin: { contents, resolveDir: __dirname },
    alias: { 'tenure-di': entryOf(copy) },
    // A `sideEffects: false` in the copy's package.json would drop the setup.
    ignoreAnnotations: true,
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node20',
  });
}

function entryOf(copy: string): string {
  const entry = ['src/index.ts', 'cjs/index.js'].map((file) => join(copy, file)).find(existsSync);
  if (entry) return entry;
  const manifest = join(copy, 'package.json');
  if (!existsSync(manifest)) throw new Error(`${copy} has no src/index.ts, cjs/index.js or package.json.`);
  return createRequire(manifest).resolve('tenure-di');
}
