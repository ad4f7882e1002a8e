import { once } from 'node:events';
import { createServer, ServerResponse } from 'node:http';
import type { RequestHandler } from 'express';
import { requestScope } from 'tenure-di/express';
import { WebSocket, WebSocketServer } from 'ws';
import { expresses } from './frameworks';
import { connect, listen, world } from './harness';

describe.each(expresses)('%s', (_name, express) => {
  /** Does as express-ws does: upgrades first, then runs the app with a response that is never sent. */
  async function open(commit: boolean, handler: RequestHandler) {
    const made = world();
    const app = express().use(requestScope(made.container, { commit, hangUpTimeout: Infinity, setup: connect }));
    app.use(handler);
    const server = createServer(app);
    new WebSocketServer({ server }).on('connection', (_socket, request) => {
      app(request as never, new ServerResponse(request) as never, () => {});
    });
    const socket = new WebSocket(`ws://127.0.0.1:${(await listen(server)).port}`);
    await once(socket, 'open');
    return { ...made, socket };
  }

  test.each([
    [true, 'close', 'succeeded'],
    [true, 'terminate', 'failed'],
    [false, 'close', 'unknown'],
    [false, 'terminate', 'failed'],
  ] as const)('with commit: %s, the scope lasts until the client calls %s', async (commit, ending, status) => {
    const { socket, closed, expectOpen } = await open(commit, (_req, _res, next) => next());
    await expectOpen();
    socket[ending]();
    expect(await closed).toEqual({ status });
  });

  test("with commit, a handler's error fails the scope, though the socket closes cleanly", async () => {
    const error = new Error('boom');
    const { socket, closed } = await open(true, (_req, _res, next) => next(error));
    socket.close();
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test.each([true, false])('with commit: %s, so does a bad status', async (commit) => {
    const { socket, closed } = await open(commit, (_req, res) => void res.status(503));
    socket.close();
    expect(await closed).toEqual({ status: 'failed' });
  });
});
