import { createServer } from 'node:http2';
import { createAdaptorServer, upgradeWebSocket } from '@hono/node-server';
import { serveStatic } from '@hono/node-server/serve-static';
import { WebSocketServer } from 'ws';
import { fileName } from './bodies.mjs';
import { honoApp } from './hono.mjs';
import { host, listen } from './host.mjs';

const sendFile = (trial, c) => serveStatic({ path: fileName(trial) })(c, async () => {});

await host(['h1', 'h2'], (options) => {
  const { fetch } = honoApp(options, { upgradeWebSocket, sendFile });
  const rest =
    options.protocol === 'h2' ? { createServer } : { websocket: { server: new WebSocketServer({ noServer: true }) } };
  return listen(createAdaptorServer({ fetch, ...rest }));
});
