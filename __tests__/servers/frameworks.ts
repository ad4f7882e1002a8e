// The same small app in each framework, so that one suite can run against them all.
import { createServer, type Server } from 'node:http';
import { Readable } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import express5 from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import type { Scope, TenureError } from 'tenure-di';
import { requestScope as forExpress } from 'tenure-di/express';
import { requestScope as forFastify } from 'tenure-di/fastify';
import { requestScope as forHono } from 'tenure-di/hono';
import { requestScope as forKoa } from 'tenure-di/koa';
import { runInScope } from 'tenure-di/node';

export const expresses: [string, typeof express5][] = [
  ['Express 4', jest.requireActual('express4')],
  ['Express 5', express5],
];

export interface App {
  /** Gives the body: text, or chunks to stream. */
  handler(scope: Scope): Promise<string | AsyncIterable<string>> | string | AsyncIterable<string>;
  /** Middleware that runs before `requestScope`. */
  before?(): Promise<void>;
  /** Whether to put the handler inside `runInScope`, as the docs show. */
  ambient?: boolean;
  name?: string;
  setup?(scope: Scope, user: string | undefined): unknown;
  onError?(error: TenureError): unknown;
  hangUpTimeout?: number;
}

type Build = (container: Scope, app: App) => Promise<Server> | Server;

const optionsOf = ({ name, onError, hangUpTimeout }: App) => ({ name, onError, hangUpTimeout });
const bodyOf = (body: string | AsyncIterable<string>) => (typeof body === 'string' ? body : Readable.from(body));

const buildExpress =
  (express: typeof express5): Build =>
  (container, app) =>
    createServer(
      express()
        .set('env', 'test')
        .use((_req, _res, next) => (app.before ? void app.before().then(next) : next()))
        .use(forExpress(container, { ...optionsOf(app), setup: (scope, req) => app.setup?.(scope, req.get('user')) }))
        .use((req, _res, next) => (app.ambient ? runInScope(req.scope, next) : next()))
        .get('/', async (req, res, next) => {
          try {
            const body = await app.handler(req.scope);
            if (typeof body === 'string') return void res.send(body);
            for await (const chunk of body) res.write(chunk);
            res.end();
          } catch (error) {
            next(error);
          }
        }),
    );

const buildFastify: Build = async (container, app) => {
  const fastify = Fastify();
  if (app.before) fastify.addHook('onRequest', () => app.before!());
  await fastify.register(
    forFastify(container, {
      ...optionsOf(app),
      setup: (scope, request) => app.setup?.(scope, request.headers.user as string),
    }),
  );
  if (app.ambient) fastify.addHook('preValidation', (request, _reply, done) => runInScope(request.scope, done));
  fastify.get('/', async (request) => bodyOf(await app.handler(request.scope)));
  await fastify.ready();
  return fastify.server;
};

const buildKoa: Build = (container, app) => {
  const koa = new Koa();
  koa.silent = true;
  koa.use(async (_ctx, next) => (await app.before?.(), next()));
  koa.use(forKoa(container, { ...optionsOf(app), setup: (scope, ctx) => app.setup?.(scope, ctx.get('user')) }));
  if (app.ambient) koa.use((ctx, next) => runInScope(ctx.scope, next));
  koa.use(async (ctx) => {
    if (ctx.path === '/') ctx.body = bodyOf(await app.handler(ctx.scope));
  });
  return createServer(koa.callback());
};

/** Without the bindings, the middleware sees what it would see on Bun or Deno: a `Request`, and nothing else. */
export function serveHono(hono: Hono, bindings: boolean): Server {
  const fetch = bindings ? hono.fetch : (request: Request) => hono.fetch(request);
  return createServer(getRequestListener(fetch, { overrideGlobalObjects: false }));
}

const buildHono =
  (bindings: boolean): Build =>
  (container, app) => {
    const hono = new Hono();
    hono.onError((error, c) => ('getResponse' in error ? error.getResponse() : c.text('failed', 500)));
    hono.use(async (_c, next) => (await app.before?.(), next()));
    hono.use(forHono(container, { ...optionsOf(app), setup: (scope, c) => app.setup?.(scope, c.req.header('user')) }));
    if (app.ambient) hono.use((c, next) => runInScope(c.var.scope, next));
    hono.get('/', async (c) => {
      const body = await app.handler(c.var.scope);
      if (typeof body === 'string') return c.text(body);
      return c.body(Readable.toWeb(Readable.from(body, { objectMode: false })) as ReadableStream);
    });
    return serveHono(hono, bindings);
  };

export const frameworks = [
  ...expresses.map(([name, express]) => ({ name, build: buildExpress(express), seesHandlers: false })),
  { name: 'Fastify', build: buildFastify, seesHandlers: true },
  { name: 'Koa', build: buildKoa, seesHandlers: true },
  { name: 'Hono on Node', build: buildHono(true), seesHandlers: true },
  { name: 'Hono on fetch alone', build: buildHono(false), seesHandlers: true },
];

export const entryPoints = Object.entries({ express: forExpress, fastify: forFastify, hono: forHono, koa: forKoa });
