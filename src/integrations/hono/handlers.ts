import type { Context, Next } from 'hono';

export type Handler = (context: Context, next: Next) => unknown;

/** Hono's record of a route or middleware. `basePath` is where the app that declared it is mounted. */
export interface Route {
  readonly basePath?: string;
}

/** Calls one handler of one request. */
export type Caller = (handler: Handler, route: Route, next: Next) => unknown;

type Match = [entry: [handler: Handler, route: Route], params: unknown];

const callers = new WeakMap<Context, Caller>();
const wrappers = new WeakSet<Handler>();
/** By the prototype of `c.req`, since each copy of Hono has a symbol of its own. */
const matchSymbols = new WeakMap<object, symbol | undefined>();

/**
 * Has `caller` call the handlers that this request has yet to reach. Middleware sees only its own `next()`, which may
 * end long before the handler does. Hono shares the entries between requests, so each is wrapped once, and lets other
 * requests straight through. Before Hono 4.8 they are out of reach.
 */
export function interceptHandlers(context: Context, caller: Caller): void {
  callers.set(context, caller);
  for (const [entry] of matchesOf(context).slice(context.req.routeIndex + 1)) {
    const [handler, route] = entry;
    if (wrappers.has(handler)) continue;
    entry[0] = (each, next) => (callers.has(each) ? callers.get(each)!(handler, route, next) : handler(each, next));
    wrappers.add(entry[0]);
  }
}

/** The route of the middleware that is running. */
export function currentRoute(context: Context): Route | undefined {
  return matchesOf(context)[context.req.routeIndex]?.[0][1];
}

function matchesOf({ req }: Context): Match[] {
  const prototype = Object.getPrototypeOf(req) as object;
  const hidden = req as unknown as Record<symbol, [Match[]] | undefined>;
  if (!matchSymbols.has(prototype)) {
    const symbol = Object.getOwnPropertySymbols(prototype).find((each) => Array.isArray(hidden[each]?.[0]));
    matchSymbols.set(prototype, symbol);
  }
  const symbol = matchSymbols.get(prototype);
  return symbol ? hidden[symbol]![0] : [];
}
