import { createServer } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import type { RequestHandler } from 'express';
import { recordErrors, requestScope, type RequestScopeOptions } from 'tenure-di/express';
import { expresses } from './frameworks';
import { connect, listen, pause, world } from './harness';

describe.each(expresses)('%s', (_name, express) => {
  async function start(handler: RequestHandler, options?: RequestScopeOptions) {
    const made = world();
    const middleware = requestScope(made.container, { hangUpTimeout: Infinity, setup: connect, ...options });
    // Mounted twice, as when an app and one of its routers both use it.
    const app = express().set('env', 'test').use(middleware, middleware).get('/', handler).use(recordErrors());
    return { ...made, client: await listen(createServer(app)) };
  }

  test('the same middleware twice opens one scope', async () => {
    const { client, connections } = await start((_req, res) => void res.end());
    await client.get();
    expect(connections).toHaveLength(1);
  });

  test('a request that setup answers does not reach the handler', async () => {
    const handler = jest.fn();
    const { client, closed } = await start(handler, {
      setup: (scope, _req, res) => (connect(scope), res.sendStatus(401)),
    });
    expect((await client.get()).status).toBe(401);
    await closed;
    expect(handler).not.toHaveBeenCalled();
  });

  test('recordErrors puts the error in the outcome, whatever the status', async () => {
    const error = Object.assign(new Error('taken'), { status: 409 });
    const { client, closed } = await start(() => {
      throw error;
    });
    expect((await client.get()).status).toBe(409);
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test('recordErrors closes the scope of a handler that throws in mid-reply', async () => {
    const error = new Error('boom');
    const { client, closed } = await start((_req, res) => {
      res.write('first');
      throw error;
    });
    client.begin();
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test('a pipeline whose source fails closes the scope', async () => {
    const error = new Error('disk');
    const source = new Readable({ read() {} });
    const { client, closed } = await start((_req, res) => void pipeline(source, res, () => {}));
    source.push('first');
    await client.begin().firstChunk;
    source.destroy(error);
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test('ending the response on close frees the scope of an endless reply', async () => {
    const { client, closed } = await start((_req, res) => void res.on('close', () => res.end()).write('first'));
    const call = client.begin();
    await call.firstChunk;
    await call.hangUp();
    expect(await closed).toEqual({ status: 'failed' });
  });

  test('the wait after a hang-up is 30 seconds, and ends if the container closes', async () => {
    const { client, container, opened } = await start(() => {}, { hangUpTimeout: undefined });
    const started = jest.spyOn(globalThis, 'setTimeout');
    const cleared = jest.spyOn(globalThis, 'clearTimeout');
    try {
      const call = client.begin();
      const connection = await opened;
      await call.hangUp();
      const index = started.mock.calls.findIndex(([, delay]) => delay === 30_000);
      expect(index).not.toBe(-1);
      await container.dispose();
      await pause();
      expect(cleared.mock.calls.some(([timer]) => timer === started.mock.results[index].value)).toBe(true);
      expect(connection.outcomes).toHaveLength(1);
    } finally {
      jest.restoreAllMocks();
    }
  });
});
