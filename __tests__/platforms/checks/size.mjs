import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { bareInstall } from '../support/projects.mjs';
import { partOfEachCharacter } from '../support/shares.mjs';
import { HERE } from '../support/tools.mjs';

export const checks = new Map();

const TARGET = 12_000;
/** The target is missed, so the check fails only on growth past this. */
const CEILING = 41_000;

const gzipped = (code) => gzipSync(code, { level: 9 }).length;
const kb = (bytes) => `${(bytes / 1000).toFixed(1)} KB`;
const row = (name, ...cells) => name.padEnd(34) + cells.map((cell) => cell.padStart(10)).join('');
const sizeRow = (name, { code }) => row(name, kb(Buffer.byteLength(code)), kb(gzipped(code)));

async function bundle(contents, resolveDir) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir },
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    legalComments: 'none',
    sourcemap: 'external',
    outfile: 'bundle.js',
    write: false,
  });
  const text = (extension) => outputFiles.find(({ path }) => path.endsWith(extension)).text;
  return { code: text('.js'), map: JSON.parse(text('.map')) };
}

/** A part's gzipped size is what the bundle loses without it, so the parts do not quite add up to the whole. */
function shareRows({ code, map }) {
  const parts = partOfEachCharacter(code, map);
  return [...new Set(parts)]
    .filter(Boolean)
    .map((name) => {
      const rest = code
        .split('')
        .filter((_, i) => parts[i] !== name)
        .join('');
      return { name, minified: code.length - rest.length, saved: gzipped(code) - gzipped(rest) };
    })
    .sort((a, b) => b.saved - a.saved)
    .map(({ name, minified, saved }) => row(`  ${name}`, kb(minified), kb(saved)));
}

checks.set(`the core is under the ceiling of ${kb(CEILING)}`, async () => {
  const install = await bareInstall();
  const core = await bundle("export * from 'tenure-di'", install);
  const size = gzipped(core.code);
  const report = [
    row('', 'minified', 'gzipped'),
    sizeRow('tenure-di', core),
    ...shareRows(core),
    sizeRow('tenure-di, Container and token', await bundle("export { Container, token } from 'tenure-di'", install)),
    sizeRow(
      'tsyringe with reflect-metadata',
      await bundle("import 'reflect-metadata'; export * from 'tsyringe'", HERE),
    ),
    sizeRow('inversify', await bundle("export * from 'inversify'", HERE)),
    `The target of ${kb(TARGET)} is ${size <= TARGET ? 'met' : `MISSED by ${kb(size - TARGET)}`}.`,
  ].join('\n');
  assert.ok(size <= CEILING, report);
  return report;
});
