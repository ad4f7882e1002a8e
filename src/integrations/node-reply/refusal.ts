import { startTimer } from '../../ownership/wait';
import { isGone, whenOver } from './connection';
import { intercept } from './intercept';
import type { NodeReply } from './reply';

/** A status that only makes sense as the whole answer. Any other may be meant for the handler's reply. */
export function isRefusingStatus(status: number): boolean {
  return status >= 300 || status === 204;
}

/**
 * Watches for `setup` to answer the request, however late that answer gets out. `senders` are the methods of `target`
 * that begin a reply. Returns the function that tells, after `setup`, whether the handler must be skipped.
 */
export function watchForRefusal(reply: NodeReply, target: object, senders: readonly string[]): () => boolean {
  const { request, response, uses } = reply;
  const { statusCode } = response;
  const wasGone = isGone(request, response);
  let sent = false;
  for (const name of senders) intercept(target, name, (proceed, args) => ((sent = true), proceed(...args)));

  return () => {
    if (sent || reply.uses > uses) return true;
    // A client that leaves ends or resets its socket. One that is only destroyed was dropped by the server.
    const { socket } = request;
    if (!wasGone && request.httpVersionMajor < 2 && socket?.destroyed && !socket.readableEnded && !socket.errored) {
      reply.visit.setWriting(false);
      return true;
    }
    if (response.statusCode === statusCode || !isRefusingStatus(response.statusCode)) return false;
    // The body may follow from a callback. If it never does, the client must still get its answer.
    const cancel = startTimer(reply.visit.hangUpTimeout, () => reply.uses > uses || response.end());
    whenOver(request, response, cancel);
    return true;
  };
}
