import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';
import { installedPackage, installInEmptyFolder, project, tarball, write } from '../support/projects.mjs';
import { run } from '../support/shell.mjs';
import { COMPILERS, NODE } from '../support/tools.mjs';

export const checks = new Map();

const PAGE = `
  import { renderToString } from 'react-dom/server';
  import { Container, token } from 'tenure-di';
  import { ScopeProvider, useResolve } from 'tenure-di/react';
  const [User, Count] = [token<string>('User'), token<number>('Count')];
  const Name = () => <b>{useResolve(User).toUpperCase()}</b>;
  const app = new Container().supplied(User).supplied(Count);
  // @ts-expect-error each value must fit its own key
  void (<ScopeProvider supply={[[User, 'ada'], [Count, 'ada']]} />);
  console.log(renderToString(<ScopeProvider parent={app} supply={[[User, 'ada'], [Count, 1]]}><Name /></ScopeProvider>));`;

checks.set("the entry point is marked 'use client' in every format", async () => {
  const root = await installedPackage();
  const { types: _, ...conditions } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).exports['./react'];
  const files = new Set(JSON.stringify(conditions).match(/\.\/dist[^"]+/g));
  assert.equal(files.size, 4);
  for (const file of files)
    assert.match(readFileSync(join(root, file), 'utf8'), /^("use strict";\s*)?['"]use client['"];/, file);
});

for (const [name, tsc] of Object.entries(COMPILERS)) {
  checks.set(`${name} compiles a page, which renders as ESM and as CommonJS`, async () => {
    const files = ['esm/page.tsx', 'cjs/page.tsx'];
    const compilerOptions = {
      target: 'es2022',
      module: 'nodenext',
      strict: true,
      jsx: 'react-jsx',
      types: [],
      skipLibCheck: true,
    };
    const folder = await project({ 'tsconfig.json': { compilerOptions, files }, [files[0]]: PAGE, [files[1]]: PAGE });
    await run(folder, tsc);
    for (const file of files) assert.equal(await run(folder, [NODE, file.replace(/tsx$/, 'js')]), '<b>ADA</b>');
  });
}

checks.set('installs beside React 17, which only the entry point refuses', async () => {
  const install = await installInEmptyFolder('react@17');
  const flags = ['--no-audit', '--no-fund', '--prefer-offline', '--legacy-peer-deps=false'];
  await run(install, ['npm', 'install', ...flags, await tarball()]);
  write(install, {
    'old.mjs': `import { useScope } from 'tenure-di/react';
      try { useScope(); } catch ({ code, message }) { console.log(code, message); }`,
  });
  assert.match(await run(install, [NODE, 'old.mjs']), /^INVALID_ARGUMENT .*React 17[^]*Install React 18 or 19/);
});

async function bundleWithVite(source, output = {}) {
  const root = await project({ 'main.js': source });
  const rolldownOptions = { input: join(root, 'main.js'), output };
  const result = await build({ root, configFile: false, logLevel: 'error', build: { write: false, rolldownOptions } });
  return result.output[0].code;
}

checks.set("what Vite's production bundle gains", async () => {
  const react = `import * as React from 'react'; import { createRoot } from 'react-dom/client';
    globalThis.used = [React, createRoot];`;
  const core = `${react} import { Container, token } from 'tenure-di'; used.push(Container, token);`;
  const all = `${core} import * as entry from 'tenure-di/react'; used.push(entry);`;
  const bundles = {
    'React and React DOM': await bundleWithVite(react),
    'with Container and token': await bundleWithVite(core),
    'with tenure-di/react too': await bundleWithVite(all),
    'with keepNames too': await bundleWithVite(all, { keepNames: true }),
  };
  const sizes = Object.values(bundles).map((code) => [Buffer.byteLength(code), gzipSync(code, { level: 9 }).length]);
  const kb = (bytes) => `${(bytes / 1000).toFixed(1)} KB`.padStart(10);
  const report = Object.keys(bundles).map((name, i) => name.padEnd(26) + sizes[i].map(kb).join(''));
  assert.ok(sizes[2][1] - sizes[1][1] < 4000, report.join('\n'));
  return report.join('\n');
});

checks.set("Vite's minifier keeps the names of tokens, and of classes with keepNames", async () => {
  const source = `import { Container, token } from 'tenure-di';
    class Basket {}
    try { new Container().singleton(Basket, { deps: [token('Prices')] }).resolve(Basket); }
    catch ({ path }) { console.log(path.join()); }`;
  const pathWith = async (output) =>
    run(await project({ 'out.mjs': await bundleWithVite(source, output) }), [NODE, 'out.mjs']);
  assert.match(await pathWith({}), /^[\w$]{1,3},Prices$/);
  assert.equal(await pathWith({ keepNames: true }), 'Basket,Prices');
});
