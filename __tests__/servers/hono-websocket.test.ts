import { once } from 'node:events';
import type { Server } from 'node:http';
import { createAdaptorServer, upgradeWebSocket } from '@hono/node-server';
import type { Context } from 'hono';
import type { WSEvents } from 'hono/ws';
import { watchSocket, type RequestScopeOptions } from 'tenure-di/hono';
import { WebSocket, WebSocketServer } from 'ws';
import { gate } from '../support/helpers';
import { connect, listen } from './harness';
import { build } from './hono-hosts';

async function start(options: RequestScopeOptions, events: (c: Context) => WSEvents) {
  const made = build({ hangUpTimeout: 1, ...options }, [upgradeWebSocket(events)]);
  const websocket = { server: new WebSocketServer({ noServer: true }) };
  const server = createAdaptorServer({ fetch: made.app.fetch, overrideGlobalObjects: false, websocket });
  const { port } = await listen(server as Server);
  return { ...made, client: new WebSocket(`ws://127.0.0.1:${port}`) };
}

describe('on Node', () => {
  test.each([
    [false, 'close', 'unknown'],
    [true, 'close', 'succeeded'],
    [true, 'terminate', 'failed'],
  ] as const)('the scope lasts as long as the socket; commit: %s, %s(): %s', async (commit, ending, status) => {
    const disposedAtClose = gate<boolean>();
    const { client, closed, expectOpen, warnings } = await start({ commit }, (c) => ({
      onMessage: (_event, socket) => socket.send(`disposed: ${c.var.scope.disposed}`),
      onClose: () => disposedAtClose.open(c.var.scope.disposed),
    }));
    await once(client, 'open');
    await expectOpen();
    client.send('hello');
    expect(String((await once(client, 'message'))[0])).toBe('disposed: false');
    client[ending]();
    expect([await disposedAtClose.promise, await closed, warnings]).toEqual([false, { status }, []]);
  });

  test('a setup that refuses stops the upgrade', async () => {
    const events = jest.fn();
    const { client, closed } = await start({ setup: (scope, c) => (connect(scope), c.text('no', 401)) }, events);
    expect(String((await once(client, 'error'))[0])).toMatch(/401/);
    expect(await closed).toEqual({ status: 'unknown' });
    expect(events).not.toHaveBeenCalled();
  });

  test('watchSocket keeps the scope for an async listener', async () => {
    const resume = gate();
    const { client, closed, expectOpen } = await start({ commit: true }, (c) =>
      watchSocket(c, { onMessage: () => resume.promise }),
    );
    await once(client, 'open');
    client.send('hello');
    client.close();
    await once(client, 'close');
    await expectOpen();
    resume.open();
    expect(await closed).toEqual({ status: 'succeeded' });
  });

  test('watchSocket fails the scope with what a listener throws', async () => {
    const error = new Error('bad message');
    const printed = jest.spyOn(console, 'error').mockImplementation(() => {});
    const onMessage = (): never => {
      throw error;
    };
    const { client, closed } = await start({ commit: true }, (c) => watchSocket(c, { onMessage }));
    await once(client, 'open');
    client.send('hello');
    client.close();
    expect(await closed).toEqual({ status: 'failed', error });
    expect(printed).toHaveBeenCalledWith(error);
    printed.mockRestore();
  });
});

describe("where the runtime hides the socket's end", () => {
  // Node refuses to make a response with this status.
  const switching = (): Response => Object.defineProperty(new Response(), 'status', { value: 101 });

  test('watchSocket shows it', async () => {
    let events!: WSEvents;
    const { app, closed, expectOpen, warnings } = build({ commit: true, hangUpTimeout: 1 }, [
      (c) => ((events = watchSocket(c, {})), switching()),
    ]);
    await app.request('/');
    await expectOpen();
    events.onClose!({ code: 1000 } as never, undefined as never);
    expect([await closed, warnings]).toEqual([{ status: 'succeeded' }, []]);
  });

  test('a socket that is not watched gets hangUpTimeout, and one warning', async () => {
    const { app, closed, warnings } = build({ hangUpTimeout: 1 }, [switching]);
    await Promise.all([app.request('/'), app.request('/')]);
    expect(await closed).toMatchObject({ status: 'failed', error: { code: 'TIMEOUT' } });
    expect(warnings).toMatchObject([{ code: 'NOT_WATCHED' }]);
  });
});
