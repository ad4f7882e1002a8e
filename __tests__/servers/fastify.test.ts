import { once } from 'node:events';
import { connect as connectHttp2, constants } from 'node:http2';
import { request } from 'node:http';
import { PassThrough } from 'node:stream';
import Fastify, { type FastifyInstance, type FastifyReply } from 'fastify';
import { requestScope, type RequestScopeOptions } from 'tenure-di/fastify';
import { gate } from '../support/helpers';
import { connect, listen, world } from './harness';

async function start(routes: (app: FastifyInstance) => unknown, options?: RequestScopeOptions) {
  const made = world();
  const app = Fastify();
  await app.register(requestScope(made.container, { hangUpTimeout: Infinity, setup: connect, ...options }));
  routes(app);
  await app.ready();
  const client = await listen(app.server);
  const hangUp = async () => {
    const call = client.begin();
    await made.opened;
    await call.hangUp();
  };
  return { ...made, client, hangUp };
}

test('a handler keeps its scope after it has sent the reply', async () => {
  const resume = gate();
  const { client, closed, expectOpen } = await start((app) =>
    app.get('/', async (_request, reply) => {
      await reply.send('ok');
      await resume.promise;
    }),
  );
  await client.get();
  await expectOpen();
  resume.open();
  expect(await closed).toEqual({ status: 'unknown' });
});

test('a handler keeps its scope after handlerTimeout has answered for it', async () => {
  const resume = gate();
  const { client, closed, expectOpen } = await start((app) =>
    app.get('/', { handlerTimeout: 1 }, () => resume.promise),
  );
  expect((await client.get()).status).toBe(503);
  await expectOpen();
  resume.open();
  expect((await closed).status).toBe('failed');
});

test('after a hang-up, a handler that ends with nothing to send closes the scope', async () => {
  const resume = gate();
  const { hangUp, closed, expectOpen } = await start((app) => app.get('/', () => resume.promise));
  await hangUp();
  await expectOpen();
  resume.open();
  expect(await closed).toEqual({ status: 'failed' });
});

test.each<[string, (reply: FastifyReply) => unknown]>([
  ['returns nothing', () => undefined],
  ['returns the reply', (reply) => reply],
  ['is async and returns the reply', async (reply) => reply],
  ['is async and hijacks the reply', async (reply) => void reply.hijack()],
])('after a hang-up, a handler that %s is waited for until its callback replies', async (_style, finish) => {
  let later!: FastifyReply;
  const { hangUp, closed, expectOpen } = await start((app) =>
    app.get('/', (_request, reply) => finish((later = reply))),
  );
  await hangUp();
  await expectOpen();
  if (later.sent) later.raw.end('late');
  else later.send('late');
  expect(await closed).toEqual({ status: 'failed' });
});

test('a hang-up does not strand the scope of a handler that awaits a streamed reply', async () => {
  const { hangUp, closed } = await start((app) =>
    app.get('/', async (_request, reply) => reply.send(new PassThrough())),
  );
  await hangUp();
  expect((await closed).status).toBe('failed');
});

test.each(['preHandler', 'onSend'])('a hang-up disposes nothing under a slow %s hook', async (hook) => {
  const resume = gate();
  const { hangUp, closed, expectOpen } = await start((app) =>
    app.get('/', { [hook]: () => resume.promise }, async () => 'ok'),
  );
  await hangUp();
  await expectOpen();
  resume.open();
  expect(await closed).toEqual({ status: 'failed' });
});

test('a request that setup answers does not reach the handler, nor leak if its client leaves', async () => {
  const resume = gate();
  const handler = jest.fn();
  const { hangUp, closed, expectOpen } = await start((app) => app.get('/', { onSend: () => resume.promise }, handler), {
    setup: (scope, _request, reply) => (connect(scope), reply.code(401).send()),
  });
  await hangUp();
  await expectOpen();
  resume.open();
  await closed;
  expect(handler).not.toHaveBeenCalled();
});

test('a hang-up in the middle of an upload closes the scope', async () => {
  const { client, opened, closed } = await start((app) => app.post('/', async () => 'ok'));
  const headers = { 'content-type': 'application/json', 'content-length': 100 };
  const upload = request({ host: '127.0.0.1', port: client.port, method: 'POST', headers }).on('error', () => {});
  upload.write('{');
  await opened;
  upload.destroy();
  expect((await closed).status).toBe('failed');
});

test('the source of a web stream is given hangUpTimeout, though Fastify ends the response', async () => {
  const { hangUp, closed } = await start((app) => app.get('/', async () => new ReadableStream()), { hangUpTimeout: 5 });
  await hangUp();
  expect(await closed).toMatchObject({ status: 'failed', error: { code: 'TIMEOUT' } });
});

test('a handler keeps its this, and a thenable that it returns runs once', async () => {
  const then = jest.fn((resolve: (rows: string) => void) => resolve('rows'));
  const { client } = await start((app) =>
    app.decorate('rows', { then }).get('/', function () {
      return this.getDecorator('rows');
    }),
  );
  expect((await client.get()).body).toBe('rows');
  expect(then).toHaveBeenCalledTimes(1);
});

test('a route added before the plug-in loaded is waited for until it replies', async () => {
  const { container, opened, closed, expectOpen } = world();
  const resume = gate<string>();
  const app = Fastify();
  app.register(requestScope(container, { hangUpTimeout: Infinity }));
  app.get('/', (request) => (connect(request.scope), resume.promise));
  await app.ready();
  const call = (await listen(app.server)).begin();
  await opened;
  await call.hangUp();
  await expectOpen();
  resume.open('late');
  expect(await closed).toEqual({ status: 'failed' });
});

test('registering twice is refused', async () => {
  const plugin = requestScope(world().container);
  await expect(Fastify().register(plugin).register(plugin).ready()).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
});

test.each([
  ['GET', false],
  ['GET', true],
  ['HEAD', false],
  ['HEAD', true],
])('HTTP/2 %s, reset by the client: %s', async (method, reset) => {
  const { container, opened, closed, expectOpen } = world();
  const resume = gate<string>();
  const app = Fastify({ http2: true });
  await app.register(requestScope(container, { hangUpTimeout: Infinity }));
  app.get('/', (request) => (connect(request.scope), resume.promise));
  const session = connectHttp2(await app.listen({ host: '127.0.0.1', port: 0 }));
  try {
    const stream = session.request({ ':method': method, ':path': '/' }).resume();
    await opened;
    if (reset) {
      stream.close(constants.NGHTTP2_CANCEL);
      await once(stream, 'close');
      await new Promise((resolve) => session.ping(resolve));
    }
    await expectOpen();
    resume.open('ok');
    expect(await closed).toEqual({ status: reset ? 'failed' : 'unknown' });
  } finally {
    session.destroy();
    await app.close();
  }
});
