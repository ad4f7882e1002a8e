import type { IRoute, NextFunction, Request, RequestHandler } from 'express';
import type { Scope } from '../scope';
import { isGone } from './node-reply/connection';
import { beforeAssignment } from './node-reply/intercept';
import type { NodeReply } from './node-reply/reply';

const followed = new WeakSet<NodeReply>();

/**
 * Puts the scope on the request, until the request leaves the router or the route that opened it. Each router sets
 * `req.next` as the request enters, and puts the old one back as it leaves.
 */
export function followRouters(reply: NodeReply, request: Request, scope: Scope, opener: RequestHandler): void {
  const outerScope = request.scope as Scope | undefined;
  request.scope = scope;
  const route = request.route as IRoute | undefined;
  if (outerScope && route?.stack.some(({ handle }) => handle === opener)) restoreAfterRoute(request, scope, outerScope);
  if (followed.has(reply)) return;
  followed.add(reply);

  const scopeIn = new Map<NextFunction | undefined, Scope>();
  beforeAssignment(request, 'next', (router, previous) => {
    if (router === undefined) return void Promise.resolve().then(() => onLeftApp(reply));
    const scopeThere = scopeIn.get(router);
    if (scopeThere) request.scope = scopeThere;
    else scopeIn.set(previous, request.scope);
  });
}

function restoreAfterRoute(request: Request, scope: Scope, outerScope: Scope): void {
  const route: unknown = request.route;
  beforeAssignment(request, 'route', (nextRoute) => {
    if (nextRoute !== route && request.scope === scope) request.scope = outerScope;
  });
}

/** For an error in the middle of a reply, Express destroys the socket, and never ends the response. */
function onLeftApp({ visit, request, response }: NodeReply): void {
  if (response.headersSent && isGone(request, response)) visit.setWriting(false);
}
