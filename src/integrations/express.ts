import type { ErrorRequestHandler, Request, RequestHandler, Response } from 'express';
import type { Scope } from '../scope';
import { watchReply } from './node-reply';
import type { ScopeOptions } from './options';
import { visitOpener, type Visit } from './visit';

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

const visits = new WeakMap<Scope, Visit>();

/**
 * Middleware that gives each request a scope, as `req.scope`, and closes it after the reply. Express does not show
 * when a handler ends, so after a hang-up the scope stays until `res.end()` is called or `hangUpTimeout` passes.
 */
export function requestScope(container: Scope, options?: RequestScopeOptions): RequestHandler {
  const open = visitOpener(container, options);
  const seen = new WeakSet<Request>();
  return (request, response, next) => {
    if (seen.has(request)) return next();
    const visit = open(request, response);
    seen.add(request);
    visits.set(visit.scope, visit);
    request.scope = visit.scope;
    watchReply(visit, request, response);
    const answeredEarlier = response.headersSent;
    // A request that `setup` has answered, to refuse it say, must not reach the handler.
    visit.run(() => (answeredEarlier || !response.headersSent) && next()).catch(next);
  };
}

/**
 * Optional error middleware, to go before your own. Express shows errors to nothing else, so only this can put a
 * handler's error in the scope's outcome, and close the scope at once when a handler fails in the middle of its reply.
 */
export function recordErrors(): ErrorRequestHandler {
  return (error, request, response, next) => {
    const visit = visits.get(request.scope);
    visit?.fail(error);
    // Express will destroy the socket and never end the response.
    if (response.headersSent) visit?.setWriting(false);
    next(error);
  };
}
