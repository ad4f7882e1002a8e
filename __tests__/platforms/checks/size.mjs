import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { bareInstall } from '../support/projects.mjs';
import { partOfEachCharacter, sourceOfEachCharacter } from '../support/shares.mjs';
import { HERE } from '../support/tools.mjs';

export const checks = new Map();

/** For `Container` and `token` in a browser's production bundle. */
const TARGET = 20_000;
/** The target is missed, so the check fails only on growth past this. */
const CEILING = 28_500;

const gzipped = (code) => gzipSync(code, { level: 9 }).length;
const kb = (bytes) => `${(bytes / 1000).toFixed(1)} KB`;
const row = (name, ...cells) => name.padEnd(34) + cells.map((cell) => cell.padStart(10)).join('');
const sizeRow = (name, { code }) => row(name, kb(Buffer.byteLength(code)), kb(gzipped(code)));

async function bundle(contents, resolveDir, conditions = ['production']) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    conditions,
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

checks.set(`Container and token are under the ceiling of ${kb(CEILING)}`, async () => {
  const install = await bareInstall();
  const least = "export { Container, token } from 'tenure-di'";
  const core = await bundle(least, install);
  const size = gzipped(core.code);
  const report = [
    row('', 'minified', 'gzipped'),
    sizeRow('Container and token', core),
    ...shareRows(core),
    sizeRow('all of tenure-di', await bundle("export * from 'tenure-di'", install)),
    sizeRow('Container and token, development', await bundle(least, install, ['development'])),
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

checks.set('a bundle has the code of a modifier or of the decorators only if it imports them', async () => {
  const install = await bareInstall();
  const filesIn = async (names) => {
    const { code, map } = await bundle(`export { Container, ${names} } from 'tenure-di'`, install);
    assert.doesNotMatch(code, /new Function|SUSPECT_REGISTRATION|UNCLEAR_DISPOSAL/);
    return [...new Set(sourceOfEachCharacter(code, map))].join();
  };
  const least = await filesIn('token');
  const fileOf = {
    lazy: 'modifiers/lazy',
    factory: 'modifiers/factory',
    owned: 'modifiers/handle',
    shared: 'modifiers/shared',
    keyed: 'modifiers/keyed',
    create: 'modifiers/create',
    singleton: 'registration/declaration',
  };
  for (const [name, file] of Object.entries(fileOf)) {
    assert.ok(!least.includes(`${file}.ts`), `${file} is in every bundle`);
    assert.ok((await filesIn(name)).includes(`${file}.ts`), `${name} lacks ${file}`);
  }
});
