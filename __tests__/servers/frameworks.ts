// The same small app in each framework, so that one suite can run against them all.
import { createServer, type Server } from 'node:http';
import { Readable } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import express5, { type ErrorRequestHandler } from 'express';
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

export const koas: [string, typeof Koa][] = [
  ['Koa 2', jest.requireActual('koa2')],
  ['Koa 3', Koa],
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
  commit?: boolean | ((status: number) => boolean);
  /** The status and the headers of the handler's reply. */
  status?: number;
  headers?: Record<string, string>;
  /** The app's own error handling, which gives the status and the text to answer with. */
  answerError?(error: any): [status: number, text: string];
}

type Build = (container: Scope, app: App) => Promise<Server> | Server;

const optionsOf = ({ name, onError, hangUpTimeout, commit }: App) => ({ name, onError, hangUpTimeout, commit });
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
            res.status(app.status ?? 200).set(app.headers ?? {});
            if (typeof body === 'string') return void res.send(body);
            for await (const chunk of body) res.write(chunk);
            res.end();
          } catch (error) {
            next(error);
          }
        })
        .use(((error, _req, res, next) => {
          if (!app.answerError || res.headersSent) return next(error);
          const [status, text] = app.answerError(error);
          res.status(status).send(text);
        }) as ErrorRequestHandler),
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
  if (app.answerError) {
    fastify.setErrorHandler((error, _request, reply) => {
      const [status, text] = app.answerError!(error);
      reply.code(status).send(text);
    });
  }
  fastify.get('/', async (request, reply) => {
    const body = bodyOf(await app.handler(request.scope));
    reply.code(app.status ?? 200).headers(app.headers ?? {});
    return body;
  });
  await fastify.ready();
  return fastify.server;
};

const buildKoa =
  (Application: typeof Koa): Build =>
  (container, app) => {
    const koa = new Application();
    koa.silent = true;
    koa.use(async (ctx, next) => {
      try {
        await app.before?.();
        await next();
      } catch (error) {
        if (!app.answerError) throw error;
        [ctx.status, ctx.body] = app.answerError(error);
      }
    });
    koa.use(forKoa(container, { ...optionsOf(app), setup: (scope, ctx) => app.setup?.(scope, ctx.get('user')) }));
    if (app.ambient) koa.use((ctx, next) => runInScope(ctx.scope, next));
    koa.use(async (ctx) => {
      if (ctx.path !== '/') return;
      ctx.body = bodyOf(await app.handler(ctx.scope));
      ctx.status = app.status ?? 200;
      ctx.set(app.headers ?? {});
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
    hono.onError((error, c) => {
      const [status, text] = app.answerError?.(error) ?? [500, 'failed'];
      return 'getResponse' in error ? error.getResponse() : c.text(text, status as 200);
    });
    hono.use(async (_c, next) => (await app.before?.(), next()));
    hono.use(forHono(container, { ...optionsOf(app), setup: (scope, c) => app.setup?.(scope, c.req.header('user')) }));
    if (app.ambient) hono.use((c, next) => runInScope(c.var.scope, next));
    hono.get('/', async (c) => {
      const body = await app.handler(c.var.scope);
      c.status((app.status ?? 200) as 200);
      for (const [name, value] of Object.entries(app.headers ?? {})) c.header(name, value);
      if (typeof body === 'string') return c.text(body);
      return c.body(Readable.toWeb(Readable.from(body, { objectMode: false })) as ReadableStream);
    });
    return serveHono(hono, bindings);
  };

export const frameworks = [
  ...expresses.map(([name, express]) => ({ name, build: buildExpress(express), seesHandlers: false })),
  { name: 'Fastify', build: buildFastify, seesHandlers: true },
  ...koas.map(([name, koa]) => ({ name, build: buildKoa(koa), seesHandlers: true })),
  { name: 'Hono on Node', build: buildHono(true), seesHandlers: true },
  { name: 'Hono on fetch alone', build: buildHono(false), seesHandlers: true },
];

export const entryPoints = Object.entries({ express: forExpress, fastify: forFastify, hono: forHono, koa: forKoa });
