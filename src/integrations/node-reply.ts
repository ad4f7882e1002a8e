// Types only: the Hono entry loads this file on runtimes that have no Node modules.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { Visit } from './visit';

/** The replies that wait their turn on each pipelined connection. One listener a socket serves them all. */
const queued = new WeakMap<Socket, Set<() => void>>();

/**
 * Tells the visit how an HTTP/1 or HTTP/2 response ends. After a hang-up, a call of `end` counts as the end of the
 * writing, unless `sendsWebStream`: a server ends such a response itself, while the stream's source may still run.
 */
export function watchReply(
  visit: Visit,
  request: IncomingMessage,
  response: ServerResponse,
  sendsWebStream?: (begunBeforeHangUp: boolean) => boolean,
): void {
  whenOver(request, response, () => {
    const { errored, headersSent, statusCode, writableEnded } = response;
    if (errored || statusCode >= 500 || !writableEnded) visit.fail(errored ?? undefined);
    // Only the server's own code destroys a response with an error, and that is its way to end it.
    if (writableEnded || errored) return visit.setReply('sent');
    beforeEnd(response, () => sendsWebStream?.(headersSent) || visit.setWriting(false));
    visit.setReply('stalled');
  });
}

/** Calls `listener` once, when the response's last byte is out or its client has gone. */
export function whenOver(request: IncomingMessage, response: ServerResponse, listener: () => void): void {
  const { stream } = response as Partial<Pick<Http2ServerResponse, 'stream'>>;
  // The client may have left while earlier middleware ran.
  const gone = stream ? stream.destroyed : response.destroyed || request.socket?.destroyed;
  if (gone || (response.writableEnded && response.writableFinished)) return listener();

  let queue: Set<() => void> | undefined;
  let over = false;
  const onOver = (): void => {
    if (over) return;
    over = true;
    queue?.delete(onOver);
    listener();
  };
  response.on('finish', onOver).on('close', onOver);
  // An HTTP/2 response to HEAD, and an HTTP/1 response that is queued behind another, hear nothing of a hang-up.
  if (stream) stream.on('close', onOver);
  else if (response.socket === null && request.socket) queue = queueOf(request.socket).add(onOver);
}

/**
 * If the body is a Node stream, takes its `close` as the end of the writing, and says so. One made from a generator
 * closes only when the generator has returned.
 */
export function watchBody(visit: Visit, body: unknown): boolean {
  const stream = body as Partial<Readable> | null | undefined;
  if (typeof stream?.pipe !== 'function' || typeof stream.once !== 'function') return false;
  if (stream.closed) visit.setWriting(false);
  else stream.once('close', () => visit.setWriting(false));
  return true;
}

export function isWebStream(body: unknown): boolean {
  return body instanceof ReadableStream || body instanceof Response;
}

/** Once its socket has gone, a response that is ended emits nothing, so the call itself is the only sign. */
function beforeEnd(response: ServerResponse, listener: () => void): void {
  const end = response.end.bind(response) as (...args: unknown[]) => ServerResponse;
  response.end = (...args: unknown[]) => {
    listener();
    return end(...args);
  };
}

function queueOf(socket: Socket): Set<() => void> {
  const known = queued.get(socket);
  if (known) return known;
  const queue = new Set<() => void>();
  queued.set(socket, queue);
  socket.once('close', () => queue.forEach((onOver) => onOver()));
  return queue;
}
