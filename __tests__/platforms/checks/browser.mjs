import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { allPassed, bareInstall, project } from '../support/projects.mjs';

export const checks = new Map();

const STRICT = "default-src 'none'; script-src 'self'";
const LAX = `${STRICT} 'unsafe-eval'`;

function findChromium() {
  const places = process.env.PATH.split(delimiter);
  const onPath = places.flatMap((place) => ['chromium', 'chromium-browser'].map((name) => join(place, name)));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error('Put chromium on PATH, or set CHROMIUM to its full path.');
  return found;
}

/** It ends with a violation of its own: they are reported in order, so by then all the others have been heard. */
async function script(options) {
  const contents = `
    const violations = [];
    const complaints = [];
    console.warn = console.error = (...args) => complaints.push(String(args));
    globalThis.containerOptions = ${JSON.stringify(options)};
    const heardAll = new Promise((resolve) =>
      addEventListener('securitypolicyviolation', (event) =>
        event.effectiveDirective === 'connect-src' ? resolve() : violations.push(event.blockedURI)));
    import('./esm/standard.ts').then(({ finished }) => finished).catch(String).then(async (result) => {
      fetch('/forbidden').catch(() => {});
      await heardAll;
      postMessage({ result, violations, complaints });
    });`;
  const stdin = { contents, resolveDir: await project({}, bareInstall) };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, target: 'es2022', write: false });
  return outputFiles[0].text;
}

const STARTERS = {
  page: "addEventListener('message', ({ data }) => report(data)); import('/consumer.js');",
  worker: "new Worker('/consumer.js', { type: 'module' }).onmessage = ({ data }) => report(data);",
};

async function visit(place, policy, options) {
  const files = {
    '/': '<!doctype html><script src="/start.js"></script>',
    '/start.js': `const report = (data) => console.info('report', JSON.stringify(data)); ${STARTERS[place]}`,
    '/consumer.js': await script(options),
  };
  const browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
  const server = createServer(({ url }, response) => {
    const type = url === '/' ? 'text/html' : 'text/javascript';
    response.writeHead(url in files ? 200 : 404, { 'content-type': type, 'content-security-policy': policy });
    response.end(files[url]);
  });
  try {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    const [message] = await Promise.all([
      page.waitForEvent('console', (message) => message.text().startsWith('report ')),
      page.goto(`http://127.0.0.1:${server.address().port}/`),
    ]);
    assert.deepEqual(errors, []);
    return JSON.parse(message.text().slice('report '.length));
  } finally {
    await browser.close();
    server.close();
  }
}

function check(name, place, policy, options, engine, violations) {
  checks.set(`Chromium, ${place}, ${name}`, async () => {
    const expected = { result: allPassed('standard', engine), violations, complaints: [] };
    assert.deepEqual(await visit(place, policy, options), expected);
  });
}

check('a strict policy sees no violation', 'page', STRICT, {}, 'interpreted', []);
check('a strict policy sees no violation', 'worker', STRICT, {}, 'interpreted', []);
// Asking is the only way to learn that it is forbidden, and the browser notes that one attempt.
check('jit: true falls back under a strict policy', 'page', STRICT, { jit: true }, 'interpreted', ['eval']);
check('jit: true compiles where the policy allows', 'page', LAX, { jit: true }, 'compiled', []);
