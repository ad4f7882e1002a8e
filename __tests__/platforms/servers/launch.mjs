// Starts a server's apps in a process of their own, against a build of the package.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { TEMP, write } from '../support/projects.mjs';
import { fromHere, fromRoot, HERE, NODE, RUNTIMES } from '../support/tools.mjs';
import { SIZES, textOf } from './apps/constants.mjs';

const FROM_ROOT = [
  'express',
  'express4',
  'compression',
  'fastify',
  '@fastify/websocket',
  'koa',
  'koa2',
  'hono',
  '@hono/node-server',
  'ws',
];
const FROM_HERE = ['@fastify/compress', 'koa-compress'];

const COMMANDS = {
  express4: [NODE, 'express.mjs', 'express4'],
  express5: [NODE, 'express.mjs', 'express'],
  fastify: [NODE, 'fastify.mjs'],
  koa2: [NODE, 'koa.mjs', 'koa2'],
  koa3: [NODE, 'koa.mjs', 'koa'],
  'hono-node': [NODE, 'hono-node.mjs'],
  'hono-bun': [...RUNTIMES.bun, 'hono-bun.mjs'],
};

/** A project that holds the apps, the files that they send, and a copy of the package in `packageFolder`. */
function layOut(packageFolder) {
  const folder = mkdtempSync(join(TEMP, 'servers-'));
  const installed = (name) => join(folder, 'node_modules', name);
  cpSync(join(HERE, 'servers/apps'), folder, { recursive: true });
  for (const part of ['package.json', 'dist'])
    cpSync(join(packageFolder, part), installed(`tenure-di/${part}`), { recursive: true });
  for (const name of [...FROM_ROOT, ...FROM_HERE]) {
    mkdirSync(dirname(installed(name)), { recursive: true });
    symlinkSync(FROM_ROOT.includes(name) ? fromRoot(name) : fromHere(name), installed(name), 'junction');
  }
  return write(folder, { 'large.txt': textOf(SIZES.large), 'huge.txt': textOf(SIZES.huge) });
}

function readLines(streams, onEvent, onOutput) {
  for (const input of streams)
    createInterface({ input }).on('line', (line) =>
      line.startsWith('@{') ? onEvent(JSON.parse(line.slice(1))) : onOutput(line),
    );
}

async function startProcess([program, ...args], cwd, onEvent, onOutput) {
  const child = spawn(program, args, { cwd, env: { ...process.env, DO_NOT_TRACK: '1', NO_COLOR: '1' } });
  const ended = once(child, 'close');
  let lastLines = [];
  child.stdin.on('error', () => {});
  const ports = await new Promise((resolve, reject) => {
    readLines(
      [child.stdout, child.stderr],
      (event) => (event.event === 'listening' ? resolve(event.ports) : onEvent(event)),
      (line) => onOutput((lastLines = [...lastLines.slice(-20), line]).at(-1)),
    );
    ended.then(() => reject(new Error(`${args.join(' ')} did not start:\n${lastLines.join('\n')}`)), reject);
  });
  return {
    portOf: (app) => ports[app],
    openGate: (gate) => child.stdin.write(`${JSON.stringify(gate)}\n`),
    async stop() {
      child.kill('SIGKILL');
      await ended;
    },
  };
}

async function startWorkerd(folder, onEvent, onOutput) {
  const outfile = join(folder, 'worker.mjs');
  const entryPoints = [join(folder, 'hono-workerd.mjs')];
  await build({ entryPoints, outfile, bundle: true, format: 'esm', conditions: ['workerd'], logLevel: 'error' });
  const { Miniflare } = await import('miniflare');
  const miniflare = new Miniflare({
    cf: false,
    host: '127.0.0.1',
    port: 0,
    modules: true,
    script: readFileSync(outfile, 'utf8'),
    compatibilityDate: '2026-04-26',
    // Miniflare's own worker would stand between, and change both the encoding and how a hang-up shows.
    unsafeDirectSockets: [{ host: '127.0.0.1', port: 0 }],
    handleRuntimeStdio: (...streams) => readLines(streams, onEvent, onOutput),
  });
  const url = await miniflare.unsafeGetDirectURL();
  const agent = new Agent({ keepAlive: true, maxSockets: 8, timeout: 2000 });
  let stopped = false;
  function openGate(gate) {
    const request = get(url, { agent, headers: { 'x-gate': JSON.stringify(gate) } }, (response) => response.resume());
    // workerd may close an idle connection just as it is used again.
    request.on('error', (error) => {
      if (request.reusedSocket && !stopped) openGate(gate);
      else onOutput(`A gate was not opened: ${error.message}`);
    });
  }
  return {
    portOf: () => Number(url.port),
    openGate,
    async stop() {
      stopped = true;
      agent.destroy();
      await miniflare.dispose();
    },
  };
}

/** `onEvent` gets what the server's trials tell, and `onOutput` every other line that it prints. */
export function launch(server, packageFolder, onEvent, onOutput) {
  const folder = layOut(packageFolder);
  if (server === 'hono-workerd') return startWorkerd(folder, onEvent, onOutput);
  return startProcess(COMMANDS[server], folder, onEvent, onOutput);
}
