import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import websocket from '@fastify/websocket';
import Fastify, {
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  type preHandlerHookHandler,
} from 'fastify';
import { requestScope, type RequestScopeOptions } from 'tenure-di/fastify';
import { requestsClosed } from 'tenure-di/testing';
import { WebSocket } from 'ws';
import { gate } from '../support/helpers';
import { connect, Connection, listen, pause, world } from './harness';

const failToCommit = () => Promise.reject(new Error('cannot commit'));

async function start(
  routes: (app: FastifyInstance) => unknown,
  options?: RequestScopeOptions,
  onDispose?: () => unknown,
) {
  const made = world(onDispose);
  const app = Fastify();
  await app.register(requestScope(made.container, { hangUpTimeout: Infinity, setup: connect, ...options }));
  await routes(app);
  await app.ready();
  return { ...made, client: await listen(app.server) };
}

describe.each([true, false])('with commit: %s', (commit) => {
  const good = { status: commit ? 'succeeded' : 'unknown' };

  test.each<[string, (reply: FastifyReply) => unknown, number]>([
    ['an object', (reply) => reply.send({ cached: true }), 200],
    ['an error', (reply) => reply.send(new Error('no')), 403],
    ['callNotFound', (reply) => reply.callNotFound(), 404],
    ['a status, and the body later', (reply) => (reply.code(401), setImmediate(() => reply.send())), 401],
    ['the raw response', (reply) => (reply.hijack(), setImmediate(() => reply.raw.writeHead(429).end())), 429],
  ])('a refusal with %s stops the request, though hooks delay it', async (_case, refuse, status) => {
    const handler = jest.fn(async () => 'secret');
    const { client, container } = await start(
      (app) =>
        app
          .addHook('preSerialization', pause)
          .setErrorHandler(async (_error, _request, reply) => (await pause(), reply.code(403).send('no')))
          .setNotFoundHandler(async (_request, reply) => (await pause(), reply.code(404).send('no')))
          .get('/', handler),
      { commit, setup: (_scope, _request, reply) => void refuse(reply) },
    );
    expect((await client.get()).status).toBe(status);
    await requestsClosed(container);
    expect(handler).not.toHaveBeenCalled();
  });

  test('a setup that returns what reply.header() gave it goes on', async () => {
    const { client } = await start((app) => app.get('/', async () => 'ok'), {
      commit,
      setup: (_scope, _request, reply) => reply.header('x-id', '1').type('text/html'),
    });
    expect(await client.get()).toMatchObject({ body: 'ok', headers: { 'x-id': '1' } });
  });

  test('HEAD keeps the scope while Fastify drains the stream', async () => {
    const resume = gate();
    async function* rows() {
      yield 'first';
      await resume.promise;
    }
    const { client, closed, expectOpen } = await start((app) => app.get('/', async () => Readable.from(rows())), {
      commit,
    });
    const reply = client.get('/', { method: 'HEAD' });
    await expectOpen();
    resume.open();
    expect([(await reply).status, await closed]).toEqual([200, good]);
  });

  test.each<[string, (chunks: AsyncIterable<Buffer>) => Readable | ReadableStream]>([
    ['a Node stream', (chunks) => Readable.from(chunks)],
    ['a web stream', (chunks) => Readable.toWeb(Readable.from(chunks)) as ReadableStream],
  ])('%s that an error reply replaces keeps the scope while a hook reads it', async (_kind, streamOf) => {
    const [reading, more] = [gate(), gate()];
    const error = new Error('boom');
    async function* chunks() {
      await more.promise;
      yield Buffer.from('row');
    }
    const { client, closed, expectOpen } = await start(
      (app) => {
        app.addHook('onSend', (_request, _reply, payload, done) => {
          if (typeof payload === 'string') return done();
          void buffer(payload as Readable);
          reading.open();
        });
        app.get('/', async (_request, reply) => {
          reply.send(streamOf(chunks()));
          await reading.promise;
          throw error;
        });
      },
      { commit },
    );
    expect((await client.get()).status).toBe(500);
    await expectOpen();
    more.open();
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test('a web stream that fails closes the scope with its own error', async () => {
    const error = new Error('disk');
    let pulls = 0;
    const body = new ReadableStream({
      pull: (out) => (pulls++ ? pause().then(() => out.error(error)) : out.enqueue('a')),
    });
    const { client, closed } = await start((app) => app.get('/', async () => body), { commit });
    client.begin();
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test('a hang-up before a whole Response closes the scope', async () => {
    const resume = gate<Response>();
    const { client, opened, closed } = await start((app) => app.get('/', () => resume.promise), { commit });
    const call = client.begin();
    await opened;
    await call.hangUp();
    resume.open(new Response('late'));
    expect(await closed).toEqual({ status: 'failed' });
  });

  describe.each(['before', 'after'])('@fastify/websocket registered %s the scope', (order) => {
    async function open(handler: (socket: WebSocket, request: any) => unknown) {
      const made = world();
      const app = Fastify();
      const plugins = [websocket, requestScope(made.container, { commit, hangUpTimeout: Infinity, setup: connect })];
      for (const plugin of order === 'before' ? plugins : plugins.reverse()) await app.register(plugin as never);
      await app.get('/', { websocket: true }, handler).ready();
      const socket = new WebSocket(`ws://127.0.0.1:${(await listen(app.server)).port}`);
      await once(socket, 'open');
      return { ...made, socket };
    }

    test.each([
      ['close', good],
      ['terminate', { status: 'failed' }],
    ] as const)('the scope lasts until the client calls %s', async (ending, outcome) => {
      const onClose = jest.fn();
      const { socket, closed, expectOpen } = await open((server, { scope }) => {
        server.on('message', () => server.send(String(scope.disposed))).on('close', () => onClose(scope.disposed));
      });
      await expectOpen();
      socket.send('disposed?');
      expect(String((await once(socket, 'message'))[0])).toBe('false');
      socket[ending]();
      expect(await closed).toEqual(outcome);
      expect(onClose.mock.calls).toEqual([[false]]);
    });

    test('an async handler keeps the scope after the socket has closed', async () => {
      const resume = gate();
      const { socket, closed, expectOpen } = await open(() => resume.promise);
      socket.close();
      await once(socket, 'close');
      await expectOpen();
      resume.open();
      expect(await closed).toEqual(good);
    });
  });

  test("a plug-in with its own container gives its routes its scope, and its failure reaches the parent's", async () => {
    const inner = world();
    const error = new Error('boom');
    const seen: unknown[] = [];
    const { client, closed, connections } = await start(
      async (app) => {
        await app.register(async (child) => {
          await child.register(requestScope(inner.container, { commit }));
          child.get('/inner', async ({ scope }) => (seen.push(scope.resolve(Connection)), Promise.reject(error)));
        });
        app.get('/', async ({ scope }) => seen.push(scope.resolve(Connection)));
      },
      { commit },
    );
    await client.get('/inner');
    await client.get();
    expect([seen[0] === inner.connections[0], seen[1] === connections[1]]).toEqual([true, true]);
    expect([await inner.closed, await closed]).toEqual(Array(2).fill({ status: 'failed', error }));
  });

  test.each<[string, string[]]>([
    ['/', ['late root 0', 'root 0', 'both 0', 'middle 1', 'both 2', 'route 2', 'handler 2', 'send 0', 'after 2']],
    ['/?throws', ['late root 0', 'root 0', 'both 0', 'middle 1', 'both 2', 'route 2', 'error 2', 'error 0', 'send 0']],
    ['/?refused', ['late root 0', 'root 0', 'send 0']],
  ])('each hook and error handler sees the scope of the instance that added it, for %s', async (path, expected) => {
    const [middle, inner] = [world(), world()];
    const seen: string[] = [];
    const look = (who: string, { scope }: FastifyRequest) => {
      const depth = [outer, middle, inner].findIndex((each) => each.connections.includes(connect(scope)));
      seen.push(`${who} ${depth}`);
    };
    const both: preHandlerHookHandler = (request, _reply, done) => (look('both', request), done());
    const innerSend = jest.fn();
    const innerRoutes = async (app: FastifyInstance) => {
      await app.register(requestScope(inner.container, { commit, setup: connect }));
      app.addHook('preHandler', both);
      app.addHook('onSend', async ({ scope }) => void innerSend(inner.connections.includes(connect(scope))));
      app.setErrorHandler((error, request) => (look('error', request), Promise.reject(error)));
      app.get('/', { preHandler: async (request) => look('route', request) }, async (request, reply) => {
        if (request.url.endsWith('throws')) throw new Error('boom');
        look('handler', request);
        reply.send('ok');
        look('after', request);
        return reply;
      });
    };
    const outer = await start(
      async (app) => {
        app.setErrorHandler((_error, request, reply) => (look('error', request), void reply.code(500).send()));
        app.addHook('preHandler', async (request, reply) => {
          await new Promise(setImmediate);
          look('root', request);
          if (request.url.endsWith('refused')) await reply.code(401).send();
        });
        app.addHook('preHandler', both);
        app.addHook('onSend', async (request) => look('send', request));
        await app.register(async (plugin) => {
          await plugin.register(requestScope(middle.container, { commit, setup: connect }));
          plugin.addHook('preHandler', async (request) => look('middle', request));
          await plugin.register(innerRoutes);
        });
        app.addHook('onRequest', async (request) => look('late root', request));
      },
      { commit },
    );
    // The second request finds the hooks already wrapped.
    await outer.client.get(path);
    await outer.client.get(path);
    expect(seen).toEqual([...expected, ...expected]);
    expect(innerSend.mock.calls).toEqual([[true], [true]]);
  });
});

describe('commit', () => {
  test.each<[string, (reply: FastifyReply) => unknown]>([
    ['sends from a callback', (reply) => void setImmediate(() => reply.send('ok'))],
    ['returns the reply', async (reply) => reply.send('ok')],
    ['awaits the reply', async (reply) => void (await reply.send('ok'))],
    ['awaits a streamed reply', async (reply) => void (await reply.send(Readable.from(['o', 'k'])))],
    ['sends and returns nothing', async (reply) => void reply.send('ok')],
    ['awaits a pipeline to the raw response', async (reply) => pipeline(Readable.from(['ok']), reply.hijack().raw)],
  ])('a handler that %s is committed', async (_style, handler) => {
    const { client, connections } = await start((app) => app.get('/', (_request, reply) => handler(reply)), {
      commit: true,
    });
    expect((await client.get()).body).toBe('ok');
    expect(connections[0].outcomes).toEqual([{ status: 'succeeded' }]);
  });

  test('a handler that throws after it has sent is rolled back, and its reply withdrawn', async () => {
    const error = new Error('after');
    const handler = async (_request: unknown, reply: FastifyReply) => {
      await reply.send('saved');
      await pause();
      throw error;
    };
    const { client, closed } = await start((app) => app.get('/', handler), { commit: true });
    expect((await client.get()).status).toBe(500);
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test('a handler that never ends gets an error reply, and keeps its scope', async () => {
    const resume = gate();
    const { client, closed, expectOpen } = await start(
      (app) => app.get('/', (_request, reply) => (reply.send('saved'), resume.promise)),
      { commit: true, hangUpTimeout: 1 },
    );
    expect(await client.get()).toMatchObject({ status: 500, body: expect.stringContaining('TIMEOUT') });
    await expectOpen();
    resume.open();
    expect(await closed).toMatchObject({ status: 'failed', error: { code: 'TIMEOUT' } });
  });

  test('a failure replaces a hijacked reply', async () => {
    const { client } = await start(
      (app) =>
        app.get('/', (_request, reply) => void reply.hijack().raw.writeHead(201, { location: '/1' }).end('saved')),
      { commit: true },
      failToCommit,
    );
    const { status, body, headers } = await client.get();
    expect([status, body, headers.location]).toEqual([500, '', undefined]);
  });

  test.each([
    [undefined, 200],
    [failToCommit, 500],
  ])('a large whole body over HTTP/2 waits whole: %p gives %i', async (onDispose, status) => {
    const { container } = world(onDispose);
    const app = Fastify({ http2: true });
    await app.register(requestScope(container, { commit: true, setup: connect }));
    app.get('/', async () => 'x'.repeat(1 << 20));
    const session = connectHttp2(await app.listen({ host: '127.0.0.1', port: 0 }));
    try {
      const stream = session.request({ ':path': '/' });
      const [headers] = await once(stream, 'response');
      const body = Buffer.concat(await stream.toArray());
      expect([headers[':status'], body.length === 1 << 20]).toEqual([status, status === 200]);
    } finally {
      session.destroy();
      await app.close();
    }
  });
});
