import { randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import { PassThrough, pipeline, Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import compression from 'compression';
import type { ErrorRequestHandler, Express, Request, RequestHandler, Response } from 'express';
import { recordErrors, requestScope, type RequestScopeOptions } from 'tenure-di/express';
import { requestsClosed } from 'tenure-di/testing';
import { gate, rejectionOf } from '../support/helpers';
import { expresses } from './frameworks';
import { connect, Connection, listen, pause, world } from './harness';

const LARGE = randomBytes(8 << 20).toString('base64');
const GZIP = { headers: { 'accept-encoding': 'gzip' } };
const failToCommit = () => Promise.reject(new Error('cannot commit'));

describe.each(expresses)('%s', (_name, express) => {
  async function start(routes: (app: Express) => unknown, options?: RequestScopeOptions, onDispose?: () => unknown) {
    const made = world(onDispose);
    const app = express().set('env', 'test');
    app.use(requestScope(made.container, { hangUpTimeout: Infinity, setup: connect, ...options }));
    routes(app);
    return { ...made, client: await listen(createServer(app)) };
  }
  const get = (handler: RequestHandler) => (app: Express) => app.get('/', handler);

  describe.each([true, false])('setup, with commit: %s', (commit) => {
    test.each<[string, (req: Request, res: Response) => unknown]>([
      ['sendStatus', (_req, res) => res.sendStatus(401)],
      ['a good reply', (_req, res) => res.send('cached')],
      ['redirect', (_req, res) => res.redirect('/login')],
      ['sendFile', (_req, res) => res.sendFile(__filename)],
      ['a pipe', (_req, res) => Readable.from(['no']).pipe(res)],
      ['a status, and the body later', (_req, res) => (res.status(403), void setImmediate(() => res.end()))],
      ['destroy', (_req, res) => res.destroy()],
    ])('a refusal by %s stops the request, also after its client has left', async (_case, refuse) => {
      const resume = gate();
      const handler = jest.fn();
      const { client, opened, container } = await start(get(handler), {
        commit,
        hangUpTimeout: 50,
        setup: async (scope, req, res) => (connect(scope), await resume.promise, refuse(req, res)),
      });
      const call = client.begin();
      await opened;
      await call.hangUp();
      resume.open();
      await client.get().catch(() => {});
      await requestsClosed(container);
      expect(handler).not.toHaveBeenCalled();
    });

    test('a status with no body is sent in the end', async () => {
      const { client } = await start(get(jest.fn()), {
        commit,
        hangUpTimeout: 1,
        setup: (_s, _q, res) => res.status(401),
      });
      expect((await client.get()).status).toBe(401);
    });

    test.each<[string, (res: Response) => unknown]>([
      ['sets', (res) => res.set('x-id', '1')],
      ['writes', (res) => res.writeHead(200, { 'x-id': '1' })],
      ['flushes', (res) => res.set('x-id', '1').flushHeaders()],
    ])('one that only %s headers goes on', async (_case, prepare) => {
      const { client } = await start(
        get((_req, res) => void res.end('ok')),
        { commit, setup: (_scope, _req, res) => prepare(res) },
      );
      expect(await client.get()).toMatchObject({ body: 'ok', headers: { 'x-id': '1' } });
    });
  });

  describe('a hang-up', () => {
    test.each<[string, (app: Express) => unknown]>([
      ['a large whole body', get((_req, res) => void res.send(LARGE))],
      ['a compressed body', (app) => app.use(compression(), (_req, res) => void res.send(LARGE))],
      ['a file', get((_req, res) => res.sendFile(process.execPath, { dotfiles: 'allow' }))],
    ])('in %s fails the scope at once', async (_case, routes) => {
      const { client, closed } = await start(routes);
      const call = client.begin('/', GZIP);
      await call.firstChunk;
      await call.hangUp();
      expect(await closed).toEqual({ status: 'failed' });
    });

    test('waits for a generator behind a compressor', async () => {
      const resume = gate();
      async function* rows() {
        yield LARGE.slice(0, 1 << 17);
        await resume.promise;
      }
      const { client, closed, expectOpen } = await start(
        get((_req, res) => void pipeline(Readable.from(rows()), createGzip(), res, () => {})),
      );
      const call = client.begin();
      await call.firstChunk;
      await call.hangUp();
      await expectOpen();
      resume.open();
      expect(await closed).toEqual({ status: 'failed' });
    });

    test('waits for a handler that feeds a stream by hand', async () => {
      const out = new PassThrough();
      const { client, closed, expectOpen } = await start(get((_req, res) => void pipeline(out, res, () => {})));
      out.write('first');
      const call = client.begin();
      await call.firstChunk;
      await call.hangUp();
      await expectOpen();
      out.end();
      expect(await closed).toEqual({ status: 'failed' });
    });

    test.each<[string, ErrorRequestHandler]>([
      ['ends the response', (_error, _req, res, _next) => void res.end()],
      ['passes the error on', (error, _req, _res, next) => next(error)],
    ])('waits for error middleware after recordErrors, until it %s', async (_case, finish) => {
      const [throwNow, resume] = [gate(), gate()];
      const error = new Error('late');
      const slow: ErrorRequestHandler = (thrown, _req, _res, next) => void resume.promise.then(() => next(thrown));
      const { client, closed, expectOpen } = await start((app) =>
        app
          .get('/', (_req, res, next) => (res.write('first'), void throwNow.promise.then(() => next(error))))
          .use(recordErrors(), slow, finish),
      );
      const call = client.begin();
      await call.firstChunk;
      await call.hangUp();
      throwNow.open();
      await expectOpen();
      resume.open();
      expect(await closed).toEqual({ status: 'failed', error });
    });
  });

  test('a throw in the middle of a reply closes the scope, even without recordErrors', async () => {
    const { client, closed } = await start(
      get((_req, res) => {
        res.write('first');
        throw new Error('boom');
      }),
    );
    client.begin();
    expect(await closed).toEqual({ status: 'failed' });
  });

  describe('commit', () => {
    test.each<[string, (app: Express) => unknown]>([
      ['a compressed body', (app) => app.use(compression(), (_req, res) => void res.cookie('a', '1').send(LARGE))],
      ['writeHead and end', get((_req, res) => void res.writeHead(201, { 'set-cookie': 'a=1' }).end('saved'))],
      ['a small file', get((_req, res) => res.cookie('a', '1').sendFile(__filename))],
      ['a flushed 204', get((_req, res) => (res.cookie('a', '1').status(204).flushHeaders(), void res.end()))],
    ])('a failure replaces %s', async (_case, routes) => {
      const { client } = await start(routes, { commit: true }, failToCommit);
      const { status, headers, body } = await client.get('/', GZIP);
      expect([status, headers['set-cookie'], headers['content-encoding']]).toEqual([500, undefined, undefined]);
      expect(body).toContain('cannot commit');
    });

    test("a failure reaches the error middleware of the handler's router, and keeps the headers of setup", async () => {
      const router = express.Router().get('/', (_req, res) => void res.send('saved'));
      router.use(((_error, _req, res, _next) => void res.send('router')) as ErrorRequestHandler);
      const { client } = await start(
        (app) => app.use(router),
        { commit: true, setup: (scope, _req, res) => (connect(scope), res.set('x-id', '1')) },
        failToCommit,
      );
      expect(await client.get()).toMatchObject({ status: 500, body: 'router', headers: { 'x-id': '1' } });
    });

    test('a throw right after the reply withdraws it', async () => {
      const error = new Error('after');
      const { client, closed } = await start(
        get((_req, res) => {
          res.send('saved');
          throw error;
        }),
        { commit: true },
      );
      expect((await client.get()).status).toBe(500);
      expect(await closed).toEqual({ status: 'failed', error });
    });

    test('a second reply does not change the one that waits', async () => {
      const { client } = await start(
        get((_req, res) => void (res.send('first'), res.status(404).set('content-length', '1'))),
        { commit: true },
      );
      expect(await client.get()).toMatchObject({ status: 200, body: 'first' });
    });

    test('an error that middleware forgives does not stop the commit', async () => {
      const forgive: ErrorRequestHandler = (_error, _req, _res, next) => next();
      const { client, closed } = await start(
        (app) =>
          app
            .use((_req, _res, next) => next(new Error('no token')))
            .use(forgive)
            .get('/', (_req, res) => void res.send('guest')),
        { commit: true },
      );
      expect((await client.get()).body).toBe('guest');
      expect(await closed).toEqual({ status: 'succeeded' });
    });

    test('error middleware cannot end a half-sent reply as a good one', async () => {
      const { client, closed } = await start(
        (app) =>
          app
            .get('/', (_req, res, next) => (res.write('first'), next(new Error('boom'))))
            .use(((_error, _req, res, _next) => void res.end()) as ErrorRequestHandler),
        { commit: true },
      );
      await rejectionOf(client.get());
      expect((await closed).status).toBe('failed');
    });

    test('a bad chunk still throws in the handler', async () => {
      const { client, closed } = await start(
        get((_req, res) => void res.end(42 as never)),
        { commit: true },
      );
      await client.get().catch(() => {});
      expect(await closed).toMatchObject({ status: 'failed', error: { code: 'ERR_INVALID_ARG_TYPE' } });
    });
  });

  describe.each([true, false])('nesting, with commit: %s', (commit) => {
    async function nest(mountInner: (app: Express, inner: RequestHandler) => unknown, last: RequestHandler) {
      const inner = world();
      const outer = await start(
        (app) => (mountInner(app, requestScope(inner.container, { commit, setup: connect })), app.use(last)),
        { commit },
      );
      return { inner, outer };
    }

    test.each<[string, (app: Express, inner: RequestHandler) => unknown]>([
      ['a router', (app, inner) => app.use(express.Router().use(inner))],
      ['a mounted app', (app, inner) => app.use(express().use(inner))],
      ['a route', (app, inner) => app.get('/', inner)],
    ])("after %s with its own container, the parent's routes get the parent's scope", async (_case, mountInner) => {
      let seen: unknown;
      const { inner, outer } = await nest(
        mountInner,
        express.Router().get('/', (req, res) => void ((seen = req.scope.resolve(Connection)), res.send('ok'))),
      );
      await outer.client.get();
      expect(seen).toBe(await outer.opened);
      const status = commit ? 'succeeded' : 'unknown';
      expect([await inner.closed, await outer.closed]).toEqual([{ status }, { status }]);
    });

    test('a failure reaches every scope', async () => {
      const error = Object.assign(new Error('taken'), { status: 409 });
      const { inner, outer } = await nest(
        (app, scoped) => app.use(express.Router().use(scoped, (_req, _res, next) => next(error))).use(recordErrors()),
        jest.fn(),
      );
      await outer.client.get();
      await pause();
      expect([await inner.closed, await outer.closed]).toEqual(Array(2).fill({ status: 'failed', error }));
    });
  });
});
