import type { NextFunction, Request, Response } from 'express';
import type { GateHooks } from './node-reply/gate';
import type { NodeReply } from './node-reply/reply';
import { webSocketOn } from './node-reply/websocket';

type HandleRequest = (this: RouterLayer, request: Request, response: Response, next: NextFunction) => void;
type HandleError = (
  this: RouterLayer,
  error: unknown,
  request: Request,
  response: Response,
  next: NextFunction,
) => void;

/** One middleware or handler in a router's stack. */
interface RouterLayer {
  readonly handle: (...args: unknown[]) => unknown;
}

/** Where one request under `commit` has got to in the routers. */
interface Position {
  readonly reply: NodeReply;
  /** The `next` of the last handler that ran: the way to the error middleware that the handler's own error would reach. */
  next: NextFunction;
  /** The error that is being handled, until error middleware lets the request go on as usual. */
  error: unknown;
  /** The handling of an error that was thrown while the reply was kept back. */
  resume: (() => void) | undefined;
}

/** The names in Express 5, and in Express 4. */
const METHODS = [
  ['handleRequest', 'handleError'],
  ['handle_request', 'handle_error'],
];

const positions = new WeakMap<Request, Position>();
const watchedPrototypes = new WeakSet<object>();

/** Connects a request's gate to Express: a thrown error must stop the commit, and a failed commit must be handled. */
export function commitHooks(reply: NodeReply, request: Request, next: NextFunction): GateHooks {
  const position: Position = { reply, next, error: undefined, resume: undefined };
  positions.set(request, position);
  watchLayers(request);
  const recordError = (): void => void (position.error === undefined || reply.visit.fail(position.error));
  reply.response.prependListener('close', recordError);
  if (request.headers.upgrade !== undefined) webSocketOn(request.socket)?.once('close', recordError);
  return {
    beforeVerdict: recordError,
    answer: (error) => (position.resume ? position.resume() : position.next(error)),
    onPassed: () => position.resume?.(),
  };
}

/**
 * Express shows an error only to the error middleware after it, and one of those may turn it into a good reply. The
 * two methods that run a layer are the one place where every error passes. Other requests pass through unchanged.
 */
function watchLayers({ app }: Request): void {
  const router = (app as { _router?: typeof app.router } | undefined)?._router ?? app?.router;
  const layer = router?.stack[0] as object | undefined;
  const prototype = layer && (Object.getPrototypeOf(layer) as Record<string, unknown>);
  if (prototype === undefined || watchedPrototypes.has(prototype)) return;
  watchedPrototypes.add(prototype);
  for (const [forRequest, forError] of METHODS.filter(([name]) => name in prototype)) {
    prototype[forRequest] = watchRequests(prototype[forRequest] as HandleRequest);
    prototype[forError] = watchErrors(prototype[forError] as HandleError);
  }
}

function watchRequests(handleRequest: HandleRequest): HandleRequest {
  return function (request, response, next) {
    const position = positions.get(request);
    if (position === undefined || this.handle.length > 3) return handleRequest.call(this, request, response, next);
    if (!position.reply.gate?.holding) Object.assign(position, { next, error: undefined });
    handleRequest.call(this, request, response, (signal?: unknown) => {
      if (signal && signal !== 'route' && signal !== 'router') passOn(position, signal, () => next(signal));
      else next(signal);
    });
  };
}

/** Some errors, such as those of `sendFile` and `app.param`, do not pass through a handler's `next`. */
function watchErrors(handleError: HandleError): HandleError {
  return function (error, request, response, next) {
    const position = positions.get(request);
    const resume = (): void => handleError.call(this, error, request, response, next);
    if (position) passOn(position, error, resume);
    else resume();
  };
}

function passOn(position: Position, error: unknown, resume: () => void): void {
  position.error ??= error;
  if (!position.reply.gate?.holding) return resume();
  // Whether the reply can still be withdrawn is known only once the visit has settled.
  position.reply.visit.fail(error);
  position.resume = resume;
}
