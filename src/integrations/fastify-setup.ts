import type { FastifyReply } from 'fastify';
import type { Progress } from './fastify-progress';
import { intercept } from './node-reply/intercept';
import { watchForRefusal } from './node-reply/refusal';

const SENDERS = ['send', 'hijack', 'callNotFound', 'sendFile', 'download', 'view'];
const SETTERS = ['header', 'headers', 'removeHeader', 'type', 'code', 'status', 'setCookie', 'cookie', 'clearCookie'];

/** Returns the function that tells, after `setup`, whether it has answered the request. */
export function watchSetup(progress: Progress, release: () => void): () => boolean {
  const { reply } = progress;
  progress.releaseIfStranded(release);
  const wasRefused = watchForRefusal(progress.raw, reply, SENDERS);
  // `setup: (scope, request, reply) => reply.header(…)` returns the reply, and to await that is to wait until it is sent.
  let settingUp = true;
  for (const name of SETTERS) {
    intercept(reply, name, (proceed, args) => {
      const result = proceed(...args);
      return settingUp && result === reply ? withoutThen(reply) : result;
    });
  }
  return () => {
    settingUp = false;
    return progress.sending || wasRefused();
  };
}

function withoutThen(reply: FastifyReply): FastifyReply {
  return new Proxy(reply, {
    get: (target, name): unknown => (name === 'then' ? undefined : Reflect.get(target, name)),
  });
}
