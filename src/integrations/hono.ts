import type { Context, MiddlewareHandler } from 'hono';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Scope } from '../scope';
import { watchReply } from './node-reply';
import type { ScopeOptions } from './options';
import { visitOpener, type Visit } from './visit';
import { closeSoon, watchResponse } from './web-reply';

declare module 'hono' {
  interface ContextVariableMap {
    /** This request's scope, from `requestScope`. */
    scope: Scope;
  }
}

export type RequestScopeOptions = ScopeOptions<[context: Context]>;

/** What @hono/node-server puts in `c.env`. */
interface NodeBindings {
  readonly incoming?: IncomingMessage;
  readonly outgoing?: ServerResponse;
}

/**
 * Middleware that gives each request a scope, as `c.var.scope`, and closes it when the handler has ended and the reply
 * is over. It needs nothing from Node.
 */
export function requestScope(container: Scope, options?: RequestScopeOptions): MiddlewareHandler {
  const open = visitOpener(container, options);
  const seen = new WeakSet<Context>();
  return async (context: Context, next) => {
    if (seen.has(context)) return next();
    const visit = openOrRefuse(open, context);
    seen.add(context);
    context.set('scope', visit.scope);
    const handle = async (): Promise<void> => {
      await next();
      // Hono has already turned what the handler threw into a response.
      if (context.error) visit.fail(context.error);
    };

    const { incoming, outgoing } = (context.env ?? {}) as NodeBindings;
    if (incoming && typeof outgoing?.writeHead === 'function') {
      // Any other body is sent with its headers, in one step.
      watchReply(visit, incoming, outgoing, (begunBeforeHangUp) => begunBeforeHangUp);
      return visit.run(handle);
    }

    keepRuntimeAlive(context, visit.closed);
    try {
      await visit.run(async () => {
        await handle();
        if (context.finalized)
          return replaceResponse(context, await watchResponse(visit, context.req.raw, context.res));
        // The handler gave no response, which Hono is about to make an error.
        visit.fail();
        closeSoon(visit);
      });
    } catch (error) {
      closeSoon(visit);
      throw error;
    }
  };
}

function openOrRefuse(open: (context: Context) => Visit, context: Context): Visit {
  try {
    return open(context);
  } catch (error) {
    // Hono's default error handler ignores `statusCode`, and asks the error for its response.
    if ((error as { statusCode?: number }).statusCode !== 503) throw error;
    throw Object.assign(error as Error, { getResponse: () => new Response('Service Unavailable', { status: 503 }) });
  }
}

/** An edge runtime may stop all work once the reply is out, unless it is asked to wait. */
function keepRuntimeAlive(context: Context, work: Promise<void>): void {
  try {
    context.executionCtx.waitUntil(work);
  } catch {
    // The getter throws on the runtimes that have no such thing.
  }
}

function replaceResponse(context: Context, response: Response): void {
  if (response === context.res) return;
  // Over an existing response, the setter would make a stream of the new body.
  context.res = undefined;
  context.res = response;
}
