import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import {
  bareInstall,
  copyOfTree,
  installedPackage,
  installInEmptyFolder,
  project,
  tarball,
  write,
} from '../support/projects.mjs';
import { attempt, run } from '../support/shell.mjs';
import { COMPILERS, fromHere, NODE } from '../support/tools.mjs';

export const checks = new Map();

const tenure = (install, ...args) => [join(install, 'node_modules/.bin/tenure'), ...args];

async function runReadmeExample(install) {
  const readme = readFileSync(join(install, 'node_modules/tenure-di/README.md'), 'utf8');
  const [, example] = readme.match(/^```ts\n([^]*?)^```$/m);
  const promised = [...example.matchAll(/\/\/ prints: (.*)$/gm)].map(([, line]) => line);
  assert.notEqual(promised.length, 0, 'The example does not say what it prints.');
  write(install, { 'readme.mts': example });
  await run(install, [...COMPILERS['tsc 6'], '--strict', '--target', 'es2022', '--module', 'nodenext', 'readme.mts']);
  assert.equal(await run(install, [NODE, 'readme.mjs']), promised.join('\n'));
}

checks.set('installs from a git URL', async () => {
  const source = copyOfTree();
  const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Copy']]) await run(source, [...git, ...args]);
  const install = await installInEmptyFolder(`git+${pathToFileURL(source)}`);
  await runReadmeExample(install);
  assert.match(await run(install, tenure(install, '--help')), /^Usage: tenure/);
});

checks.set("runs the README's example in an empty folder", async () => runReadmeExample(await bareInstall()));

checks.set('brings no dependency, and only its own files', async () => {
  const modules = join(await bareInstall(), 'node_modules');
  assert.deepEqual(
    readdirSync(modules).filter((name) => !name.startsWith('.')),
    ['tenure-di'],
  );
  assert.deepEqual(readdirSync(join(modules, 'tenure-di')).sort(), [
    'CHANGELOG.md',
    'LICENSE',
    'README.md',
    'dist',
    'docs',
    'package.json',
    'samples',
  ]);
});

checks.set("loads each module at once, with none of esbuild's closures for CommonJS", async () => {
  const dist = join(await installedPackage(), 'dist');
  const chunks = readdirSync(dist, { recursive: true }).filter((name) => /chunk-\w+\.m?js$/.test(name));
  assert.notEqual(chunks.length, 0);
  assert.deepEqual(
    chunks.filter((name) => readFileSync(join(dist, name), 'utf8').includes('__esm(')),
    [],
  );
});

const proseOf = (path) => readFileSync(path, 'utf8').replace(/^ *```[^]*?^ *```$/gm, '');

/** The anchors that GitHub and editors make of a page's headings. */
const anchorsOf = (path) =>
  [...proseOf(path).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

checks.set('every relative link of the installed pages leads somewhere', async () => {
  const root = await installedPackage();
  const pages = readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.md'));
  assert.ok(pages.includes('docs/tutorial.md'));
  const broken = pages.flatMap((page) =>
    [...proseOf(join(root, page)).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(root, dirname(page), file) : join(root, page);
        return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link.slice(2, -1)}`),
  );
  assert.deepEqual(broken, []);
});

checks.set('installs beside Fastify 4, which only the adapter refuses', async () => {
  const install = await installInEmptyFolder('fastify@4');
  // The flag overrules any setting of the user's that would hide an ERESOLVE.
  const flags = ['--no-audit', '--no-fund', '--prefer-offline', '--legacy-peer-deps=false'];
  await run(install, ['npm', 'install', ...flags, await tarball()]);
  write(install, {
    'old.mjs': `import Fastify from 'fastify';
      import { Container, TenureError } from 'tenure-di';
      import { requestScope } from 'tenure-di/fastify';
      const container = new Container().value('Answer', 42);
      const app = Fastify();
      console.log(parseInt(app.version), container.resolve('Answer'));
      try {
        await app.register(requestScope(container));
        await app.ready();
      } catch (error) {
        console.log(error instanceof TenureError, error.code);
      }`,
  });
  assert.equal(await run(install, [NODE, 'old.mjs']), '4 42\ntrue INVALID_ARGUMENT');
});

checks.set('the core loads no framework, Node module or other entry point', async () => {
  const install = await bareInstall();
  for (const condition of ['module', 'node']) {
    const { metafile } = await build({
      stdin: { contents: "export * from 'tenure-di'", resolveDir: install },
      absWorkingDir: install,
      platform: 'neutral',
      conditions: [condition],
      bundle: true,
      write: false,
      metafile: true,
      // With no peer installed and no Node module known, importing either is an error.
      logLevel: 'silent',
    });
    const code = Object.keys(metafile.inputs).filter((path) => path !== '<stdin>');
    const maps = code.map((path) => join(install, `${path}.map`)).filter((path) => existsSync(path));
    const sources = maps.flatMap((path) => JSON.parse(readFileSync(path, 'utf8')).sources);
    assert.ok(sources.some((path) => path.includes('/ownership/')));
    assert.deepEqual(
      sources.filter((path) => /\/(integrations|testing|inspect|react|cli)\b/.test(path)),
      [],
    );
  }
});

checks.set('a bundler takes one copy for import and require', async () => {
  const contents = "import { Container } from 'tenure-di'; console.log(Container === require('tenure-di').Container);";
  for (const platform of ['node', 'browser']) {
    const folder = await project();
    await build({ stdin: { contents, resolveDir: folder }, bundle: true, platform, outfile: join(folder, 'out.js') });
    assert.equal(await run(folder, [NODE, 'out.js']), 'true');
  }
});

checks.set('the tenure command loads ESM, CommonJS and TypeScript', async () => {
  const wiring = "new Container().scoped('Orders', { deps: ['Pool'], useFactory: () => ({}) })";
  const sound = `import { Container } from 'tenure-di'; export default ${wiring}.value('Pool', 1)`;
  const folder = await project({
    'sound.mjs': sound,
    'sound.mts': `${sound} as Container`,
    'broken.cjs': `const { Container } = require('tenure-di'); module.exports = ${wiring}`,
  });
  const install = join(folder, '..');
  await run(folder, tenure(install, 'check', 'sound.mjs'));
  const graph = JSON.parse(await run(folder, tenure(install, 'graph', 'sound.mts', '--format', 'json')));
  assert.deepEqual(graph.nodes.map(({ name }) => name).sort(), ['Orders', 'Pool']);
  assert.match(await run(folder, tenure(install, 'graph', 'sound.mjs', '--format', 'html')), /dagre/);
  const { status, stdout, stderr } = await attempt(folder, tenure(install, 'check', 'broken.cjs'));
  assert.equal(status, 1);
  assert.match(stdout + stderr, /NOT_REGISTERED/);
});

checks.set('publint', async () => {
  await run(await bareInstall(), [fromHere('.bin/publint'), 'run', await tarball(), '--strict']);
});

checks.set('arethetypeswrong', async () => {
  await run(await bareInstall(), [
    fromHere('.bin/attw'),
    await tarball(),
    '--no-definitely-typed',
    '--format',
    'ascii',
  ]);
});

checks.set("a leak report starts at the user's own frame, in either build", async () => {
  const folder = await project({
    'leak.mjs': `import { Container } from 'tenure-di';
      import { assertNoLeaks } from 'tenure-di/testing';
      const app = new Container({ debug: true });
      (function openScope() { app.createScope(); })();
      try { assertNoLeaks(app); } catch ({ message }) { console.log(message); }`,
  });
  for (const flags of [[], ['--enable-source-maps'], ['--conditions=module']]) {
    assert.equal((await run(folder, [NODE, ...flags, 'leak.mjs'])).match(/^\s+at (\w+)/m)[1], 'openScope');
  }
});
