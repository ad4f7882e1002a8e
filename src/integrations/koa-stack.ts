import type { Context, Middleware, Next } from 'koa';
import type { Scope } from '../scope';
import { http2StreamOf } from './node-reply/connection';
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

const positions = new WeakMap<Context, Position>();
const watched = new WeakSet<Middleware>();

/** Puts the scope on the context. Returns the function that gives the middleware further up its own scope back. */
export function enterStack(reply: NodeReply, context: Context, scope: Scope, next: Next): () => void {
  const position = positions.get(context);
  const outerScope = position && context.scope;
  if (position === undefined) positions.set(context, { reply, scope, next: undefined });
  else if (position.next === next) position.scope = scope;
  context.scope = scope;
  // Koa reads this list on each request, so an entry can be replaced in place.
  const { middleware } = context.app;
  for (const [index, entry] of middleware.entries()) if (!watched.has(entry)) middleware[index] = watch(entry);
  return () => void (context.scope = outerScope ?? scope);
}

/**
 * Middleware between ours and the handler can hide the handler: a time limit returns while it still runs, and error
 * middleware catches what it throws. A proxy keeps the entry's name and properties, which tools read.
 */
function watch(entry: Middleware): Middleware {
  const proxy = new Proxy(entry, {
    apply(_entry, self, args: [Context, Next]): unknown {
      const run = (): unknown => Reflect.apply(entry, self, args);
      const position = positions.get(args[0]);
      return position ? runEntry(position, ...args, run) : run();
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

async function runEntry(position: Position, context: Context, next: Next, run: () => unknown): Promise<unknown> {
  const { visit } = position.reply;
  const release = visit.hold();
  const callerScope = context.scope;
  context.scope = position.scope;
  position.next = next;
  try {
    return await run();
  } catch (error) {
    if (visit.committer) visit.fail(error);
    throw error;
  } finally {
    context.scope = callerScope;
    watchStream(position.reply, context.body);
    release();
  }
}
