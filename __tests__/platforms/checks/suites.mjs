// The behaviour and decorator suites, on the packed package in place of the source.
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sourceConfig from '../../../jest.config.js';
import { installedPackage, TEMP, write } from '../support/projects.mjs';
import { attempt } from '../support/shell.mjs';
import { fromRoot, NODE, ROOT } from '../support/tools.mjs';

export const checks = new Map();

/** Each build that ships, with the export conditions that select it. */
const BUILDS = {
  CommonJS: { conditions: ['node', 'require'] },
  'ES modules': { conditions: ['module', 'import'] },
  // The variable is read by support/production.ts, among the tests.
  'the production build': { conditions: ['browser', 'production'], env: { TENURE_BUILD: 'production' } },
};

/** One for each kind of decorator. The package picks its own engine, so there is no second run for that. */
const PROJECTS = ['interpreted', 'legacy', 'legacy+metadata'];
const ENTRY_POINTS = ['', '/testing', '/inspect'];

function select(target, conditions) {
  if (typeof target === 'string') return target;
  const [, next] = Object.entries(target).find(([name]) => name === 'default' || conditions.includes(name));
  return select(next, conditions);
}

/** The file behind each of the package's specifiers. */
async function filesOf({ conditions }) {
  const folder = await installedPackage();
  const { exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return ENTRY_POINTS.map((path) => [`tenure-di${path}`, join(folder, select(exports[`.${path}`], conditions))]);
}

/**
 * The tests are CommonJS, and cannot `require` an ES module. So a setup file imports each one, untransformed, and a
 * stand-in hands it over. It imports them twice, for the tests that load a second copy of the package.
 */
function standIns(files, folder) {
  const setup = `module.exports = async () => {
    globalThis.tenureCopies = [];
    for (let copy = 0; copy < 2; copy++) {
      for (const [i, [, file]] of ${JSON.stringify(files)}.entries()) (tenureCopies[i] ??= []).push(await import(file));
      jest.resetModules();
    }
  };`;
  write(folder, { 'setup.cjs': setup });
  files.forEach((_, i) => write(folder, { [`${i}.cjs`]: `module.exports = tenureCopies[${i}].shift();` }));
  return { files: files.map(([name], i) => [name, join(folder, `${i}.cjs`)]), setup: [join(folder, 'setup.cjs')] };
}

async function configFor(build, folder) {
  const shipped = await filesOf(build);
  const { files, setup } = shipped[0][1].endsWith('.mjs') ? standIns(shipped, folder) : { files: shipped, setup: [] };
  const projects = PROJECTS.map((name) => {
    const project = sourceConfig.projects.find(({ displayName }) => displayName === name);
    return {
      ...project,
      rootDir: ROOT,
      moduleNameMapper: Object.fromEntries(files.map(([name, file]) => [`^${name}$`, file])),
      // Those of our own reach into the source, to force one engine.
      setupFiles: [...project.setupFiles.filter((file) => !file.startsWith('<rootDir>')), ...setup],
      cacheDirectory: join(TEMP, 'jest'),
    };
  });
  return { ...sourceConfig, rootDir: ROOT, projects };
}

for (const [name, build] of Object.entries(BUILDS)) {
  checks.set(`behaviour and decorators, as ${name}`, async () => {
    const folder = mkdtempSync(join(TEMP, 'suites-'));
    write(folder, { 'jest.config.json': await configFor(build, folder) });
    const jest = [NODE, '--experimental-vm-modules', fromRoot('jest/bin/jest.js')];
    const flags = ['--config', join(folder, 'jest.config.json'), '--runInBand', '--ci', '--reporters=summary'];
    const { status, stderr } = await attempt(ROOT, [...jest, ...flags], build.env);
    assert.ok(status === 0, stderr);
    return stderr.match(/^Tests: .*/m)[0];
  });
}
