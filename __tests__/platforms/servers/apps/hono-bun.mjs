/* global Bun */
import { upgradeWebSocket, websocket } from 'hono/bun';
import { fileName } from './bodies.mjs';
import { honoApp } from './hono.mjs';
import { host } from './host.mjs';
import { trialOf } from './trial.mjs';

const sendFile = (trial, c) => c.body(Bun.file(fileName(trial)));

await host(['h1'], (options) => {
  const app = honoApp(options, { upgradeWebSocket, hidesSocket: true, sendFile });
  function fetch(request, server) {
    const trial = trialOf(request.headers.get('x-trial'));
    if (trial.leaves !== 'never')
      trial.gone = new Promise((resolve) => request.signal.addEventListener('abort', resolve));
    return app.fetch(request, server);
  }
  return Bun.serve({ hostname: '127.0.0.1', port: 0, development: false, idleTimeout: 0, fetch, websocket }).port;
});
