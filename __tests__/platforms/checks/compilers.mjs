// Each check builds the consumer as ESM and as CommonJS, and runs both.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { transformFile } from '@swc/core';
import { build } from 'esbuild';
import { allPassed, FORMATS, project, write } from '../support/projects.mjs';
import { run } from '../support/shell.mjs';
import { COMPILERS, DECORATORS, NODE, TSX } from '../support/tools.mjs';

export const checks = new Map();

const formats = Object.keys(FORMATS);

/** `compile` leaves JavaScript beside the sources. Without it, tsx runs them as they are. */
function check(tool, decorators, compile) {
  checks.set(`${tool}, ${decorators} decorators`, async () => {
    const compilerOptions = {
      target: 'es2022',
      module: 'nodenext',
      strict: true,
      skipLibCheck: false,
      types: [],
      ...DECORATORS[decorators],
    };
    const files = formats.map((format) => `${format}/${decorators}.ts`);
    const folder = await project({ 'tsconfig.json': { compilerOptions, files } });
    await compile?.(folder);
    for (const file of files) {
      const command = compile ? [NODE, file.replace(/ts$/, 'js')] : [...TSX, file];
      assert.equal(await run(folder, command), allPassed(decorators));
    }
  });
}

async function esbuild(folder, decorators, minify) {
  for (const format of formats) {
    const entryPoints = [join(folder, format, `${decorators}.ts`)];
    const outdir = join(folder, format);
    await build({ entryPoints, outdir, format, minify, bundle: true, platform: 'node', target: 'es2022' });
  }
}

const SWC_TRANSFORMS = {
  // With '2023-11', swc's own helper throws when a decorator sets a #private field.
  standard: { decoratorVersion: '2022-03' },
  legacy: { legacyDecorator: true },
  metadata: { legacyDecorator: true, decoratorMetadata: true },
};

async function swc(folder, decorators) {
  const jsc = {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: SWC_TRANSFORMS[decorators],
  };
  for (const format of formats) {
    const module = { type: format === 'esm' ? 'es6' : 'commonjs' };
    const isUsed = (name) =>
      name === `${decorators}.ts` || (name.endsWith('.ts') && !(name.slice(0, -3) in DECORATORS));
    for (const name of readdirSync(join(folder, format)).filter(isUsed)) {
      const { code } = await transformFile(join(folder, format, name), { swcrc: false, jsc, module });
      write(folder, { [`${format}/${name.replace(/ts$/, 'js')}`]: code });
    }
  }
}

for (const decorators of Object.keys(DECORATORS)) {
  for (const [name, tsc] of Object.entries(COMPILERS)) check(name, decorators, (folder) => run(folder, tsc));
  check('swc', decorators, (folder) => swc(folder, decorators));
  // esbuild, and so tsx, emits no metadata.
  if (decorators === 'metadata') continue;
  check('esbuild', decorators, (folder) => esbuild(folder, decorators, false));
  check('esbuild minified', decorators, (folder) => esbuild(folder, decorators, true));
  check('tsx', decorators);
}
