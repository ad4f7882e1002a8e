import type { FastifyInstance, FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import { invalidArgument } from '../errors/tenure-error';
import type { Scope } from '../scope';
import { watchRoutes } from './fastify-handlers';
import { enterPlugin } from './fastify-nesting';
import { Progress } from './fastify-progress';
import { watchSetup } from './fastify-setup';
import { isCancellation } from './node-reply/sources';
import type { ScopeOptions } from './options';
import { mount, unsupportedVersion } from './request/mount';

declare module 'fastify' {
  interface FastifyRequest {
    /** This request's scope, from `requestScope`. */
    scope: Scope;
  }
}

export type RequestScopeOptions = ScopeOptions<[request: FastifyRequest, reply: FastifyReply]>;

const instances = new WeakSet<FastifyInstance>();

/**
 * A plug-in that gives each request a scope, as `request.scope`. The scope closes when the handler and the reply have
 * finished, or with `commit` just before the reply ends. Await `register` before you add routes: the scope can wait
 * only for the handlers of routes that are added afterwards.
 */
export function requestScope(container: Scope, options?: RequestScopeOptions): FastifyPluginCallback {
  const open = mount(container, options);
  const plugin: FastifyPluginCallback = (app, _options, loaded) => {
    if (!/^5\./.test(app.version)) return loaded(unsupportedVersion('Fastify', '5'));
    const isNested = hasParentWithScope(app);
    if (instances.has(app) || (!isNested && app.hasRequestDecorator('scope'))) {
      const fix = 'Register requestScope() once for the app, and at most once more in each plug-in.';
      return loaded(invalidArgument('Requests here already have a "scope".', fix));
    }
    instances.add(app);
    if (!isNested) watchRequests(app);

    app.addHook('onRequest', (request, reply, done) => {
      const { visit, layer, repeated } = open(request, reply);
      if (isNested) enterPlugin(app, request, layer.scope);
      request.scope = layer.scope;
      if (repeated) return done();
      const progress = Progress.begin(visit, reply);
      const settles = layer === visit.committer;
      if (settles) progress.closeGate();
      const release = visit.hold();
      const wasRefused = layer.mount.setup && watchSetup(progress, release);
      const setUpAndGoOn = async (): Promise<void> => {
        await layer.setUp();
        if (wasRefused?.()) return;
        if (settles) progress.keepHeaders();
        done();
      };
      visit.run(setUpAndGoOn, release).catch(done);
    });
    loaded();
  };
  // What fastify-plugin would set. The first lets the hooks reach the routes of the app that registers this.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'tenure-di',
    [Symbol.for('plugin-meta')]: { name: 'tenure-di' },
  });
}

/** A plug-in's instance inherits from that of its parent. */
function hasParentWithScope(app: object): boolean {
  const parent = Object.getPrototypeOf(app) as FastifyInstance | null;
  return parent !== null && (instances.has(parent) || hasParentWithScope(parent));
}

/** The hooks that serve all of a request's scopes. A nested plug-in inherits them. */
function watchRequests(app: FastifyInstance): void {
  app.decorateRequest('scope');
  watchRoutes(app);
  app.addHook('onError', (request, _reply, error, done) => {
    Progress.of(request)?.visit.fail(isCancellation(error) ? undefined : error);
    done();
  });
  app.addHook('onSend', (request, _reply, payload, done) => {
    Progress.of(request)?.send(payload);
    done();
  });
}
