import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { connect as connectHttp2, createServer as createHttp2Server } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { getRequestListener, type HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono, type Context, type Handler } from 'hono';
import { compress } from 'hono/compress';
import { setCookie } from 'hono/cookie';
import { cors } from 'hono/cors';
import { etag } from 'hono/etag';
import { stream, streamSSE } from 'hono/streaming';
import { requestScope, watchStream } from 'tenure-di/hono';
import { gate } from '../support/helpers';
import { connect, pause, world } from './harness';
import { build, hosts, nodeHosts, twoChunks } from './hono-hosts';

const conflict = new Error('conflict');
const failToCommit = () => Promise.reject(conflict);
const saved: Handler = (c) => c.text('saved', 201);
const outgoingOf = (c: Context): ServerResponse => (c.env as HttpBindings).outgoing;

beforeEach(() => {
  // Hono and its server print the errors of streams.
  jest.spyOn(console, 'error').mockImplementation(() => {});
});
afterEach(() => jest.restoreAllMocks());

describe.each(hosts)('%s', (_name, host) => {
  describe.each<[string, Handler[]]>([
    ['c.json()', [(c) => c.json('saved', 201)]],
    ['a Response', [() => new Response('saved', { status: 201, headers: { location: '/1' } })]],
    ['no body', [(c) => c.body(null, 201)]],
    ['a body that middleware wraps', [cors(), () => new Response('saved', { status: 201 })]],
    ['a compressed body', [compress({ threshold: 0 }), (c) => c.text('saved', 201)]],
    ['a body that is copied, tagged and compressed', [compress({ threshold: 0 }), etag(), cors(), saved]],
    ['a body that is copied, compressed and tagged', [etag(), compress({ threshold: 0 }), cors(), saved]],
    [
      'a Response that is copied and compressed',
      [compress({ threshold: 0 }), cors(), () => Response.json('saved', { status: 201 })],
    ],
  ])('%s', (_body, handlers) => {
    const init = { headers: { 'accept-encoding': 'gzip' } };

    test('waits for the commit', async () => {
      const commit = gate();
      const { app, closed } = build({ commit: true }, handlers, () => commit.promise);
      const replied = jest.fn();
      const reply = (await host(app))('/', init).finally(replied);
      expect(await closed).toEqual({ status: 'succeeded' });
      await pause();
      expect(replied).not.toHaveBeenCalled();
      commit.open();
      expect((await reply).status).toBe(201);
    });

    test('gives way to the error handler if the commit fails, with only the headers from setup', async () => {
      const onError = jest.fn();
      const { app, errors } = build(
        { commit: true, onError, setup: (scope, c) => (connect(scope), setCookie(c, 'visitor', '1')) },
        [(c, next) => (setCookie(c, 'order', '1'), c.header('location', '/1'), next()), ...handlers],
        failToCommit,
      );
      const reply = await (await host(app))('/', init);
      expect([reply.status, await reply.text()]).toEqual([500, 'failed']);
      expect(reply.headers.getSetCookie()).toEqual(['visitor=1; Path=/']);
      expect([reply.headers.get('location'), reply.headers.get('content-encoding')]).toEqual([null, null]);
      expect(errors).toMatchObject([{ code: 'DISPOSAL_FAILED', errors: [conflict] }]);
      expect(onError).not.toHaveBeenCalled();
    });
  });

  test("an error handler that names no status does not inherit the handler's", async () => {
    const { app } = build({ commit: true }, [(c) => (c.status(201), c.text('saved'))], failToCommit);
    app.onError((_error, c) => c.text('failed'));
    expect((await (await host(app))()).status).toBe(500);
  });

  test.each([
    [true, 302, 'succeeded'],
    [true, 404, 'failed'],
    [(status: number) => status < 500, 422, 'succeeded'],
    [(status: number) => status < 300, 302, 'failed'],
  ] as const)('commit: %p closes a %i as %s', async (commit, status, outcome) => {
    const { app, closed } = build({ commit }, [(c) => c.text('reply', status)]);
    expect((await (await host(app))()).status).toBe(status);
    expect(await closed).toEqual({ status: outcome });
  });

  test('a throw fails the scope, whatever reply is made of it', async () => {
    const { app, closed } = build({ commit: true }, [failToCommit]);
    app.onError((_error, c) => c.text('never mind'));
    expect(await (await (await host(app))()).text()).toBe('never mind');
    expect(await closed).toEqual({ status: 'failed', error: conflict });
  });

  describe.each([{}, { 'content-length': '10' }] as Record<string, string>[])('a stream with %j', (headers) => {
    test('flows at once, and ends only after the commit', async () => {
      const [more, commit] = [gate(), gate()];
      const handler: Handler = (c) => c.body(twoChunks(more.promise), 200, headers);
      const { app, closed, expectOpen } = build({ commit: true }, [handler], () => commit.promise);
      const ended = jest.fn();
      const text = (await (await host(app))()).text().finally(ended);
      await expectOpen();
      more.open();
      expect(await closed).toEqual({ status: 'succeeded' });
      await pause();
      expect(ended).not.toHaveBeenCalled();
      commit.open();
      expect(await text).toBe('first,last');
    });

    test('is cut if the commit fails', async () => {
      const more = gate();
      const handler: Handler = (c) => c.body(twoChunks(more.promise), 200, headers);
      const { app, warned } = build({ commit: true }, [handler], failToCommit);
      const reply = await (await host(app))();
      more.open();
      await expect(reply.text()).rejects.toBeDefined();
      expect(await warned).toMatchObject({ code: 'DISPOSAL_FAILED', errors: [conflict] });
    });
  });

  test.each<[string, (out: { write(text: string): Promise<unknown> }) => unknown, (() => unknown)?]>([
    ['throws at once', failToCommit, undefined],
    ['throws later', (out) => out.write('first').then(pause).then(failToCommit), undefined],
    ['ends at once, and whose commit fails', (out) => out.write('all'), failToCommit],
  ])('a watched callback that %s gives no whole reply', async (_case, callback, onDispose) => {
    const { app, closed } = build({ commit: true }, [(c) => streamSSE(c, watchStream(c, callback))], onDispose);
    const reply = (await host(app))();
    await expect(reply.then((response) => pause().then(() => response.text()))).rejects.toBeDefined();
    expect(await closed).toEqual(onDispose ? { status: 'succeeded' } : { status: 'failed', error: conflict });
  });

  test('a callback that is not watched commits, with one warning', async () => {
    const handler: Handler = (c) => stream(c, async (out) => void (await out.write('all')));
    const { app, closed, warnings } = build({ commit: true }, [handler]);
    const send = await host(app);
    expect([await (await send()).text(), await (await send()).text()]).toEqual(['all', 'all']);
    expect(await closed).toEqual({ status: 'succeeded' });
    expect(warnings).toMatchObject([{ code: 'NOT_WATCHED' }]);
  });

  test('without commit, a good reply warns of the disposer that takes the outcome', async () => {
    const { app, warned } = build({}, [(c) => c.text('saved', 201)]);
    await (
      await host(app)
    )();
    expect(await warned).toMatchObject({ code: 'NOT_COMMITTED', path: ['Connection'] });
  });
});

test('an aborted app.request() gets no good reply for work that was rolled back', async () => {
  const client = new AbortController();
  const { app, closed } = build({ commit: true }, [(c) => (client.abort(), c.text('saved', 201))]);
  expect((await app.request('/', { signal: client.signal })).status).toBe(500);
  expect((await closed).status).toBe('failed');
});

test('headers that earlier middleware put on c.res reach an error reply', async () => {
  const app = new Hono()
    .use(cors(), requestScope(world(failToCommit).container, { commit: true, setup: connect }))
    .get('/', (c) => c.text('saved'))
    .onError(() => new Response('failed', { status: 500 }));
  const reply = await app.request('/');
  expect([reply.status, reply.headers.get('access-control-allow-origin')]).toEqual([500, '*']);
});

describe.each(nodeHosts)('%s: a handler that writes to c.env.outgoing', (_name, host) => {
  const write = (c: Context): ServerResponse => outgoingOf(c).writeHead(201, { location: '/1' }).end('saved');

  describe.each<[string, Handler, string]>([
    ['and returns', (c) => (write(c), RESPONSE_ALREADY_SENT), 'failed'],
    [
      'and waits for that to finish',
      (c) => Promise.all([once(outgoingOf(c), 'finish'), write(c)]).then(() => RESPONSE_ALREADY_SENT),
      'Internal Server Error',
    ],
  ])('%s', (_case, handler, errorText) => {
    test('commits', async () => {
      const { app, connections } = build({ commit: true }, [handler]);
      const reply = await (await host(app))();
      expect([reply.status, await reply.text()]).toEqual([201, 'saved']);
      expect(connections[0].outcomes).toEqual([{ status: 'succeeded' }]);
    });

    test('gets an error reply if the commit fails', async () => {
      const { app } = build({ commit: true }, [handler], failToCommit);
      const reply = await (await host(app))();
      expect([reply.status, reply.headers.get('location'), await reply.text()]).toEqual([500, null, errorText]);
    });
  });

  test('after it has returned is cut off if the commit fails', async () => {
    const handler: Handler = (c) => (setImmediate(write, c), RESPONSE_ALREADY_SENT);
    const { app, warned } = build({ commit: true }, [handler], failToCommit);
    await expect((await host(app))()).rejects.toBeDefined();
    expect(await warned).toMatchObject({ code: 'DISPOSAL_FAILED' });
  });
});

test('over HTTP/2, a slow commit does not lose a streamed reply to a request whose body is unread', async () => {
  const { app } = build({ commit: true }, [(c) => c.body(twoChunks(pause()))], pause);
  const server = createHttp2Server(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const session = connectHttp2(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  try {
    const request = session.request({ ':method': 'POST' }).end('unread');
    expect((await request.toArray()).join('')).toBe('first,last');
  } finally {
    session.destroy();
    server.close();
  }
});
