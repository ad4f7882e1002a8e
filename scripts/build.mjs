// Builds dist/ from the "exports" of package.json:
//   cjs/   the code that Node runs, with the types
//   node/  ES modules that re-export cjs/, so that `import` and `require` reach one copy
//   esm/   real ES modules, for bundlers and browsers
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(manifest.exports)
  .filter((entry) => entry.node)
  .map((entry) => ({
    name: basename(entry.module, '.mjs'),
    file: entry.default.slice('./dist/cjs/'.length, -'.js'.length),
  }))
  .filter(({ file }) => existsSync(`src/${file}.ts`));

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc')], { stdio: 'inherit' });
if (existsSync(manifest.bin.tenure)) chmodSync(manifest.bin.tenure, 0o755);

mkdirSync('dist/node');
for (const { name, file } of entries) {
  const names = Object.keys(require(`../dist/cjs/${file}.js`)).join(', ');
  writeFileSync(
    `dist/node/${name}.mjs`,
    `import entry from '../cjs/${file}.js';\n\nexport const { ${names} } = entry;\n`,
  );
  writeFileSync(`dist/node/${name}.d.mts`, `export * from '../cjs/${file}.js';\n`);
}

await build({
  entryPoints: entries.map(({ name, file }) => ({ in: `src/${file}.ts`, out: name })),
  outdir: 'dist/esm',
  outExtension: { '.js': '.mjs' },
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'neutral',
  packages: 'external',
  target: 'es2022',
});
