// What the servers that run as a process of their own share: Node's and Bun's.
import { createServer } from 'node:http';
import { createServer as createHttp2Server } from 'node:http2';
import { createInterface } from 'node:readline';
import { appsFor } from './constants.mjs';
import { openGate, tell, trialOf } from './trial.mjs';

export const trialOfRequest = (request) => trialOf(request.headers['x-trial']);

export const serverFor = ({ protocol }, listener) => (protocol === 'h2' ? createHttp2Server : createServer)(listener);

/** Listens on loopback, and tells each trial when its client has gone. Gives the port. */
export async function listen(server) {
  const watch = (request) => {
    const trial = trialOfRequest(request);
    if (trial.leaves === 'never') return;
    const connection = request.stream ?? request.socket;
    trial.gone = new Promise((resolve) => connection.once('close', resolve).once('aborted', resolve));
  };
  server.prependListener('request', watch);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return server.address().port;
}

/** Starts every app with `start`, which gives its port, and serves until standard input ends. */
export async function host(protocols, start) {
  createInterface({ input: process.stdin })
    .on('line', (line) => openGate(JSON.parse(line)))
    .on('close', () => process.exit());
  const ports = {};
  for (const app of appsFor(protocols)) ports[app.name] = await start(app);
  // Only now, so that an app that cannot start ends the process.
  const crashed = (error) => tell(error?.trial, 'uncaught', { message: error?.stack ?? String(error) });
  process.on('uncaughtException', crashed).on('unhandledRejection', crashed);
  tell(undefined, 'listening', { ports });
}
