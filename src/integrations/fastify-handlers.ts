import type { FastifyInstance, RouteOptions } from 'fastify';
import { Progress } from './fastify-progress';
import { hiddenValue } from './node-reply/intercept';

/** Takes `request, reply`, or under @fastify/websocket `socket, request`. */
type Handler = (this: unknown, first: object, second: object) => unknown;

interface Route {
  handler: Handler;
  wsHandler?: Handler;
  readonly websocket?: boolean;
}

const watchedHandlers = new WeakSet<Handler>();

/** No hook runs when a handler ends, so each handler is wrapped, to hold the scope until its promise settles. */
export function watchRoutes(app: FastifyInstance): void {
  app.addHook('onRoute', (options: RouteOptions) => {
    const route = options as Route;
    route.handler = watch(route.handler);
  });
  // The `onRoute` hook of @fastify/websocket hides a socket's handler, so this one must run before it.
  hiddenValue<{ onRoute: unknown[] }>(app, 'fastify.hooks')?.onRoute.unshift((route: Route) => {
    if (route.websocket) route.handler = watch(route.handler);
    if (typeof route.wsHandler === 'function') route.wsHandler = watch(route.wsHandler);
  });
}

function watch(handler: Handler): Handler {
  if (watchedHandlers.has(handler)) return handler;
  const watched: Handler = function (first, second) {
    const progress = Progress.of(first) ?? Progress.of(second);
    const run = (): unknown => handler.call(this, first, second);
    return progress ? runHeld(progress, run) : run();
  };
  watchedHandlers.add(watched);
  return watched;
}

function runHeld(progress: Progress, run: () => unknown): unknown {
  const { visit, reply } = progress;
  const release = visit.hold();
  progress.releaseIfStranded(release);
  let result: unknown;
  try {
    result = run();
  } catch (error) {
    visit.fail(error);
    release();
    throw error;
  }
  if (result === reply || typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then !== 'function') {
    release();
    return result;
  }
  // Fastify gets this promise too, since a query builder would run again for a second call of its `then`.
  const promise = Promise.resolve(result);
  promise
    .then(
      (payload) => {
        // After a hang-up, Fastify never ends the response of a handler that gave nothing.
        if (payload === undefined && !progress.sending && !reply.sent && !progress.awaited) visit.setWriting(false);
      },
      (error) => visit.fail(error),
    )
    .then(release, release);
  return promise;
}
