// Types only, in this whole folder: the Hono entry loads it on runtimes that have no Node modules.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ServerHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';

/** The replies that wait their turn on each pipelined connection. One listener a socket serves them all. */
const queued = new WeakMap<Socket, Set<() => void>>();

export function http2StreamOf(response: ServerResponse): ServerHttp2Stream | undefined {
  return (response as { stream?: ServerHttp2Stream }).stream;
}

export function isGone(request: IncomingMessage, response: ServerResponse): boolean {
  const stream = http2StreamOf(response);
  return stream ? stream.destroyed : response.destroyed || request.socket?.destroyed === true;
}

/** Calls `listener` once, when the response's last byte is out or its client has gone, and tells it which. */
export function whenOver(request: IncomingMessage, response: ServerResponse, listener: (cut: boolean) => void): void {
  const stream = http2StreamOf(response);
  // The client may have left, or been answered, while earlier middleware ran.
  const finished = response.writableEnded && response.writableFinished;
  if (finished || isGone(request, response)) return listener(!finished);

  let queue: Set<() => void> | undefined;
  let over = false;
  const end = (cut: boolean): void => {
    if (over) return;
    over = true;
    queue?.delete(onClose);
    listener(stream ? Boolean(stream.rstCode) || stream.aborted : cut);
  };
  const onClose = (): void => end(true);
  // Node emits `finish` even for a body that it could not deliver.
  response.on('finish', () => end(Boolean(request.socket?.destroyed || request.socket?.errored))).on('close', onClose);
  // An HTTP/2 response to HEAD, and an HTTP/1 response that is queued behind another, hear nothing of a hang-up.
  if (stream) stream.on('close', onClose);
  else if (response.socket === null && request.socket) queue = queueOf(request.socket).add(onClose);
}

/** Ends a reply that has begun in such a way that the client cannot take it for a whole one. */
export function cutOff(response: ServerResponse, error: Error): void {
  const endsWithConnection = !http2StreamOf(response) && !response.chunkedEncoding;
  try {
    if (endsWithConnection && !response.hasHeader('content-length')) response.socket?.resetAndDestroy();
  } catch {
    // Only a plain TCP socket can be reset.
  }
  response.destroy(error);
}

function queueOf(socket: Socket): Set<() => void> {
  const known = queued.get(socket);
  if (known) return known;
  const queue = new Set<() => void>();
  queued.set(socket, queue);
  socket.once('close', () => queue.forEach((onClose) => onClose()));
  return queue;
}
