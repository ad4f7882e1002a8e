// Builds dist/ from the "exports" of package.json. In each folder of code, the entry points share one chunk with the core.
//   cjs/         the code that Node runs, with the types
//   node/        ES modules that re-export cjs/, so that `import` and `require` reach one copy
//   esm/         real ES modules, for bundlers and browsers
//   production/  the same for a browser's production bundle, without the parts in src/errors/flags.ts
import { chmodSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleCommonJs, bundleModules } from './package/bundle.mjs';
import { pageScript } from './package/page.cjs';
import { productionOptions } from './package/production.mjs';
import { emitTypes } from './package/types.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const sourceOf = (built) => built.slice('./dist/cjs/'.length, -'.js'.length);
const entries = Object.values(manifest.exports)
  .filter((entry) => entry.node)
  .map((entry) => ({ name: basename(entry.module, '.mjs'), file: sourceOf(entry.default) }));
const files = entries.map(({ file }) => file);

rmSync('dist', { recursive: true, force: true });
const program = emitTypes(files);

await bundleCommonJs([...files, sourceOf(manifest.bin.tenure)]);
await bundleModules(entries, 'dist/esm');
await bundleModules(entries, 'dist/production', productionOptions(program));

chmodSync(manifest.bin.tenure, 0o755);
for (const name of ['body.html', 'viewer.css']) cpSync(`src/cli/page/${name}`, `dist/cjs/cli/page/${name}`);
writeFileSync('dist/cjs/cli/page/script.js', pageScript());

mkdirSync('dist/node');
for (const { name, file } of entries) {
  const names = Object.keys(require(`../dist/cjs/${file}.js`)).join(', ');
  // esbuild keeps an entry point's directive, so only this file has to be given it.
  const directive = readFileSync(`src/${file}.ts`, 'utf8').match(/^'use client';\n\n/)?.[0] ?? '';
  writeFileSync(
    `dist/node/${name}.mjs`,
    `${directive}import entry from '../cjs/${file}.js';\n\nexport const { ${names} } = entry;\n`,
  );
  writeFileSync(`dist/node/${name}.d.mts`, `export * from '../cjs/${file}.js';\n`);
}
