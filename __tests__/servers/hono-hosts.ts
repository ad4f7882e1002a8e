// The ways that a Hono app is reached under Node, behind one `fetch`-like face.
import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { Hono, type Handler } from 'hono';
import type { TenureError } from 'tenure-di';
import { requestScope, type RequestScopeOptions } from 'tenure-di/hono';
import { serveHono } from './frameworks';
import { connect, listen, world } from './harness';

export type Send = (path?: string, init?: RequestInit) => Promise<Response>;
type Host = (app: Hono) => Promise<Send>;

const globals = { Request, Response };
afterEach(() => {
  for (const [name, value] of Object.entries(globals)) Object.defineProperty(globalThis, name, { value });
});

async function overLoopback(server: ReturnType<typeof createServer>): Promise<Send> {
  const { port } = await listen(server);
  return (path = '/', init) => fetch(`http://127.0.0.1:${port}${path}`, { redirect: 'manual', ...init });
}

export const nodeHosts: [string, Host][] = [
  ['@hono/node-server', (app) => overLoopback(createServer(getRequestListener(app.fetch)))],
  ["@hono/node-server with Node's own Response", (app) => overLoopback(serveHono(app, true))],
];

export const hosts: [string, Host][] = [
  ...nodeHosts,
  ['a server that shows only the Request', (app) => overLoopback(serveHono(app, false))],
  [
    'app.request()',
    async (app) =>
      async (path = '/', init) =>
        app.request(path, init),
  ],
];

/** With no time limit, a scope closes only for the reason under test. */
export function build(options: RequestScopeOptions, handlers: Handler[], onDispose?: () => unknown) {
  const made = world(onDispose);
  const errors: TenureError[] = [];
  const app = new Hono().use(requestScope(made.container, { hangUpTimeout: Infinity, setup: connect, ...options }));
  for (const handler of handlers) app.all('/', handler);
  app.onError((error, c) => {
    errors.push(error as TenureError);
    return 'getResponse' in error ? error.getResponse() : c.text('failed', 500);
  });
  return { ...made, app, errors };
}

export const bytes = (text: string): Uint8Array => new TextEncoder().encode(text);

/** A stream of "first,last" that waits between the two. */
export function twoChunks(between: Promise<unknown>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async start(controller) {
      controller.enqueue(bytes('first,'));
      await between;
      controller.enqueue(bytes('last'));
      controller.close();
    },
  });
}
