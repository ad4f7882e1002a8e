// The Hono app, which each runtime's own file serves.
import { Hono } from 'hono';
import { compress } from 'hono/compress';
import { cors } from 'hono/cors';
import { stream, streamSSE } from 'hono/streaming';
import * as adapter from 'tenure-di/hono';
import { statusOf, webStream, wholeText, writeChunks } from './bodies.mjs';
import { HANDLER_HEADERS } from './constants.mjs';
import { adapterArguments, describe, trialOf } from './trial.mjs';

const find = (c) => trialOf(c.req.header('x-trial'));

/** After `cors()`, Hono sends a copy of the handler's response. Some cases take that path, and the rest do not. */
const usesCors = ({ protocol, method, body }) => protocol === 'h1' && (method === 'POST' || body === 'range');

function writer(trial, c, write) {
  const callback = async (out) => {
    await writeChunks(
      trial,
      (chunk) => write(out, chunk),
      () => out.aborted,
    );
    await trial.work("the stream's clean-up");
  };
  return trial.mode === 'bare' ? callback : adapter.watchStream(c, callback);
}

function typed(c) {
  c.header('content-type', 'text/plain');
  return c;
}

const REPLIES = {
  none: (_trial, c) => c.body(null),
  whole: (trial, c) => c.text(wholeText(trial)),
  large: (trial, c) => c.json({ text: wholeText(trial) }),
  'web-stream': (trial, c) => typed(c).body(webStream(trial)),
  'callback-stream': (trial, c) =>
    stream(
      typed(c),
      writer(trial, c, (out, chunk) => out.write(chunk)),
    ),
  'event-stream': (trial, c) =>
    streamSSE(
      c,
      writer(trial, c, (out, data) => out.writeSSE({ data })),
    ),
};

async function socketEvents(c, hidesSocket) {
  const trial = find(c);
  await trial.begin();
  const events = {
    onMessage({ data }, socket) {
      trial.use('a message listener');
      socket.send(data);
    },
    onClose: () => trial.use('a close listener'),
  };
  return hidesSocket && trial.mode !== 'bare' ? adapter.watchSocket(c, events) : events;
}

export function honoApp(options, { upgradeWebSocket, hidesSocket, sendFile }) {
  const app = new Hono();
  app.use((c, next) => (usesCors(find(c)) ? cors()(c, next) : next()));
  if (options.compression === 'gzip-before') app.use(compress());
  if (options.mode === 'bare') app.use((c, next) => find(c).setUp().then(next));
  else app.use(adapter.requestScope(...adapterArguments(options, find)));
  if (options.compression === 'gzip-after') app.use(compress());
  app.get(
    '/socket',
    upgradeWebSocket((c) => socketEvents(c, hidesSocket)),
  );
  app.all('/', async (c) => {
    const trial = find(c);
    if (trial.method === 'POST' && trial.leaves === 'never') await c.req.text();
    await trial.begin();
    // With no status or header set, `c.text` leaves the Content-Type to the runtime. That path is tried too.
    if (trial.body !== 'whole' || trial.method === 'POST' || trial.fault !== 'no-fault') {
      c.status(statusOf(trial));
      for (const [name, value] of Object.entries(HANDLER_HEADERS)) c.header(name, value);
    }
    const response = await (REPLIES[trial.body] ?? sendFile)(trial, c);
    // `streamSSE` sets these, and Node's HTTP/2 refuses them.
    if (trial.protocol === 'h2') for (const name of ['transfer-encoding', 'connection']) response.headers.delete(name);
    if (trial.fault !== 'after-reply') return response;
    c.res = response;
    await trial.work('the handler, after its reply');
    throw trial.error();
  });
  return app.onError((error, c) => {
    find(c).tell('error handler', describe(error));
    return c.text('Internal Server Error', 500);
  });
}
