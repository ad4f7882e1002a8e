import type { Context } from 'hono';
import type { Scope } from '../../scope';
import type { Route } from './handlers';

/** One `requestScope` that a request has passed. */
export interface Place {
  /** Where the app that uses it is mounted. */
  readonly basePath: string;
  /** What `c.var.scope` is there. Middleware may have put a scope of its own in place of the request's. */
  scope: Scope;
}

/** Keeps `c.var.scope` at the scope of the app whose code is running. Hono has one context for all nested apps. */
export class Nesting {
  current: Place | undefined;
  readonly #places: Place[] = [];

  constructor(private readonly context: Context) {}

  enter(scope: Scope, route: Route | undefined): Place {
    const place = { basePath: route?.basePath ?? '/', scope };
    this.#places.push(place);
    this.show(place);
    return place;
  }

  /** The innermost place that the route's app is in. With no route, that of the outermost app's own handlers. */
  placeOf(route: Route = this.#places[0]): Place {
    const path = withSlash(route.basePath ?? '/');
    return this.#places.filter(({ basePath }) => path.startsWith(withSlash(basePath))).at(-1) ?? this.#places[0];
  }

  show(place: Place): void {
    if (place === this.current) return;
    if (this.current) this.current.scope = this.context.get('scope');
    this.current = place;
    this.context.set('scope', place.scope);
  }
}

function withSlash(path: string): string {
  return path.endsWith('/') ? path : `${path}/`;
}
