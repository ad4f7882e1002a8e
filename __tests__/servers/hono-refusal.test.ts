import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import { Hono as Hono3 } from 'hono3';
import { requestScope } from 'tenure-di/hono';
import { gate } from '../support/helpers';
import { connect, world } from './harness';
import { build, hosts, nodeHosts } from './hono-hosts';

type Setup = (c: Context) => unknown;

function refusing(setup: Setup, commit: boolean) {
  const handler = jest.fn((c: Context) => c.text('deleted'));
  return { ...build({ commit, setup: (scope, c) => (connect(scope), setup(c)) }, [handler]), handler };
}

describe.each([false, true])('commit: %s', (commit) => {
  describe.each(hosts)('%s: a setup that', (_name, host) => {
    test.each<[string, Setup, number, string]>([
      ['returns c.text()', (c) => c.text('no', 401), 401, 'no'],
      ['returns a Response', async () => new Response('no', { status: 401 }), 401, 'no'],
      ['sets c.res', (c) => void (c.res = new Response('no', { status: 401 })), 401, 'no'],
      ['only calls c.json()', (c) => void c.json('no', 403), 403, '"no"'],
      ['only calls c.html() with a promise', (c) => void c.html(Promise.resolve('no'), 403), 403, 'no'],
      ['only calls c.redirect()', (c) => void c.redirect('/login'), 302, ''],
      ['only calls c.notFound()', (c) => void c.notFound(), 404, '404 Not Found'],
      ['only sets a refusing status', (c) => c.status(429), 429, ''],
    ])('%s refuses the request', async (_case, setup, status, body) => {
      const { app, handler, closed } = refusing(setup, commit);
      const reply = await (await host(app))();
      expect([reply.status, await reply.text()]).toEqual([status, body]);
      expect((await closed).status).toBe(commit ? (status < 400 ? 'succeeded' : 'failed') : 'unknown');
      expect(handler).not.toHaveBeenCalled();
    });

    test.each<[string, Setup]>([
      ['sets a header', (c) => c.header('x-id', '1')],
      ['sets a header on c.res', (c) => c.res.headers.set('x-id', '1')],
      ['sets a good status', (c) => (c.status(202), c.header('x-id', '1'))],
    ])('%s lets it go on', async (_case, setup) => {
      const reply = await (await host(refusing(setup, commit).app))();
      expect([reply.headers.get('x-id'), await reply.text()]).toEqual(['1', 'deleted']);
    });

    test('throws keeps the scope for an async error handler', async () => {
      const resume = gate();
      const { app, closed, expectOpen } = refusing(() => Promise.reject(new Error('no')), commit);
      app.onError((_error, c) => resume.promise.then(() => c.text('no', 401)));
      const reply = (await host(app))();
      await expectOpen();
      resume.open();
      expect([(await reply).status, (await closed).status]).toEqual([401, 'failed']);
    });
  });

  describe.each(nodeHosts)('%s: a setup that answers on c.env.outgoing', (_name, host) => {
    test.each<[string, (end: () => void) => void]>([
      ['at once', (end) => end()],
      ['from a callback', (end) => void setImmediate(end)],
    ])('%s refuses the request', async (_case, when) => {
      const { app, handler, closed } = refusing((c) => {
        const { outgoing } = c.env as HttpBindings;
        outgoing.statusCode = 401;
        when(() => outgoing.end('no'));
      }, commit);
      const reply = await (await host(app))();
      expect([reply.status, await reply.text()]).toEqual([401, 'no']);
      await closed;
      expect(handler).not.toHaveBeenCalled();
    });
  });
});

test('Hono 3 is refused', async () => {
  const app = new Hono3();
  app.use('*', requestScope(world().container) as never);
  app.get('/', (c) => c.text('ok'));
  app.onError((error, c) => c.text(error.message, 500));
  expect(await (await app.request('/')).text()).toMatch(/does not support this version of Hono/);
});
