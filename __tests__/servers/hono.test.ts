import { Hono, type Handler } from 'hono';
import { stream } from 'hono/streaming';
import { requestScope } from 'tenure-di/hono';
import { gate } from '../support/helpers';
import { serveHono } from './frameworks';
import { connect, listen, world } from './harness';

function build(handler: Handler, hangUpTimeout = Infinity, onDispose?: () => unknown) {
  const made = world(onDispose);
  const middleware = requestScope(made.container, { hangUpTimeout, setup: connect });
  const app = new Hono().use(middleware, middleware).get('/', handler);
  app.onError((_error, c) => c.text('failed', 500));
  return { ...made, app };
}

describe.each([true, false])('stream(), with Node bindings: %s', (bindings) => {
  test('after a hang-up the callback hears of it, keeps its scope, and may close that itself', async () => {
    const aborted = gate();
    const resume = gate();
    const { app, closed, expectOpen } = build((c) =>
      stream(c, async (out) => {
        out.onAbort(aborted.open);
        await out.write('first');
        await resume.promise;
        await c.var.scope.dispose({ outcome: { status: 'failed' } });
      }),
    );
    const call = (await listen(serveHono(app, bindings))).begin();
    await call.firstChunk;
    await call.hangUp();
    await aborted.promise;
    await expectOpen();
    resume.open();
    expect(await closed).toEqual({ status: 'failed' });
  });

  test('after a hang-up the scope closes at hangUpTimeout', async () => {
    const { app, closed } = build((c) => stream(c, (out) => out.write('first').then(() => gate().promise)), 50);
    const call = (await listen(serveHono(app, bindings))).begin();
    await call.firstChunk;
    await call.hangUp();
    expect(await closed).toMatchObject({ status: 'failed', error: { code: 'TIMEOUT' } });
  });
});

describe('through fetch alone', () => {
  test('a whole body needs no reader, and keeps its status and headers', async () => {
    const { app, closed, connections } = build((c) => {
      c.header('set-cookie', 'a=1', { append: true });
      c.header('set-cookie', 'b=2', { append: true });
      return c.json({ id: 1 }, 201);
    });
    const response = await app.request('/');
    expect(await closed).toEqual({ status: 'unknown' });
    expect([response.status, response.headers.getSetCookie()]).toEqual([201, ['a=1', 'b=2']]);
    expect(await response.text()).toBe('{"id":1}');
    expect(connections).toHaveLength(1);
  });

  test.each<[string, Handler, string]>([
    ['no body', (c) => c.body(null, 204), 'unknown'],
    ['an empty body', (c) => c.text(''), 'unknown'],
    ['no response', (() => undefined) as any, 'failed'],
    ['a rejection that is no Error', () => Promise.reject('no'), 'failed'],
  ])('%s closes the scope', async (_case, handler, status) => {
    const { app, closed } = build(handler);
    await Promise.allSettled([app.request('/')]);
    expect((await closed).status).toBe(status);
  });

  test('a stream that fails gives its error to the reader and to the outcome', async () => {
    const error = new Error('disk');
    const { app, closed } = build((c) => c.body(new ReadableStream({ pull: () => Promise.reject(error) })));
    await expect((await app.request('/')).text()).rejects.toBe(error);
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test('a stream that nobody reads is given hangUpTimeout', async () => {
    const { app, closed } = build((c) => c.body(new ReadableStream()), 5);
    await app.request('/');
    expect(await closed).toMatchObject({ status: 'failed', error: { code: 'TIMEOUT' } });
  });

  test('a stream that is being read has no time limit', async () => {
    const { app, expectOpen } = build((c) => c.body(new ReadableStream()), 1);
    void (await app.request('/')).body!.getReader().read();
    await expectOpen();
  });

  test('HEAD cancels a stream and closes the scope', async () => {
    const cancel = jest.fn();
    const { app, closed } = build((c) => c.body(new ReadableStream({ cancel })));
    await app.request('/', { method: 'HEAD' });
    expect(await closed).toEqual({ status: 'unknown' });
    expect(cancel).toHaveBeenCalledTimes(1);
  });

  test('an edge runtime is asked to wait for the disposers', async () => {
    const disposer = gate();
    const { app, closed } = build(
      (c) => c.text('ok'),
      Infinity,
      () => disposer.promise,
    );
    const events: string[] = [];
    let waiting!: Promise<unknown>;
    const waitUntil = (work: Promise<unknown>) => void (waiting = work.then(() => events.push('runtime stops')));
    await app.request('/', {}, {}, { waitUntil, passThroughOnException() {}, props: {} });
    await closed;
    events.push('disposer ends');
    disposer.open();
    await waiting;
    expect(events).toEqual(['disposer ends', 'runtime stops']);
  });
});
