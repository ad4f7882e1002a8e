import type { Context, MiddlewareHandler } from 'hono';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Scope } from '../scope';
import { NodeReply } from './node-reply/reply';
import type { ScopeOptions } from './options';
import { mount } from './request/mount';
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
  const open = mount(container, options);
  return async (context: Context, next) => {
    const { visit, layer, repeated } = open(context);
    if (repeated) return next();
    context.set('scope', layer.scope);
    const handle = async (): Promise<void> => {
      await layer.setUp();
      await next();
      // Hono has already turned what the handler threw into a response.
      if (context.error) visit.fail(context.error);
    };

    const { incoming, outgoing } = (context.env ?? {}) as NodeBindings;
    if (incoming && typeof outgoing?.writeHead === 'function') {
      NodeReply.of(visit, incoming, outgoing);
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
