import type { Context, MiddlewareHandler } from 'hono';
import type { Scope } from '../scope';
import { Exchange } from './hono/exchange';
import type { ScopeOptions } from './options';
import { mount, unsupportedVersion } from './request/mount';

export { watchSocket, watchStream } from './hono/watch';

declare module 'hono' {
  interface ContextVariableMap {
    /** This request's scope, from `requestScope`. */
    scope: Scope;
  }
}

export type RequestScopeOptions = ScopeOptions<[context: Context]>;

/**
 * Middleware that gives each request a scope, as `c.var.scope`, and closes it when the handler has ended and the reply
 * is over, or with `commit` just before that. It needs nothing from Node.
 */
export function requestScope(container: Scope, options?: RequestScopeOptions): MiddlewareHandler {
  const open = mount(container, options);
  return async (context: Context, next) => {
    // Hono does not tell its version. This method went in 4.0.
    if ('jsonT' in (context as object)) throw unsupportedVersion('Hono', '4');
    const { visit, layer, repeated } = open(context);
    await (repeated ? next() : Exchange.of(visit, context).run(layer, next));
  };
}
