import type { Context, Middleware, Next } from 'koa';
import type { Scope } from '../scope';
import { http2StreamOf } from './node-reply/connection';
import { beforeAssignment } from './node-reply/intercept';
import type { NodeReply } from './node-reply/reply';
import { isNodeStream } from './node-reply/sources';

/** Where one request is in the app's own list of middleware. */
interface Position {
  readonly reply: NodeReply;
  /** The scope that the rest of that list gets. A router's or a mounted app's scope is not it. */
  scope: Scope;
  /** The `next` of the entry that is running. */
  next: Next | undefined;
}

/** What @koa/router and koa-router put on the context. They set `router` just before they run the matched routes. */
interface Routed {
  router?: unknown;
  readonly matched?: unknown;
}

type Runner = (position: Position, context: Context, next: Next, run: () => unknown) => Promise<unknown>;

const positions = new WeakMap<Context, Position>();
const watched = new WeakSet<Middleware>();

/** Puts the scope on the context. Returns the function that gives the middleware further up its own scope back. */
export function enterStack(reply: NodeReply, context: Context, scope: Scope, next: Next): () => void {
  const position = positions.get(context);
  const outerScope = position && context.scope;
  if (position === undefined) {
    positions.set(context, { reply, scope, next: undefined });
    watchRoutes(context as Routed);
    beforeAssignment(context as Routed, 'router', () => watchRoutes(context as Routed));
  } else if (position.next === next) {
    position.scope = scope;
  }
  context.scope = scope;
  watchList(context.app.middleware, runInApp);
  return () => void (context.scope = outerScope ?? scope);
}

function watchRoutes({ matched }: Routed): void {
  if (!Array.isArray(matched)) return;
  for (const route of matched as ({ stack?: unknown } | undefined)[]) {
    if (Array.isArray(route?.stack)) watchList(route.stack as Middleware[], runHeld);
  }
}

/** Koa and its routers read their lists on each request, so an entry can be replaced in place. */
function watchList(list: Middleware[], runner: Runner): void {
  for (const [index, entry] of list.entries()) if (!watched.has(entry)) list[index] = watch(entry, runner);
}

/**
 * Middleware between ours and the handler can hide the handler: a time limit returns while it still runs, and error
 * middleware catches what it throws. A proxy keeps the entry's name and properties, which tools read.
 */
function watch(entry: Middleware, runner: Runner): Middleware {
  const proxy = new Proxy(entry, {
    apply(_entry, self, args: [Context, Next]): unknown {
      const run = (): unknown => Reflect.apply(entry, self, args);
      const position = positions.get(args[0]);
      return position ? runner(position, ...args, run) : run();
    },
  });
  watched.add(proxy);
  return proxy;
}

/** Middleware further up may replace a stream with one that compresses it, or drop it. */
export function watchStream({ sources, response }: NodeReply, body: unknown): void {
  if (!isNodeStream(body)) return;
  sources.watchBody(body);
  // Koa destroys a body when the response closes, and misses an HTTP/2 stream that has closed already.
  if (http2StreamOf(response)?.destroyed) body.destroy();
}

async function runInApp(position: Position, context: Context, next: Next, run: () => unknown): Promise<unknown> {
  const callerScope = context.scope;
  context.scope = position.scope;
  position.next = next;
  try {
    return await runHeld(position, context, next, run);
  } finally {
    context.scope = callerScope;
  }
}

async function runHeld({ reply }: Position, context: Context, _next: Next, run: () => unknown): Promise<unknown> {
  const { visit } = reply;
  const release = visit.hold();
  try {
    return await run();
  } catch (error) {
    if (visit.committer) visit.fail(error);
    throw error;
  } finally {
    watchStream(reply, context.body);
    release();
  }
}
