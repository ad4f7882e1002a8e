import { Hono, type Context, type Handler } from 'hono';
import { compress } from 'hono/compress';
import { cors } from 'hono/cors';
import { etag } from 'hono/etag';
import { HTTPException } from 'hono/http-exception';
import { stream, streamText } from 'hono/streaming';
import { timeout } from 'hono/timeout';
import { Container, type Scope } from 'tenure-di';
import { requestScope, watchStream } from 'tenure-di/hono';
import { requestsClosed } from 'tenure-di/testing';
import { gate, thrownBy } from '../support/helpers';
import { connect, pause, world } from './harness';
import { build, bytes, hosts, twoChunks } from './hono-hosts';

const broken = new Error('broken');
const gzip = { headers: { 'accept-encoding': 'gzip' } };

beforeEach(() => {
  // Hono and its server print the errors of streams.
  jest.spyOn(console, 'error').mockImplementation(() => {});
});
afterEach(() => jest.restoreAllMocks());

describe.each(hosts)('%s', (_name, host) => {
  describe.each([false, true])('commit: %s', (commit) => {
    const good = commit ? 'succeeded' : 'unknown';

    test.each<[string, Handler[]]>([
      ['text', [(c) => c.text('plain')]],
      ['large JSON', [(c) => c.json('x'.repeat(50_000), 201)]],
      ['a typed blob', [() => new Response(new Blob(['a,b'], { type: 'text/csv' }))]],
      ['a redirect', [() => Response.redirect('http://localhost/next', 303)]],
      ['a wrapped body', [cors(), (c) => c.text('plain')]],
      ['a tagged body', [etag(), (c) => c.text('plain')]],
      ['a compressed body', [compress(), (c) => c.json('x'.repeat(50_000))]],
      ['a stream', [(c) => c.body(twoChunks(pause()))]],
      ['a stream of known length', [(c) => c.body(twoChunks(pause()), 200, { 'content-length': '10' })]],
      ['an exception', [() => Promise.reject(new HTTPException(401, { message: 'no' }))]],
    ])('%s arrives as it does without the adapter', async (_case, handlers) => {
      const { container } = world();
      const scoped = requestScope(container, { commit, hangUpTimeout: Infinity });
      async function replies(first: Handler): Promise<unknown[]> {
        const app = new Hono().use(first);
        for (const handler of handlers) app.get('/', handler);
        const send = await host(app);
        return Promise.all(
          ['GET', 'HEAD'].map(async (method) => {
            const reply = await send('/', { ...gzip, method });
            return [reply.status, [...reply.headers].filter(([name]) => name !== 'date'), await reply.text()];
          }),
        );
      }
      expect(await replies(scoped)).toEqual(await replies((_c, next) => next()));
      await requestsClosed(container);
    });

    test.each(['after', 'before'])('hono/timeout, %s the adapter, closes nothing under the handler', async (order) => {
      const resume = gate();
      const { container, closed, expectOpen } = world();
      const middleware = [requestScope(container, { commit, setup: connect, hangUpTimeout: 1 }), timeout(1)];
      const app = new Hono().use(...(order === 'after' ? middleware : middleware.reverse()));
      app.get('/', (c) => resume.promise.then(() => c.text('late')));
      const reply = await (await host(app))();
      await expectOpen();
      resume.open();
      expect(await closed).toMatchObject({ status: 'failed', error: { status: 504 } });
      expect([reply.status, await reply.text()]).toEqual([504, 'Gateway Timeout']);
    });

    test.each([true, false])('HEAD closes nothing under a callback; watched: %s', async (watched) => {
      const resume = gate();
      const handler: Handler = (c) => {
        const callback = async (out: { write(text: string): Promise<unknown> }): Promise<void> => {
          for (const text of 'abc') await out.write(text);
          await resume.promise;
        };
        return streamText(c, watched ? watchStream(c, callback) : callback);
      };
      const { app, closed, expectOpen } = build({ commit }, [handler]);
      const reply = (await host(app))('/', { method: 'HEAD' });
      await expectOpen();
      resume.open();
      expect([(await reply).status, await closed]).toEqual([200, { status: good }]);
    });

    test.each([true, false])('HEAD closes nothing under a pull; it makes a chunk: %s', async (makes) => {
      const resume = gate();
      const handler: Handler = (c) =>
        c.body(
          new ReadableStream({ pull: (out) => resume.promise.then(() => void (makes && out.enqueue(bytes('late')))) }),
        );
      const { app, closed, expectOpen } = build({ commit }, [handler]);
      const reply = (await host(app))('/', { method: 'HEAD' });
      await expectOpen();
      resume.open();
      expect([(await reply).status, await closed]).toEqual([200, { status: good }]);
    });

    test('after a hang-up, the scope closes when a watched callback has ended', async () => {
      const [aborted, resume] = [gate(), gate()];
      const handler: Handler = (c) =>
        stream(
          c,
          watchStream(c, async (out) => {
            out.onAbort(aborted.open);
            await out.write('first');
            await resume.promise;
          }),
        );
      const { app, closed, expectOpen } = build({ commit }, [handler]);
      await (await (await host(app))()).body!.cancel();
      await aborted.promise;
      await expectOpen();
      resume.open();
      expect(await closed).toEqual({ status: 'failed' });
    });

    test("a watched callback's error is the outcome, once the stream's error handler has ended", async () => {
      const resume = gate();
      const callback = () => Promise.reject(broken);
      const handler: Handler = (c) => stream(c, watchStream(c, callback), () => resume.promise);
      const { app, closed, expectOpen } = build({ commit }, [handler]);
      const reply = (await host(app))().then((response) => response.text());
      await expectOpen();
      resume.open();
      await Promise.allSettled([reply]);
      expect(await closed).toEqual({ status: 'failed', error: broken });
    });

    test("a stream's own error is the outcome, though nobody reads", async () => {
      const more = gate();
      const { app, closed } = build({ commit }, [(c) => c.body(twoChunks(more.promise))]);
      await (
        await host(app)
      )();
      more.fail(broken);
      expect(await closed).toEqual({ status: 'failed', error: broken });
    });

    test('a stream that an error reply replaces is stopped', async () => {
      const handler: Handler = (c) =>
        stream(
          c,
          watchStream(c, async (out) => {
            while (!out.aborted) await out.write('more');
          }),
        );
      const { app, closed } = build({ commit }, [(_c, next) => next().then(() => Promise.reject(broken)), handler]);
      expect((await (await host(app))()).status).toBe(500);
      expect(await closed).toEqual({ status: 'failed', error: broken });
    });

    test('a hang-up before a compressed whole body closes the scope at once', async () => {
      const client = new AbortController();
      const handler: Handler = async (c) => {
        const { signal } = c.req.raw;
        await new Promise((resolve) => (signal.addEventListener('abort', resolve), client.abort()));
        return c.json('x'.repeat(50_000));
      };
      const { app, closed } = build({ commit }, [compress(), handler]);
      await Promise.allSettled([(await host(app))('/', { ...gzip, signal: client.signal })]);
      expect(await closed).toEqual({ status: 'failed' });
    });
  });
});

describe('app.request()', () => {
  afterEach(() => jest.useRealTimers());

  test.each([false, true])('streams under fake timers; commit: %s', async (commit) => {
    jest.useFakeTimers();
    const more = gate();
    const { app, container, connections } = build({ commit }, [(c) => c.body(twoChunks(more.promise))]);
    const reply = await app.request('/');
    more.open();
    expect(await reply.text()).toBe('first,last');
    await requestsClosed(container);
    expect(connections[0].outcomes).toHaveLength(1);
  });

  test('answers HEAD for a callback, under timers that were fake before the adapter loaded', async () => {
    jest.useFakeTimers();
    await jest.isolateModulesAsync(async () => {
      const core = jest.requireActual<{ Container: typeof Container }>('tenure-di');
      const adapter = jest.requireActual<{ requestScope: typeof requestScope }>('tenure-di/hono');
      const app = new Hono()
        .use(adapter.requestScope(new core.Container(), { commit: true }))
        .get('/', (c) => streamText(c, async (out) => void (await out.write('row'))));
      expect((await app.request('/', { method: 'HEAD' })).status).toBe(200);
    });
  });

  test('needs no reader for a whole body that was wrapped out of sight', async () => {
    const { app, closed } = build({}, [() => new Response(new Response('whole').body)]);
    const reply = await app.request('/');
    expect([await closed, await reply.text()]).toEqual([{ status: 'unknown' }, 'whole']);
  });

  test('loses no chunk of a byte stream that it had to look into', async () => {
    const chunks = ['a', 'b', 'c', 'd'];
    const body = new ReadableStream({
      type: 'bytes',
      pull: (controller) => (chunks.length > 0 ? controller.enqueue(bytes(chunks.shift()!)) : controller.close()),
    });
    expect(await (await build({}, [() => new Response(body)]).app.request('/')).text()).toBe('abcd');
  });
});

describe('nested apps', () => {
  function nest(commit: { outer?: boolean; inner?: boolean }, onInnerDispose?: () => unknown) {
    const [outer, inner] = [world(), world(onInnerDispose)];
    const seen: string[] = [];
    const see = (c: Context, where: string): void => void seen.push(`${where}: ${c.var.scope.name}`);
    const shop = new Hono()
      .use(requestScope(inner.container, { name: 'inner', commit: commit.inner, setup: connect }))
      .use(async (c, next) => (see(c, 'shop'), await next(), see(c, 'shop again')))
      .get('/own', (c) => (see(c, 'route'), c.text('ok')))
      .get('/stream', (c) => stream(c, () => pause().then(() => see(c, 'callback'))))
      .get('/broken', () => Promise.reject(broken));
    const app = new Hono()
      .use(requestScope(outer.container, { name: 'outer', commit: commit.outer, setup: connect }))
      .use(async (c, next) => (see(c, 'app'), await next(), see(c, 'app again')))
      .route('/shop', shop)
      .get('/shop/later', (c) => (see(c, 'route'), c.text('ok')))
      .notFound((c) => (see(c, 'notFound'), c.text('none', 404)))
      .onError((_error, c) => (see(c, 'onError'), c.text('failed', 500)));
    return { app, seen, outcomes: Promise.all([outer.closed, inner.closed]) };
  }

  test.each([
    ['own', 'route: inner'],
    ['later', 'route: outer'],
    ['missing', 'notFound: outer'],
    ['broken', 'onError: outer'],
  ])('each sees its own scope, on the way to /%s and back', async (path, middle) => {
    const { app, seen } = nest({});
    await app.request(`/shop/${path}`);
    expect(seen).toEqual(['app: outer', 'shop: inner', middle, 'shop again: inner', 'app again: outer']);
  });

  test("a stream's callback keeps the scope of its app", async () => {
    const { app, seen } = nest({});
    await (await app.request('/shop/stream')).text();
    expect(seen.at(-1)).toBe('callback: inner');
  });

  test('a throw fails both', async () => {
    const { app, outcomes } = nest({ inner: true });
    await app.request('/shop/broken');
    expect(await outcomes).toEqual(Array(2).fill({ status: 'failed', error: broken }));
  });

  test.each(['own', 'stream'])('only the inner one commits /%s, if only it is asked to', async (path) => {
    const { app, outcomes } = nest({ inner: true });
    await (await app.request(`/shop/${path}`)).text();
    expect(await outcomes).toEqual([{ status: 'unknown' }, { status: 'succeeded' }]);
  });

  test.each([true, false])('a failed inner commit fails the outer scope; it commits: %s', async (outer) => {
    const { app, outcomes } = nest({ outer, inner: true }, () => Promise.reject(broken));
    expect((await app.request('/shop/own')).status).toBe(500);
    expect((await outcomes)[0]).toMatchObject({ status: 'failed', error: { errors: [broken] } });
  });

  test('a scope that middleware puts in place stays there', async () => {
    let own!: Scope;
    const { app } = build({}, [
      (c, next) => (c.set('scope', (own = c.var.scope.createScope())), next()),
      (c) => c.json(c.var.scope === own),
    ]);
    expect(await (await app.request('/')).json()).toBe(true);
  });
});

test('watchStream only calls its callback where there is no scope, and checks its arguments', async () => {
  const app = new Hono().get('/', (c) =>
    stream(
      c,
      watchStream(c, (out) => out.write('all')),
    ),
  );
  expect(await (await app.request('/')).text()).toBe('all');
  expect(thrownBy(() => watchStream(new Container() as never, () => {}))).toMatchObject({ code: 'INVALID_ARGUMENT' });
});
