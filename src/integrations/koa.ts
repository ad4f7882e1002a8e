import type { Context, Middleware } from 'koa';
import type { Scope } from '../scope';
import { enterStack, watchStream } from './koa-stack';
import { isGone } from './node-reply/connection';
import { watchForRefusal } from './node-reply/refusal';
import { NodeReply } from './node-reply/reply';
import { isNodeStream, isWholeResponse, webStreamOf } from './node-reply/sources';
import type { ScopeOptions } from './options';
import { mount, unsupportedVersion } from './request/mount';

declare module 'koa' {
  interface ExtendableContext {
    /** This request's scope, from `requestScope`. */
    scope: Scope;
  }
}

export type RequestScopeOptions = ScopeOptions<[context: Context]>;

/**
 * Middleware that gives each request a scope, as `ctx.scope`, and closes it when the middleware after it has ended
 * and the reply is over, or with `commit` just before the reply ends.
 */
export function requestScope(container: Scope, options?: RequestScopeOptions): Middleware {
  const open = mount(container, options);
  return async (context, next) => {
    // Koa 1 passes the context as `this`.
    if (typeof next !== 'function') throw unsupportedVersion('Koa', '2.15 or 3');
    const { visit, layer, repeated } = open(context);
    const reply = NodeReply.of(visit, context.req, context.res);
    const leaveStack = enterStack(reply, context, layer.scope, next);
    if (repeated) return void (await next().finally(leaveStack));
    const settles = layer === visit.committer;
    if (settles) reply.closeGate({ answer: (error) => context.onerror(error), isRaw: () => true });
    const wasRefused = layer.mount.setup && watchSetup(reply, context);
    try {
      await visit.run(async () => {
        await layer.setUp();
        if (wasRefused?.()) return;
        if (settles) reply.gate!.keepHeaders();
        await next();
      });
      watchBody(reply, context);
      if (settles) await commitWholeBody(reply, context);
    } catch (error) {
      visit.setWriting(false);
      throw error;
    } finally {
      leaveStack();
    }
  };
}

/** Returns the function that tells, after `setup`, whether it has answered the request. */
function watchSetup(reply: NodeReply, context: Context): () => boolean {
  const { body, respond } = context as { body: unknown; respond?: boolean };
  const answeredRaw = watchForRefusal(reply, context, []);
  // Koa's own status is 404 until one is set, so `ctx.status = 404` shows only in this flag.
  const isNotFound = (): boolean =>
    context.status === 404 && (context.response as { _explicitStatus?: boolean })._explicitStatus === true;
  const wasNotFound = isNotFound();
  return () => context.body !== body || context.respond !== respond || (isNotFound() && !wasNotFound) || answeredRaw();
}

function watchBody(reply: NodeReply, context: Context): void {
  const { visit, response, sources } = reply;
  if (context.respond === false) return;
  const body: unknown = context.body;
  watchStream(reply, body);
  response.on('pipe', (source) => isGone(reply.request, response) && watchStream(reply, source));
  if (isWhole(body)) reply.isWhole = () => context.body === body;
  // Koa is about to send any other body in one step.
  if (!sources.watchBody(body)) return visit.setWriting(false);
  // Koa 2 only logs the error of a body that has begun, and leaves the reply open until the client gives up.
  if (isNodeStream(body))
    body.once('close', () => body.errored && !response.writableEnded && visit.setReply('stalled'));
}

/**
 * A good, whole body is committed here, so that a failure reaches the error middleware further up as a throw. Every
 * other reply is left to the gate, which keeps the scope open for that middleware.
 */
async function commitWholeBody({ visit, request, response, gate }: NodeReply, context: Context): Promise<void> {
  const isKoaToSend = context.respond !== false && !response.headersSent && !visit.settled;
  if (!isKoaToSend || !isWhole(context.body) || !visit.isGood(context.status) || !canSend(context.body)) return;
  const canAnswer = (): boolean => !isGone(request, response);
  const error = await visit.settle({ good: true, canAnswer });
  if (error === undefined || !canAnswer()) return;
  context.body = undefined;
  gate!.undoHead();
  throw error;
}

/** Nothing can add to a stream that has been ended, which is how koa-compress gives a whole body. */
function isWhole(body: unknown): boolean {
  if (isNodeStream(body)) return (body as { writableEnded?: boolean }).writableEnded === true;
  return isWholeResponse(body) || webStreamOf(body) === undefined;
}

/** Koa makes JSON of a body only after all middleware has returned, and answers 500 if it holds a cycle or a bigint. */
function canSend(body: unknown): boolean {
  if (typeof body === 'string' || ArrayBuffer.isView(body) || isNodeStream(body)) return true;
  try {
    JSON.stringify(body);
    return true;
  } catch {
    return false;
  }
}
