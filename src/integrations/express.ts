import type { ErrorRequestHandler, Request, RequestHandler, Response } from 'express';
import type { Scope } from '../scope';
import { commitHooks } from './express-commit';
import { followRouters } from './express-routers';
import { watchForRefusal } from './node-reply/refusal';
import { NodeReply } from './node-reply/reply';
import type { ScopeOptions } from './options';
import { mount, unsupportedVersion, visitOf } from './request/mount';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace Express {
    interface Request {
      /** This request's scope, from `requestScope`. */
      scope: Scope;
    }
  }
}

export type RequestScopeOptions = ScopeOptions<[request: Request, response: Response]>;

/** The methods that begin a reply, and touch the response only later. */
const SLOW_SENDERS = ['sendFile', 'sendfile', 'download', 'render'];

/**
 * Middleware that gives each request a scope, as `req.scope`. The scope closes after the reply, or with `commit` just
 * before the reply ends. Express does not report when a handler finishes, so if the client disconnects, the scope stays
 * open until `res.end()` is called or `hangUpTimeout` passes.
 */
export function requestScope(container: Scope, options?: RequestScopeOptions): RequestHandler {
  const open = mount(container, options);
  return function openScope(request, response, next) {
    // Express 3 has no routers. Connect, which has no `app`, needs nothing that is special to Express.
    if (request.app && typeof request.app.route !== 'function') throw unsupportedVersion('Express', '4.17 or 5');
    const { visit, layer, repeated } = open(request, response);
    const reply = NodeReply.of(visit, request, response, true);
    followRouters(reply, request, layer.scope, openScope);
    if (repeated) return next();
    const gate = layer === visit.committer ? reply.closeGate(commitHooks(reply, request, next)) : undefined;
    const wasRefused = layer.mount.setup && watchForRefusal(reply, response, SLOW_SENDERS);
    visit
      .run(async () => {
        await layer.setUp();
        if (wasRefused?.()) return;
        gate?.keepHeaders();
        next();
      })
      .catch(next);
  };
}

/**
 * Error middleware that puts a handler's error in the scope's outcome. Add it after your routes and before your own
 * error middleware. It is not needed with `commit`. Without either, only the reply's status decides the outcome.
 */
export function recordErrors(): ErrorRequestHandler {
  return (error, request, _response, next) => {
    visitOf(request)?.fail(error);
    next(error);
  };
}
