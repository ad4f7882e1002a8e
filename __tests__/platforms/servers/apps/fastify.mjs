import { createReadStream, statSync } from 'node:fs';
import { Readable } from 'node:stream';
import compress from '@fastify/compress';
import websocket from '@fastify/websocket';
import Fastify from 'fastify';
import { requestScope } from 'tenure-di/fastify';
import { asEvent, fileName, generate, statusOf, webStream, wholeText, writeChunks } from './bodies.mjs';
import { HANDLER_HEADERS } from './constants.mjs';
import { host, listen, trialOfRequest } from './host.mjs';
import { adapterArguments, describe, pause } from './trial.mjs';

const PAYLOADS = {
  none: () => undefined,
  whole: wholeText,
  large: wholeText,
  file(trial, reply) {
    reply.header('content-length', statSync(fileName(trial)).size);
    return createReadStream(fileName(trial));
  },
  'node-stream': (trial) => Readable.from(generate(trial), { objectMode: false }),
  'web-stream': webStream,
};

async function sendEvents(trial, reply) {
  const { raw } = reply.hijack();
  raw.writeHead(statusOf(trial), { ...HANDLER_HEADERS, 'content-type': 'text/event-stream' });
  try {
    const write = (chunk) => trial.method === 'HEAD' || raw.write(asEvent(chunk));
    await writeChunks(trial, write, () => (raw.stream ?? raw).destroyed);
    raw.end();
  } catch (error) {
    raw.destroy(error);
    throw error;
  }
}

/** Fastify answers a throw with a second reply while the first is under way, and what gets out is then a race. */
async function replyMade(trial, { raw }) {
  if (trial.leaves !== 'never') await trial.awaitClient();
  // With commit the reply waits for the handler, which can therefore wait only for the call of `end`.
  else if (trial.mode === 'commit') while (!raw.writableEnded && !(raw.stream ?? raw).destroyed) await pause();
  else if (!(raw.stream ?? raw).destroyed) await new Promise((resolve) => (raw.stream ?? raw).once('close', resolve));
  await pause();
}

async function handle(request, reply) {
  const trial = trialOfRequest(request);
  await trial.begin();
  if (trial.body === 'event-stream') {
    await sendEvents(trial, reply);
  } else {
    const payload = PAYLOADS[trial.body](
      trial,
      reply.code(statusOf(trial)).headers(HANDLER_HEADERS).type('text/plain'),
    );
    // Both ways to reply are common. The second makes the handler's promise wait for the reply.
    if (trial.fault !== 'after-reply') return trial.method !== 'POST' && payload ? payload : reply.send(payload);
    reply.send(payload);
  }
  if (trial.fault !== 'after-reply') return;
  await trial.work('the handler, after its reply', () => replyMade(trial, reply));
  throw trial.error();
}

function echo(socket, request) {
  const trial = trialOfRequest(request);
  socket.on('message', (data) => {
    trial.use('a message listener');
    socket.send(String(data));
  });
  socket.on('close', () => trial.use('a close listener'));
}

await host(['h1', 'h2'], async (options) => {
  const app = Fastify({ http2: options.protocol === 'h2' });
  const gzip = () => app.register(compress, { zlibOptions: { level: 0 } });
  if (options.protocol === 'h1') await app.register(websocket);
  if (options.compression === 'gzip-before') await gzip();
  if (options.mode === 'bare') app.addHook('onRequest', (request) => trialOfRequest(request).setUp());
  else await app.register(requestScope(...adapterArguments(options, trialOfRequest)));
  if (options.compression === 'gzip-after') await gzip();
  app.setErrorHandler((error, request) => {
    trialOfRequest(request).tell('error handler', describe(error));
    throw error;
  });
  // The HEAD route is the one that Fastify adds by itself.
  app.get('/', handle).post('/', handle);
  if (options.protocol === 'h1')
    app.get('/socket', { websocket: true, preHandler: (request) => trialOfRequest(request).begin() }, echo);
  await app.ready();
  return listen(app.server);
});
