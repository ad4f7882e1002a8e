import type { Context, Middleware } from 'koa';
import type { Scope } from '../scope';
import { isWebStream, watchBody, watchReply } from './node-reply';
import type { ScopeOptions } from './options';
import { visitOpener } from './visit';

declare module 'koa' {
  interface ExtendableContext {
    /** This request's scope, from `requestScope`. */
    scope: Scope;
  }
}

export type RequestScopeOptions = ScopeOptions<[context: Context]>;

/**
 * Middleware that gives each request a scope, as `ctx.scope`, and closes it when the middleware after it has ended
 * and the reply is over.
 */
export function requestScope(container: Scope, options?: RequestScopeOptions): Middleware {
  const open = visitOpener(container, options);
  const seen = new WeakSet<Context>();
  return async (context, next) => {
    if (seen.has(context)) return void (await next());
    const visit = open(context);
    seen.add(context);
    context.scope = visit.scope;
    watchReply(visit, context.req, context.res, () => isWebStream(context.body));
    try {
      await visit.run(next);
    } catch (error) {
      visit.setWriting(false);
      throw error;
    }
    const body: unknown = context.body;
    // Koa is about to send any other body in one step.
    if (context.respond !== false && !watchBody(visit, body) && !isWebStream(body)) visit.setWriting(false);
  };
}
