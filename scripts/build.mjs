// Builds dist/ from the "exports" of package.json:
//   cjs/   the code that Node runs, with the types
//   node/  ES modules that re-export cjs/, so that `import` and `require` reach one copy
//   esm/   real ES modules, for bundlers and browsers
import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

// esbuild does not follow chdir, so it is told the folder as well.
const root = fileURLToPath(new URL('..', import.meta.url));
process.chdir(root);
const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(manifest.exports)
  .filter((entry) => entry.node)
  .map((entry) => ({
    name: basename(entry.module, '.mjs'),
    file: entry.default.slice('./dist/cjs/'.length, -'.js'.length),
  }));

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc')], { stdio: 'inherit' });

// The core runs as one file: it loads sooner, and V8 inlines more of it than across `require`. Each of its modules
// stays as a line that points there, for the other entry points to import.
const core = readdirSync('src', { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts') && !/^(cli|inspect|integrations|react|testing)\//.test(path))
  .map((path) => path.slice(0, -'.ts'.length))
  .sort();
await build({
  absWorkingDir: root,
  stdin: { contents: core.map((name) => `export * as '${name}' from './src/${name}';`).join('\n'), resolveDir: root },
  outfile: 'dist/cjs/core.js',
  // The source is ES modules, and so strict. esbuild does not say so for an entry from stdin.
  banner: { js: '"use strict";' },
  bundle: true,
  format: 'cjs',
  target: 'es2022',
});
for (const name of core) {
  writeFileSync(
    `dist/cjs/${name}.js`,
    `module.exports = require('${name.includes('/') ? '..' : '.'}/core.js')['${name}'];\n`,
  );
}

chmodSync(manifest.bin.tenure, 0o755);
// tsc turns `import()` into `require`, which cannot load a user's ES module.
await build({ absWorkingDir: root, entryPoints: ['src/cli/load.ts'], outdir: 'dist/cjs/cli', format: 'cjs' });
// The graph page carries its layout library, so that the package needs no dependency.
cpSync('src/cli/page', 'dist/cjs/cli/page', { recursive: true });
const dagre = join(dirname(require.resolve('@dagrejs/dagre/package.json')), 'dist');
for (const name of ['dagre.min.js', 'dagre.min.js.LEGAL.txt']) cpSync(join(dagre, name), `dist/cjs/cli/page/${name}`);

mkdirSync('dist/node');
for (const { name, file } of entries) {
  const names = Object.keys(require(`../dist/cjs/${file}.js`)).join(', ');
  // tsc and esbuild keep an entry point's directive, so only this file has to be given it.
  const directive = readFileSync(`src/${file}.ts`, 'utf8').match(/^'use client';\n\n/)?.[0] ?? '';
  writeFileSync(
    `dist/node/${name}.mjs`,
    `${directive}import entry from '../cjs/${file}.js';\n\nexport const { ${names} } = entry;\n`,
  );
  // Never run, but read by tools that look for a CommonJS module's names, as Deno does for `import()` in one.
  if (core.includes(file)) appendFileSync(`dist/cjs/${file}.js`, `0 && (module.exports = { ${names} });\n`);
  writeFileSync(`dist/node/${name}.d.mts`, `export * from '../cjs/${file}.js';\n`);
}

await build({
  absWorkingDir: root,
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
