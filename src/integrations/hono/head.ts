import type { Context } from 'hono';
import { isResponse } from '../web-reply/body';

/** Hono keeps the status and the headers of the coming response to itself. An empty response shows them. */
function sample(context: Context): Response {
  return context.newResponse(null);
}

/** Middleware that returns its `next()` makes Hono take the context itself for the response, if the handler gave none. */
export function responseOf(context: Context): Response | undefined {
  return context.finalized && isResponse(context.res) ? context.res : undefined;
}

export function statusOf(context: Context): number {
  return sample(context).status;
}

/** Returns a function that drops the response, and every header that has been set since this call. */
export function saveContextHead(context: Context): () => void {
  const saved = new Headers(sample(context).headers);
  return () => {
    context.res = undefined;
    context.finalized = false;
    // An error handler that names no status must not inherit the handler's.
    context.status(500);
    for (const name of [...sample(context).headers.keys()]) context.header(name, undefined);
    saved.forEach((value, name) => context.header(name, value, { append: true }));
    // Once `res` exists, Hono copies its headers to whatever the error handler returns.
    if (!saved.keys().next().done) void context.res;
  };
}

export function replaceResponse(context: Context, response: Response): void {
  // Over an existing response, the setter would make a stream of the new body.
  context.res = undefined;
  context.res = response;
}
