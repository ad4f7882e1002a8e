import assert from 'node:assert/strict';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ALL_SERVED, allPassed, bareInstall, FORMATS, project, TEMP } from '../support/projects.mjs';
import { attempt, run } from '../support/shell.mjs';
import { DECORATORS, NODE, RUNTIMES } from '../support/tools.mjs';

export const checks = new Map();

const ENV = { DENO_DIR: join(TEMP, 'deno'), DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', NO_COLOR: '1' };

/** Compiles the consumer alone, so that the runtime is the one to find and load the package. */
async function compiled(name, format) {
  const folder = join(await project(), format);
  await build({
    entryPoints: [join(folder, `${name}.ts`)],
    outdir: folder,
    format,
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'es2022',
  });
  return folder;
}

for (const [name, runtime] of Object.entries(RUNTIMES)) {
  const prints = async (folder, file, expected) => assert.equal(await run(folder, [...runtime, file], ENV), expected);

  for (const format of Object.keys(FORMATS)) {
    checks.set(`${name}, ${format}`, async () => {
      await prints(await compiled('standard', format), 'standard.js', allPassed('standard'));
      await prints(await compiled('servers', format), 'servers.js', ALL_SERVED);
    });
  }

  checks.set(`${name}, plain JavaScript, one copy of every entry point`, async () => {
    await prints(await project({}, bareInstall), 'cjs/plain.cjs', 'one copy');
  });

  if (name !== 'node20' && name !== 'node22') {
    checks.set(`${name}, native await using`, async () => {
      await prints(await project({}, bareInstall), 'esm/native-using.mjs', 'stack container');
    });
  }

  if (name.startsWith('node')) continue;
  for (const [decorators, compilerOptions] of Object.entries(DECORATORS)) {
    checks.set(`${name}, its own TypeScript, ${decorators} decorators`, async () => {
      const folder = await project({ [`esm/${name === 'deno' ? 'deno' : 'tsconfig'}.json`]: { compilerOptions } });
      await prints(join(folder, 'esm'), `${decorators}.ts`, allPassed(decorators));
    });
  }
}

checks.set('node, with code generation forbidden', async () => {
  const command = [NODE, '--disallow-code-generation-from-strings', 'standard.js'];
  const result = await attempt(await compiled('standard', 'esm'), command);
  assert.deepEqual(result, { status: 0, stdout: allPassed('standard', 'interpreted'), stderr: '' });
});
