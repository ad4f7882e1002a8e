// Makes one request on a connection of its own, and says what came back.
import { createHash } from 'node:crypto';
import { request as http1Request } from 'node:http';
import { connect } from 'node:http2';
import { gunzipSync } from 'node:zlib';
import { WebSocket } from 'ws';
import { MARK } from './apps/constants.mjs';

const HOST = '127.0.0.1';

function headersFor(plan) {
  return {
    'x-trial': JSON.stringify(plan),
    'accept-encoding': plan.compression === 'plain' ? 'identity' : 'gzip',
    ...(plan.method === 'POST' && { 'content-type': 'text/plain' }),
    ...(plan.body === 'range' && { range: 'bytes=0-4999' }),
  };
}

const payloadFor = ({ method }) => (method === 'POST' ? 'an order' : undefined);

function overHttp1(port, plan, on) {
  const headers = { ...headersFor(plan), connection: 'keep-alive' };
  const request = http1Request({ host: HOST, port, method: plan.method, headers, agent: false });
  request.on('error', () => on.end('cut'));
  request.on('response', (response) => {
    on.head(response.statusCode, response.headers);
    response.on('data', on.data).on('close', () => on.end(response.complete ? 'whole' : 'cut'));
  });
  request.end(payloadFor(plan));
  return () => request.destroy();
}

function overHttp2(port, plan, on) {
  const session = connect(`http://${HOST}:${port}`).on('error', () => on.end('cut'));
  const stream = session.request({ ':method': plan.method, ':path': '/', ...headersFor(plan) });
  stream.on('response', ({ ':status': status, ...headers }) => on.head(status, headers));
  stream.on('data', on.data).on('error', () => on.end('cut'));
  stream.on('close', () => on.end(stream.rstCode ? 'cut' : 'whole'));
  if (plan.method === 'POST') stream.end(payloadFor(plan));
  return () => session.destroy();
}

/** Sends two messages, the second a while after the first has come back, then closes. */
function overWebSocket(port, plan, on) {
  const socket = new WebSocket(`ws://${HOST}:${port}/socket`, { headers: headersFor(plan) });
  socket.on('upgrade', (response) => on.head(response.statusCode, response.headers));
  socket.on('unexpected-response', (_request, response) => {
    on.head(response.statusCode, response.headers);
    response.on('data', on.data).on('close', () => on.end(response.complete ? 'whole' : 'cut'));
  });
  socket.on('open', () => socket.send('first'));
  socket.on('message', (data) => {
    on.data(data);
    if (String(data) === 'first') setTimeout(() => socket.send('second'), 20);
    else socket.close(1000);
  });
  socket.on('error', () => on.end('cut')).on('close', (code) => on.end(code === 1000 ? 'whole' : 'cut'));
  return () => socket.terminate();
}

function decode(bytes, { headers }) {
  try {
    if (headers['content-encoding'] !== 'gzip' || bytes.length === 0) return bytes;
    const body = gunzipSync(bytes);
    // workerd compresses again whatever carries the header.
    return body[0] === 0x1f ? gunzipSync(body) : body;
  } catch {
    return undefined;
  }
}

function finish(reply, chunks, { method }) {
  // To Node, an HTTP/2 stream that is reset with NO_ERROR has ended well. Only what it lacks can show otherwise.
  if (reply.status === undefined) return { ending: 'cut' };
  const bytes = Buffer.concat(chunks);
  const body = decode(bytes, reply);
  const isShort = method !== 'HEAD' && bytes.length < Number(reply.headers['content-length']);
  if (isShort || !body) return { ...reply, ending: 'cut' };
  const hash = createHash('sha1').update(body).digest('hex').slice(0, 8);
  return { ...reply, bytes: `${body.length} bytes, ${hash}`, hasHandlersBody: body.includes(MARK) };
}

/**
 * Gives `reply`, a promise whose `ending` is `whole`, `cut`, or what was passed to `stop`. `onFirstBytes` is called
 * when the body begins.
 */
export function send(port, plan, onFirstBytes) {
  const chunks = [];
  let head, settle;
  const reply = new Promise((resolve) => (settle = resolve));
  function stop(ending) {
    if (!settle) return;
    settle(ending === 'whole' ? finish({ ...head, ending }, chunks, plan) : { ...head, ending });
    settle = undefined;
    chunks.length = 0;
    hangUp();
  }
  const transport = plan.body === 'socket' ? overWebSocket : plan.protocol === 'h2' ? overHttp2 : overHttp1;
  const hangUp = transport(port, plan, {
    head: (status, headers) => (head = { status, headers }),
    data: (chunk) => settle && chunks.push(chunk) === 1 && onFirstBytes(),
    end: stop,
  });
  return { reply, stop };
}
