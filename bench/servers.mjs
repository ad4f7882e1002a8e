// Sends each framework 20,000 requests on loopback, 100 at a time. A tenth are abandoned while their handler runs, and
// a tenth throw. It exits with 1 unless every connection is disposed once, after its handler, and none is mixed up.
// Client and server share this process, so the rate includes the client's work.
import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import { cpus } from 'node:os';
import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import { getRequestListener } from '@hono/node-server';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { requestScope as forExpress } from '../dist/node/express.mjs';
import { requestScope as forFastify } from '../dist/node/fastify.mjs';
import { requestScope as forHono } from '../dist/node/hono.mjs';
import { Container, token } from '../dist/node/index.mjs';
import { requestScope as forKoa } from '../dist/node/koa.mjs';
import { currentScope, runInScope } from '../dist/node/node.mjs';

const REQUESTS = 20_000;
const CONCURRENCY = 100;
const isAborted = (id) => id % 10 === 3;
const isThrowing = (id) => id % 10 === 7;

const Id = token('Id');
const Connection = token('Connection');

const withExpress = (express) => (container, setup, handle) =>
  createServer(
    express()
      .set('env', 'test')
      .use(forExpress(container, { setup: (scope, req) => setup(scope, req.get('id')) }))
      .get('/', (req, res, next) => void handle(req.scope, req.get('id')).then((body) => res.send(body), next)),
  );

const withHono = (bindings) => (container, setup, handle) => {
  const app = new Hono()
    .onError((_error, c) => c.text('failed', 500))
    .use(forHono(container, { setup: (scope, c) => setup(scope, c.req.header('id')) }))
    .get('/', async (c) => c.text(await handle(c.var.scope, c.req.header('id'))));
  return createServer(getRequestListener(bindings ? app.fetch : (incoming) => app.fetch(incoming)));
};

const servers = {
  'Express 4': withExpress(express4),
  'Express 5': withExpress(express5),
  async Fastify(container, setup, handle) {
    const app = Fastify();
    await app.register(forFastify(container, { setup: (scope, req) => setup(scope, req.headers.id) }));
    await app.get('/', (req) => handle(req.scope, req.headers.id)).ready();
    return app.server;
  },
  Koa(container, setup, handle) {
    const app = new Koa()
      .use(forKoa(container, { setup: (scope, ctx) => setup(scope, ctx.get('id')) }))
      .use(async (ctx) => (ctx.body = await handle(ctx.scope, ctx.get('id'))));
    app.silent = true;
    return createServer(app.callback());
  },
  'Hono on Node': withHono(true),
  'Hono on fetch alone': withHono(false),
};

async function measure(build) {
  const counts = { ok: 0, threw: 0, aborted: 0, built: 0, disposed: 0, open: 0, mixed: 0, early: 0, warnings: 0 };
  const container = new Container({ onWarning: () => counts.warnings++ }).supplied(Id).scoped(Connection, {
    deps: [Id],
    useFactory: (id) => (counts.built++, { id, disposals: 0 }),
    async dispose(connection) {
      connection.disposals++;
      await turn();
      counts.disposed++;
    },
  });
  const scopes = [];
  const connections = [];
  const outgoing = new Map();
  const responses = new Map();

  const setup = (scope, id) => scopes.push(scope.supply(Id, id));
  const handle = (scope, id) =>
    runInScope(scope, async () => {
      const connection = scope.resolve(Connection);
      connections.push(connection);
      if (isAborted(id)) {
        outgoing.get(id).destroy();
        await once(responses.get(id), 'close');
        // Long enough for a scope that closed with its socket to have disposed the connection.
        await sleep(5);
      } else await turn();
      responses.delete(id);
      if (connection.disposals > 0) counts.early++;
      if (connection.id !== id || currentScope().resolve(Connection) !== connection) counts.mixed++;
      if (isThrowing(id)) throw new Error('Failing on purpose.');
      return connection.id;
    });

  const server = await build(container, setup, handle);
  server.prependListener('request', (req, res) => responses.set(req.headers.id, res));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const target = { host: '127.0.0.1', port: server.address().port, agent: new Agent({ keepAlive: true }) };

  async function send(id) {
    const call = request({ ...target, headers: { id } }).end();
    outgoing.set(id, call);
    try {
      const [response] = await once(call, 'response');
      let body = '';
      for await (const chunk of response) body += chunk;
      if (response.statusCode === 500) counts.threw++;
      else if (body === id) counts.ok++;
      else counts.mixed++;
    } catch (error) {
      if (!isAborted(id)) throw error;
      counts.aborted++;
    }
    outgoing.delete(id);
  }

  let next = 0;
  const started = performance.now();
  await Promise.all(
    Array.from({ length: CONCURRENCY }, async () => {
      while (next < REQUESTS) await send(String(next++));
    }),
  );
  const seconds = (performance.now() - started) / 1000;

  // Far less than hangUpTimeout, and before the container is disposed, so that neither can hide a leak.
  for (let waits = 0; waits < 200 && counts.disposed < counts.built; waits++) await sleep(10);
  const result = {
    ...counts,
    open: scopes.filter((scope) => !scope.disposed).length,
    twice: connections.filter(({ disposals }) => disposals > 1).length,
    'req/s': Math.round(REQUESTS / seconds),
  };
  target.agent.destroy();
  server.close();
  await container.dispose();
  return result;
}

const expected = {
  ok: REQUESTS * 0.8,
  threw: REQUESTS / 10,
  aborted: REQUESTS / 10,
  built: REQUESTS,
  disposed: REQUESTS,
  open: 0,
  mixed: 0,
  early: 0,
  twice: 0,
  warnings: 0,
};
const results = {};
for (const [name, build] of Object.entries(servers)) {
  results[name] = await measure(build);
  for (const [count, value] of Object.entries(expected)) {
    if (results[name][count] === value) continue;
    console.error(`${name}: ${count} is ${results[name][count]}, and should be ${value}.`);
    process.exitCode = 1;
  }
}
console.log(`Node ${process.versions.node}, ${cpus().length} x ${cpus()[0].model}`);
console.table(results);
