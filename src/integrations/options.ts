import type { TenureError } from '../errors/tenure-error';
import type { Scope } from '../scope';

/** `Args` is what the framework gives a handler: its request and response, or its context. */
export interface ScopeOptions<Args extends unknown[]> {
  /** The name of each request's scope, for registrations with `in`. */
  readonly name?: string;
  /**
   * With `true`, the scope closes before the reply is completed: as `succeeded` if the status is under 400, and
   * otherwise as `failed`. Pass a function to choose which statuses succeed. `false` silences the `NOT_COMMITTED`
   * warning.
   */
  readonly commit?: boolean | ((status: number) => boolean);
  /** Awaited before the handler. Call `scope.supply` here. To refuse the request, throw or send a reply. */
  readonly setup?: (scope: Scope, ...args: Args) => unknown;
  /**
   * Gets the `DISPOSAL_FAILED` of a request's scope, unless that error replaces the reply. The default is the
   * container's `onWarning`.
   */
  readonly onError?: (error: TenureError, ...args: Args) => unknown;
  /**
   * How many milliseconds to keep the scope open after the client disconnects, if the framework cannot tell when the
   * request's code has finished. The default is 30,000. Fastify, Hono and Koa wait for an async handler without limit.
   */
  readonly hangUpTimeout?: number;
}
