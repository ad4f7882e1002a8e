import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Context, Middleware } from 'koa';
import { requestScope, type RequestScopeOptions } from 'tenure-di/koa';
import { gate } from '../support/helpers';
import { koas } from './frameworks';
import { connect, Connection, listen, world } from './harness';

/** Runs a route as @koa/router does: it notes what has matched, and only then reads the route's list. */
function routerFor(...stack: Middleware[]): Middleware {
  return (ctx, next) => {
    Object.assign(ctx, { matched: [{ stack }], router: {} });
    const list = [...stack];
    const runFrom = async (index: number): Promise<unknown> =>
      index < list.length ? list[index](ctx, () => runFrom(index + 1)) : next();
    return runFrom(0);
  };
}

const PLACES: [string, (...stack: Middleware[]) => Middleware[]][] = [
  ['after ours', (...stack) => stack],
  ['in a router', (...stack) => [routerFor(...stack)]],
];

describe.each(koas)('%s', (_name, Koa) => {
  async function start(stack: Middleware[], options?: RequestScopeOptions, onDispose?: () => unknown) {
    const made = world(onDispose);
    const app = new Koa().use(requestScope(made.container, { hangUpTimeout: Infinity, setup: connect, ...options }));
    for (const middleware of stack) app.use(middleware);
    app.silent = true;
    return { ...made, client: await listen(createServer(app.callback())) };
  }

  describe.each([true, false])('with commit: %s', (commit) => {
    test.each<[string, (ctx: Context) => unknown, number]>([
      ['a status', (ctx) => (ctx.status = 401), 401],
      ['the status 404', (ctx) => (ctx.status = 404), 404],
      ['a body', (ctx) => (ctx.body = 'cached'), 200],
      ['redirect', (ctx) => ctx.redirect('/login'), 302],
      ['the raw response', (ctx) => ((ctx.respond = false), setImmediate(() => ctx.res.writeHead(429).end())), 429],
    ])('a refusal with %s stops the request', async (_case, refuse, status) => {
      const handler = jest.fn();
      const { client } = await start([handler], { commit, setup: (_scope, ctx) => refuse(ctx) });
      expect((await client.get()).status).toBe(status);
      expect(handler).not.toHaveBeenCalled();
    });

    test('a setup that only sets headers goes on', async () => {
      const { client } = await start([(ctx) => (ctx.body = 'ok')], {
        commit,
        setup: (_s, ctx) => ctx.set('x-id', '1'),
      });
      expect(await client.get()).toMatchObject({ body: 'ok', headers: { 'x-id': '1' } });
    });

    test.each(PLACES)('a time limit %s does not close the scope under the handler', async (_place, place) => {
      const resume = gate();
      const { client, closed, expectOpen } = await start(
        place(
          (ctx, next) => (void next(), (ctx.status = 504)),
          () => resume.promise,
        ),
        { commit },
      );
      expect((await client.get()).status).toBe(504);
      await expectOpen();
      resume.open();
      expect(await closed).toEqual({ status: 'failed' });
    });

    test("a mounted app's scope is its own, and the parent's later middleware gets the parent's", async () => {
      const inner = world();
      const scoped = requestScope(inner.container, { commit });
      const seen: unknown[] = [];
      const look = (ctx: Context) => seen.push(ctx.scope.resolve(Connection));
      const around: Middleware = async (ctx, next) => (look(ctx), await next(), look(ctx));
      const mounted: Middleware = (ctx, next) => scoped(ctx, () => around(ctx, next));
      const { client, opened, closed } = await start([around, mounted, (ctx) => (ctx.body = look(ctx))], { commit });
      await client.get();
      const [ours, theirs] = [await opened, await inner.opened];
      expect(seen.map((each) => [ours, theirs].indexOf(each as Connection))).toEqual([0, 1, 0, 1, 0]);
      expect([await inner.closed, await closed]).toEqual(Array(2).fill({ status: commit ? 'succeeded' : 'unknown' }));
    });
  });

  test.each(PLACES)('with commit, a throw fails the scope though middleware %s caught it', async (_place, place) => {
    const error = new Error('sold out');
    const { client, closed } = await start(
      place(
        (ctx, next) => next().catch(() => (ctx.body = 'sorry')),
        () => Promise.reject(error),
      ),
      { commit: true },
    );
    expect(await client.get()).toMatchObject({ status: 200, body: 'sorry' });
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test('with commit, a body that cannot be made into JSON is rolled back', async () => {
    const { client, closed } = await start([(ctx) => (ctx.body = { id: 1n })], { commit: true });
    expect((await client.get()).status).toBe(500);
    expect(await closed).toEqual({ status: 'failed' });
  });

  test('with commit, such a body is committed if earlier middleware makes text of it', async () => {
    const { container, connections } = world();
    const app = new Koa()
      .use((ctx, next) => next().then(() => (ctx.body = String((ctx.body as { id: bigint }).id))))
      .use(requestScope(container, { commit: true, setup: connect }))
      .use((ctx) => (ctx.body = { id: 1n }));
    const client = await listen(createServer(app.callback()));
    expect(await client.get()).toMatchObject({ status: 200, body: '1' });
    expect(connections[0].outcomes).toEqual([{ status: 'succeeded' }]);
  });

  test('with commit, a handler may await a pipeline to the raw response', async () => {
    const handler: Middleware = (ctx) => {
      Object.assign(ctx, { respond: false, status: 200 });
      return pipeline(Readable.from(['ok']), ctx.res);
    };
    const { client, connections } = await start([handler], { commit: true });
    expect((await client.get()).body).toBe('ok');
    expect(connections[0].outcomes).toEqual([{ status: 'succeeded' }]);
  });

  test('an inner commit that fails rolls back the outer scope', async () => {
    const inner = world(() => Promise.reject(new Error('cannot commit')));
    const scoped = requestScope(inner.container, { commit: true, setup: connect });
    const { client, closed } = await start([scoped, (ctx) => (ctx.body = 'saved')], { commit: true });
    expect((await client.get()).status).toBe(500);
    expect(await closed).toMatchObject({ status: 'failed', error: { code: 'DISPOSAL_FAILED' } });
    await inner.container.dispose().catch(() => {});
  });
});
