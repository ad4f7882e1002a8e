import { once } from 'node:events';
import { createServer, get, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { PassThrough, type Writable } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { version, type ReactElement } from 'react';
import { renderToPipeableStream, renderToString } from 'react-dom/server';
import type { Container, Scope } from 'tenure-di';
import { requestScope as expressScope } from 'tenure-di/express';
import { requestScope as fastifyScope } from 'tenure-di/fastify';
import { requestScope as honoScope } from 'tenure-di/hono';
import { requestScope as koaScope } from 'tenure-di/koa';
import { assertNoLeaks, requestsClosed } from 'tenure-di/testing';
import { gate, turn } from '../support/helpers';
import { Basket, basket, createShop, rendered, shelves, Shop, UserId } from './fixtures/shop';

type Render = (scope: Scope) => ReactElement;

// React 18 has web streams only in its build for browsers. That build of React 19 would keep the process alive.
const { renderToReadableStream } = jest.requireActual<typeof import('react-dom/server')>(
  version.startsWith('18.') ? 'react-dom/server.browser' : 'react-dom/server',
);

const errors: unknown[] = [];
const onError = (error: unknown) => void errors.push(error);
const servers: Server[] = [];
const options = { name: 'request' };
const userOf = (path: string) => path.split('/')[2];
const textOf = (html: string) => html.replace(/<script[^]*?<\/script>/g, '').match(/\[[\w ]+\]/g);

function pipe<T extends Writable>(element: ReactElement, into: T): T {
  const stream = renderToPipeableStream(element, { onShellReady: () => stream.pipe(into), onError });
  return into;
}

/** Each serves /string/<user> and /stream/<user>. */
const FRAMEWORKS: Record<string, (container: Container, render: Render) => Promise<RequestListener>> = {
  async express(container, render) {
    return express()
      .use(expressScope(container, { ...options, setup: (scope, req) => scope.supply(UserId, userOf(req.url)) }))
      .get('/string/:user', (req, res) => void res.send(renderToString(render(req.scope))))
      .get('/stream/:user', (req, res) => {
        res.on('close', () => res.end());
        pipe(render(req.scope), res);
      });
  },
  async fastify(container, render) {
    const app = Fastify();
    await app.register(
      fastifyScope(container, { ...options, setup: (scope, { url }) => scope.supply(UserId, userOf(url)) }),
    );
    app.get('/string/:user', async (request) => renderToString(render(request.scope)));
    app.get('/stream/:user', async (request) => pipe(render(request.scope), new PassThrough()));
    await app.ready();
    return app.routing;
  },
  async koa(container, render) {
    const app = new Koa();
    app.silent = true;
    app.use(koaScope(container, { ...options, setup: (scope, ctx) => scope.supply(UserId, userOf(ctx.path)) }));
    app.use((ctx) => {
      const element = render(ctx.scope);
      ctx.body = ctx.path.startsWith('/string') ? renderToString(element) : pipe(element, new PassThrough());
    });
    return app.callback();
  },
  async hono(container, render) {
    const app = new Hono()
      .use(
        honoScope(container, {
          ...options,
          hangUpTimeout: 0,
          setup: (scope, c) => scope.supply(UserId, userOf(c.req.path)),
        }),
      )
      .get('/string/:user', (c) => c.html(renderToString(render(c.var.scope))))
      .get('/stream/:user', async (c) => c.body(await renderToReadableStream(render(c.var.scope), { onError })));
    return getRequestListener(app.fetch, { overrideGlobalObjects: false });
  },
};

async function listen(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return async (path: string) => {
    const request = get({ host: '127.0.0.1', port: (server.address() as AddressInfo).port, path, agent: false });
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    let html = '';
    response.on('data', (chunk) => (html += chunk)).on('error', () => {});
    const whole = new Promise<string>((resolve) => response.on('close', () => resolve(html)));
    while (!html.includes('</main>')) await once(response, 'data');
    return { shell: html, whole, hangUp: () => request.destroy() };
  };
}

async function expectAllClosed({ container, parts, warnings }: ReturnType<typeof createShop>) {
  await requestsClosed(container);
  assertNoLeaks(container);
  expect(parts.filter(({ disposals }) => disposals !== 1)).toEqual([]);
  expect(warnings).toEqual([]);
}

beforeEach(() => {
  errors.length = 0;
  rendered.clear();
  jest.spyOn(console, 'error').mockImplementation((message: string) => {
    // These tests use two of React's server renderers in one process.
    if (!String(message).includes('multiple renderers')) errors.push(message);
  });
});

afterEach(() => {
  jest.useRealTimers();
  jest.restoreAllMocks();
  for (const server of servers.splice(0)) server.close().closeAllConnections();
});

describe.each(Object.entries(FRAMEWORKS))('%s', (_, serve) => {
  async function start(children: ReactElement) {
    const stock = gate();
    const shop = createShop(() => stock.promise);
    const render: Render = (scope) => (scope.resolve(Basket), (<Shop parent={scope}>{children}</Shop>));
    return { stock, shop, visit: await listen(await serve(shop.container, render)) };
  }

  test("renderToString sees the request's values and its named instances, and leaves nothing open", async () => {
    const { shop, visit } = await start(basket);
    expect(textOf(await (await visit('/string/ada')).whole)).toEqual(['[hello ada]', '[basket]']);
    expect(shop.parts.map(({ text }) => text)).toEqual(['basket', 'hello ada']);
    await expectAllClosed(shop);
    expect(errors).toEqual([]);
  });

  test('renderToString gives the fallback for an async key, and what that started is closed', async () => {
    const { stock, shop, visit } = await start(shelves);
    expect(textOf(await (await visit('/string/ada')).whole)).toEqual(['[hello ada]', '[wait]', '[wait]']);
    stock.open();
    await expectAllClosed(shop);
  });

  test('streams that overlap each get their own instances, built once and open until the end', async () => {
    const { stock, shop, visit } = await start(shelves);
    const users = ['ada', 'bob'];
    const replies = await Promise.all(users.map((user) => visit(`/stream/${user}`)));
    expect(replies.map(({ shell }) => textOf(shell))).toEqual(
      users.map((user) => [`[hello ${user}]`, '[wait]', '[wait]']),
    );
    expect(shop.parts.filter(({ disposals }) => disposals > 0)).toEqual([]);
    stock.open();
    for (const [i, user] of users.entries()) {
      const late = textOf(await replies[i].whole)!.slice(3);
      expect(late.sort()).toEqual([`[jam for ${user}]`, '[offer]', '[offer]', `[tea for ${user}]`]);
    }
    await expectAllClosed(shop);
    // Five for each page, and a basket that it does not show.
    expect([rendered.size, shop.parts.length, errors]).toEqual([10, 12, []]);
  });

  test('a client that hangs up in the middle of a stream leaves nothing open', async () => {
    const { stock, shop, visit } = await start(shelves);
    const reply = await visit('/stream/ada');
    reply.hangUp();
    await reply.whole;
    while (errors.length === 0) await turn();
    stock.open();
    await expectAllClosed(shop);
  });

  test('a build that fails in a stream goes to React, which leaves that part to the browser', async () => {
    const { stock, shop, visit } = await start(shelves);
    const reply = await visit('/stream/ada');
    stock.fail(new Error('offline'));
    expect(await reply.whole).toContain('$RX');
    expect(new Set(errors.map((error: any) => error.code))).toEqual(new Set(['CONSTRUCTION_FAILED']));
    await expectAllClosed(shop);
  });
});

describe('with a container as the parent, where no request closes the scope', () => {
  beforeEach(() => jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick', 'queueMicrotask'] }));

  test('equal renders share nothing, and their scopes close after 30 seconds', async () => {
    const shop = createShop();
    for (let i = 0; i < 2; i++) {
      renderToString(<Shop parent={shop.container} user="ada" />);
      await turn();
    }
    await jest.advanceTimersByTimeAsync(29_000);
    expect(shop.parts.map(({ disposals }) => disposals)).toEqual([0, 0]);
    await jest.advanceTimersByTimeAsync(1000);
    await expectAllClosed(shop);
  });

  test('a stream that waits longer than that for a build keeps its scope', async () => {
    const stock = gate();
    const shop = createShop(() => stock.promise);
    const output = pipe(
      <Shop parent={shop.container} user="ada">
        {shelves}
      </Shop>,
      new PassThrough(),
    );
    for (let second = 0; second < 90; second++) await jest.advanceTimersByTimeAsync(1000).then(turn);
    stock.open();
    expect(textOf((await output.toArray()).join(''))).toContain('[tea for ada]');
    expect([errors, shop.parts.map(({ disposals }) => disposals)]).toEqual([[], [0, 0, 0, 0, 0]]);
    await jest.advanceTimersByTimeAsync(30_000);
    await expectAllClosed(shop);
  });
});
