import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

/** Bundles a program with the source before this file's tests, for running under Node with flags of its own. */
export function bundled(entry: string): () => string {
  let folder: string;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'tenure-'));
    const tsconfig = join(__dirname, '../tsconfig.json');
    buildSync({
      entryPoints: [entry],
      outfile: join(folder, 'main.mjs'),
      bundle: true,
      platform: 'node',
      format: 'esm',
      target: 'es2022',
      tsconfig,
    });
  });
  afterAll(() => rmSync(folder, { recursive: true }));
  return () => join(folder, 'main.mjs');
}
