// Packs a copy of the tree, and lays out projects that install the result.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { run } from './shell.mjs';
import { fromRoot, HERE, ROOT } from './tools.mjs';

export const TEMP = realpathSync(mkdtempSync(join(tmpdir(), 'tenure-platforms-')));

const PEERS = ['express', 'fastify', 'hono', 'koa', 'react', 'react-dom', 'reflect-metadata'];
const TYPES = ['express', 'koa', 'node', 'react', 'react-dom'].map((name) => `@types/${name}`);

function once(make) {
  let made;
  return () => (made ??= make());
}

export function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

/** The tree as it is now, committed or not, with nothing installed or built. */
export function copyOfTree() {
  const folder = mkdtempSync(join(TEMP, 'source-'));
  const filter = (path) => path === ROOT || !['.git', 'node_modules', 'dist'].includes(basename(path));
  cpSync(ROOT, folder, { recursive: true, filter });
  return folder;
}

export const tarball = once(async () => {
  const source = copyOfTree();
  symlinkSync(fromRoot(''), join(source, 'node_modules'), 'junction');
  await run(source, ['npm', 'pack', '--pack-destination', TEMP]);
  return join(
    TEMP,
    readdirSync(TEMP).find((name) => name.endsWith('.tgz')),
  );
});

export async function installInEmptyFolder(specifier) {
  const folder = write(mkdtempSync(join(TEMP, 'install-')), { 'package.json': { private: true } });
  await run(folder, ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', specifier]);
  return folder;
}

/** The package and nothing else. */
export const bareInstall = once(async () => installInEmptyFolder(await tarball()));

export const installedPackage = async () => join(await bareInstall(), 'node_modules/tenure-di');

/** The package beside its optional peers, which are linked from the root so that its lockfile pins them. */
export const fullInstall = once(async () => {
  const folder = await installInEmptyFolder(await tarball());
  mkdirSync(join(folder, 'node_modules/@types'));
  for (const name of [...PEERS, ...TYPES, 'tsx'])
    symlinkSync(fromRoot(name), join(folder, 'node_modules', name), 'junction');
  return folder;
});

export const FORMATS = { esm: 'module', cjs: 'commonjs' };

/** A new folder inside an install, with the consumer's sources twice over: in esm/ and in cjs/. */
export async function project(files = {}, install = fullInstall) {
  const folder = mkdtempSync(join(await install(), 'project-'));
  for (const [format, type] of Object.entries(FORMATS)) {
    cpSync(join(HERE, 'consumer'), join(folder, format), { recursive: true });
    write(folder, { [`${format}/package.json`]: { type } });
  }
  return write(folder, files);
}

/** What a consumer prints when all its scenarios pass. */
export const allPassed = (decorators, engine = 'compiled') =>
  `orderedDisposal handles asyncBuilds hotPlans=${engine} testingKit inspection decorators=${decorators}`;

export const ALL_SERVED = 'express\nfastify\nhono\nkoa';
