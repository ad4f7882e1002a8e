// Follows the README and the tutorial in empty folders, as a new user would. The commands and files come from the pages.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { tarball, TEMP, write } from '../support/projects.mjs';
import { attempt, run } from '../support/shell.mjs';
import { COMPILERS, NODE, ROOT } from '../support/tools.mjs';

export const checks = new Map();

const QUIET = { npm_config_audit: 'false', npm_config_fund: 'false', npm_config_prefer_offline: 'true' };

function read(page) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  const blocks = [...text.matchAll(/^```(\w+)\n([^]*?)^```$/gm)].map(([, language, code]) => ({ language, code }));
  /** Gives back words that the page has as inline code, so that a check cannot drift from the prose. */
  function quoted(words) {
    assert.ok(text.includes(`\`${words}\``), `${page} no longer says ${words}`);
    return words;
  }
  return {
    blocks,
    quoted,
    codeIn: (wanted) => blocks.filter(({ language }) => language === wanted).map(({ code }) => code),
  };
}

const promisedBy = (code) => [...code.matchAll(/\/\/ prints: (.*)$/gm)].map(([, line]) => line).join('\n');
const linesOf = (code) => code.trim().split('\n');

/** Runs a command of the page, with the packed package in place of the published one. It must not warn. */
async function type(folder, line) {
  const packed = await tarball();
  const words = line.split(' ').map((word) => (word === 'tenure-di' ? packed : word));
  const { status, stdout, stderr } = await attempt(folder, words, QUIET);
  assert.equal(status, 0, `${line}\n${stdout}\n${stderr}`);
  if (words[0] === 'npx') assert.doesNotMatch(stderr, /warn|TenureError/i);
  return stdout;
}

checks.set('the README, in a project from npm init', async () => {
  const { codeIn, quoted } = read('README.md');
  const folder = mkdtempSync(join(TEMP, 'readme-'));
  for (const line of ['npm init -y', ...linesOf(codeIn('sh')[0])]) await type(folder, line);
  write(folder, { 'tsconfig.json': codeIn('json')[0] });

  async function prints(file, code, command = `npx tsx ${file}`) {
    assert.equal(await type(write(folder, { [file]: code }), command), promisedBy(code));
  }
  const [first, ...rest] = codeIn('ts').filter(promisedBy);
  assert.match(rest[0], /@singleton[^]*await using/);
  await prints(quoted('main.ts'), first, quoted('npx tsx main.ts'));
  await prints(quoted('main.mts'), rest[0]);
  await type(folder, quoted('npm pkg set type=module'));
  for (const code of rest) await prints('main.ts', code);

  await run(folder, COMPILERS['tsc 6']);
  assert.equal(await run(folder, [NODE, 'main.mjs']), promisedBy(rest[0]));

  const setUp = read('docs/tutorial.md');
  for (const line of linesOf(setUp.codeIn('sh')[0])) await type(folder, line);
  const test = codeIn('ts').find((code) => code.includes('jest.fn'));
  write(folder, { 'tsconfig.json': setUp.codeIn('json')[0], [quoted('signup.test.ts')]: test });
  await type(folder, quoted('npx jest'));
});

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts the server, posts once, and interrupts it. Gives the reply and all that the server printed. */
async function serveOnce(folder, command, url) {
  const port = await freePort();
  const [program, ...args] = command.split(' ');
  const env = { ...process.env, PORT: String(port) };
  // Ctrl+C signals a whole process group, so the server gets one of its own.
  const server = spawn(program, args, { cwd: folder, env, detached: true, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(server, 'close');
  let output = '';
  let reply;
  await new Promise((resolve, reject) => {
    server.stdout.on('data', (chunk) => (output += chunk).includes('ready') && resolve());
    closed.then(() => reject(new Error(`The server ended early.\n${output}`)), reject);
  });
  try {
    reply = await (await fetch(url.replace(':3000', `:${port}`), { method: 'POST' })).text();
  } finally {
    process.kill(-server.pid, 'SIGINT');
    await closed;
  }
  return { reply, output };
}

checks.set('the tutorial, from an empty folder', async () => {
  const { blocks, codeIn, quoted } = read('docs/tutorial.md');
  const folder = mkdtempSync(join(TEMP, 'tutorial-'));
  const files = {};
  for (const { language, code } of blocks) {
    if (language === 'ts' || language === 'json') {
      files[code.match(/^\/\/ (\S+)\n/)[1]] = code;
      write(folder, files);
    } else if (language === 'sh') {
      for (const line of linesOf(code)) {
        const output = await type(folder, line);
        if (line.startsWith('npx tsx ')) assert.equal(output, promisedBy(files[line.split(' ')[2]]));
      }
    }
  }
  const [problem, log] = codeIn('text');

  const captive = files['src/wiring.ts'].replace(quoted('.scoped(Signup'), quoted('.singleton(Signup'));
  write(folder, { 'src/wiring.ts': captive });
  const { status, stdout, stderr } = await attempt(folder, ['npx', 'tenure', 'check', 'src/wiring.ts']);
  assert.deepEqual([status, linesOf(stdout + stderr)[0]], [1, problem.trim()]);
  write(folder, files);

  const url = quoted('curl -X POST http://127.0.0.1:3000/users/ada').split(' ').at(-1);
  assert.deepEqual(await serveOnce(folder, quoted('npx tsx src/main.ts'), url), {
    reply: quoted('Created'),
    output: log,
  });
});
