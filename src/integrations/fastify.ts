import type { FastifyPluginCallback, FastifyReply, FastifyRequest, RouteHandlerMethod } from 'fastify';
import { invalidArgument } from '../errors/tenure-error';
import type { Scope } from '../scope';
import { isWebStream, watchBody, watchReply, whenOver } from './node-reply';
import type { ScopeOptions } from './options';
import { visitOpener, type Visit } from './visit';

declare module 'fastify' {
  interface FastifyRequest {
    /** This request's scope, from `requestScope`. */
    scope: Scope;
  }
}

export type RequestScopeOptions = ScopeOptions<[request: FastifyRequest, reply: FastifyReply]>;

interface Progress {
  readonly visit: Visit;
  /** Whether a payload has reached the `onSend` hooks. */
  sending: boolean;
  payload: unknown;
}

const progressOf = new WeakMap<FastifyRequest, Progress>();
const watchedHandlers = new WeakSet<RouteHandlerMethod>();

/**
 * A plug-in that gives each request a scope, as `request.scope`, and closes it when the handler has ended and the
 * reply is over. Await its registration: Fastify shows a plug-in only the routes that are added after it has loaded.
 */
export function requestScope(container: Scope, options?: RequestScopeOptions): FastifyPluginCallback {
  const open = visitOpener(container, options);
  const plugin: FastifyPluginCallback = (app, _options, loaded) => {
    if (app.hasRequestDecorator('scope')) {
      return loaded(
        invalidArgument(
          'Requests here already have a "scope".',
          'Register requestScope() once for the app, or once in each of several sibling plug-ins.',
        ),
      );
    }
    app.decorateRequest('scope');
    app.addHook('onRoute', (route) => {
      if (!watchedHandlers.has(route.handler)) route.handler = watchHandler(route.handler);
    });
    app.addHook('onRequest', (request, reply, done) => {
      const visit = open(request, reply);
      const progress: Progress = { visit, sending: false, payload: undefined };
      progressOf.set(request, progress);
      request.scope = visit.scope;
      watchReply(visit, request.raw, reply.raw, () => isWebStream(progress.payload));
      const release = visit.hold();
      if (options?.setup) releaseIfStranded(reply, release);
      // A request that `setup` has answered must not reach the handler, even while slow hooks delay that answer.
      visit.run(() => progress.sending || done(), release).catch(done);
    });
    app.addHook('onError', (request, _reply, error, done) => {
      progressOf.get(request)?.visit.fail(error);
      done();
    });
    app.addHook('onSend', (request, _reply, payload, done) => {
      const progress = progressOf.get(request);
      if (progress) {
        progress.sending = true;
        progress.payload = payload;
        progress.visit.setWriting(true);
        watchBody(progress.visit, payload);
      }
      done();
    });
    loaded();
  };
  // What fastify-plugin would set. The first lets the hooks reach the routes of the app that registers this.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'tenure-di',
    [Symbol.for('plugin-meta')]: { name: 'tenure-di', fastify: '5.x' },
  });
}

/** No hook runs when a handler ends, so the handler is wrapped, to hold the scope until its promise settles. */
function watchHandler(handler: RouteHandlerMethod): RouteHandlerMethod {
  const watched: RouteHandlerMethod = function (request, reply) {
    const progress = progressOf.get(request);
    if (progress === undefined) return handler.call(this, request, reply);
    const { visit } = progress;
    const release = visit.hold();
    const wasAwaited = releaseIfStranded(reply, release);
    let result: unknown;
    try {
      result = handler.call(this, request, reply);
    } catch (error) {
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
          if (payload === undefined && !progress.sending && !reply.sent && !wasAwaited()) visit.setWriting(false);
        },
        (error) => visit.fail(error),
      )
      .then(release, release);
    return promise;
  };
  watchedHandlers.add(watched);
  return watched;
}

/**
 * A reply is a thenable that never settles if the client leaves before it is sent, which strands an async function
 * that returns or awaits it. Such a function gives up its hold, and is waited for like one that uses callbacks.
 * Returns a function that tells whether the reply was awaited.
 */
function releaseIfStranded(reply: FastifyReply, release: () => void): () => boolean {
  let awaited = false;
  const then = reply.then.bind(reply);
  reply.then = (fulfilled, rejected) => {
    awaited = true;
    let resumed = false;
    // Fastify decides within a tick of the response's closing.
    whenOver(reply.request.raw, reply.raw, () => setImmediate(() => resumed || release()));
    then(
      () => {
        resumed = true;
        fulfilled();
      },
      rejected &&
        ((error) => {
          resumed = true;
          rejected(error);
        }),
    );
  };
  return () => awaited;
}
