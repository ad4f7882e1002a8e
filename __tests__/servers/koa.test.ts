import { createServer, type ServerResponse } from 'node:http';
import Koa from 'koa';
import { requestScope } from 'tenure-di/koa';
import { connect, listen, world } from './harness';

async function start(handler: Koa.Middleware, hangUpTimeout = Infinity) {
  const made = world();
  const middleware = requestScope(made.container, { hangUpTimeout, setup: connect });
  const app = new Koa().use(middleware).use(middleware).use(handler);
  app.silent = true;
  return { ...made, client: await listen(createServer(app.callback())) };
}

test('the same middleware twice opens one scope', async () => {
  const { client, connections } = await start((ctx) => (ctx.body = 'ok'));
  await client.get();
  expect(connections).toHaveLength(1);
});

test('a thrown client error fails the scope', async () => {
  const { client, closed } = await start((ctx) => ctx.throw(409));
  expect((await client.get()).status).toBe(409);
  expect(await closed).toMatchObject({ status: 'failed', error: { status: 409 } });
});

test('after a hang-up, a handler that bypasses Koa is waited for until it ends the response', async () => {
  let response!: ServerResponse;
  const { client, closed, expectOpen } = await start((ctx) => {
    ctx.respond = false;
    (response = ctx.res).write('first');
  });
  const call = client.begin();
  await call.firstChunk;
  await call.hangUp();
  await expectOpen();
  response.end();
  expect(await closed).toEqual({ status: 'failed' });
});

test('after a hang-up, the source of a web stream is given hangUpTimeout', async () => {
  const body = new ReadableStream({ start: (controller) => controller.enqueue('first') });
  const { client, closed } = await start((ctx) => (ctx.body = body), 5);
  const call = client.begin();
  await call.firstChunk;
  await call.hangUp();
  expect(await closed).toMatchObject({ status: 'failed', error: { code: 'TIMEOUT' } });
});
