import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Scope } from '../scope';
import { hiddenValue } from './node-reply/intercept';

type Hook = (...args: unknown[]) => unknown;
type HookName = (typeof EARLY_HOOKS | typeof LATE_HOOKS)[number];
type Hooks = Record<HookName, Hook[] | null>;

/** Its prototype is the handler that gets what this one throws. */
interface ErrorHandler {
  readonly func?: Hook;
}

/** Fastify's record of a route. Its hooks are those of its instance, bound and in order, and then the route's own. */
interface Route extends Hooks {
  readonly server: FastifyInstance;
  errorHandler: ErrorHandler;
}

interface Scopes {
  readonly outermost: Scope;
  readonly ofPlugins: Map<object, Scope>;
}

const EARLY_HOOKS = ['onRequest', 'preParsing', 'preValidation', 'preHandler'] as const;
/** These can run beside the handler, which must get its own scope back as soon as they pause. */
const LATE_HOOKS = ['preSerialization', 'onSend', 'onResponse', 'onError', 'onTimeout', 'onRequestAbort'] as const;

const scopesOf = new WeakMap<FastifyRequest, Scopes>();
const wrappedRoutes = new WeakSet<Route>();

/**
 * Notes the scope of a nested plug-in, before it is put on the request. The plug-in's routes inherit the hooks and the
 * error handlers of its parents, and each of those is shown the scope of the instance that added it.
 */
export function enterPlugin(plugin: FastifyInstance, request: FastifyRequest, scope: Scope): void {
  if (!scopesOf.has(request)) scopesOf.set(request, { outermost: request.scope, ofPlugins: new Map() });
  scopesOf.get(request)!.ofPlugins.set(plugin, scope);
  const route = hiddenValue<Route>(request, 'fastify.context');
  if (route === undefined || wrappedRoutes.has(route)) return;
  wrappedRoutes.add(route);
  const instances = lineageOf(route.server);
  for (const name of EARLY_HOOKS) wrapHooks(route, name, instances, true);
  for (const name of LATE_HOOKS) wrapHooks(route, name, instances, false);
  route.errorHandler = wrapErrorHandlers(route.errorHandler, instances);
}

/** The instance and its parents, outermost first. */
function lineageOf(instance: object): object[] {
  return hooksOf(instance) ? [...lineageOf(Object.getPrototypeOf(instance) as object), instance] : [];
}

function hooksOf(instance: object): Hooks | undefined {
  return hiddenValue(instance, 'fastify.hooks');
}

/** The instances down to the first that passes the test, or all of them. */
function downTo(instances: object[], test: (instance: object) => boolean): object[] {
  return instances.slice(0, instances.findIndex(test) + 1 || undefined);
}

/** Replaces them in place, since Fastify is already going through the `onRequest` hooks. */
function wrapHooks(route: Route, name: HookName, instances: object[], isEarly: boolean): void {
  const added = hooksOf(route.server)![name]!;
  route[name]?.forEach((hook, index, hooks) => {
    // A parent and its plug-in may each have added the same function.
    const count = (list: Hook[]): number => list.filter((each) => each === added[index]).length;
    const earlier = count(added.slice(0, index));
    const owners = downTo(instances, (instance) => count(hooksOf(instance)![name]!) > earlier);
    hooks[index] = (...args) => callIn(owners, args[0] as FastifyRequest, hook, args, isEarly);
  });
}

/** Makes a copy, since other routes share the original. */
function wrapErrorHandlers(handler: ErrorHandler, instances: object[]): ErrorHandler {
  const { func } = handler;
  if (func === undefined) return handler;
  const owners = downTo(instances, (instance) => {
    const last = hiddenValue<ErrorHandler>(instance, 'fastify.errorHandler');
    return last === handler || Object.prototype.isPrototypeOf.call(handler, last!);
  });
  const next = wrapErrorHandlers(Object.getPrototypeOf(handler) as ErrorHandler, instances);
  const wrapped: Hook = (...args) => callIn(owners, args[1] as FastifyRequest, func, args, false);
  return Object.assign(Object.create(next) as ErrorHandler, handler, { func: wrapped });
}

/** Calls the hook with the innermost scope of `owners` on the request. An early hook keeps that scope until it ends. */
function callIn(owners: object[], request: FastifyRequest, hook: Hook, args: unknown[], isEarly: boolean): unknown {
  const scopes = scopesOf.get(request);
  const own = scopes && owners.reduce<Scope>((outer, owner) => scopes.ofPlugins.get(owner) ?? outer, scopes.outermost);
  const previous = request.scope;
  if (own === undefined || own === previous) return hook(...args);

  let isShown = true;
  const restore = (): void => {
    if (isShown) request.scope = previous;
    isShown = false;
  };
  const done = args.at(-1);
  if (typeof done === 'function')
    args[args.length - 1] = (...given: unknown[]) => (restore(), (done as Hook)(...given));
  request.scope = own;
  try {
    const result = hook(...args);
    if (!isEarly) restore();
    else if (result instanceof Promise) result.then(restore, restore);
    return result;
  } catch (error) {
    restore();
    throw error;
  }
}
