import type { TenureError } from '../errors/tenure-error';
import type { Scope } from '../scope';

/** `Args` is what the framework gives a handler: its request and response, or its context. */
export interface ScopeOptions<Args extends unknown[]> {
  /** The name of each request's scope, for registrations with `in`. */
  readonly name?: string;
  /**
   * With `true`, a status under 400 closes the scope as `succeeded` before the client has its whole reply, and anything
   * else closes it as `failed`. A function says which statuses succeed. `false` states that nothing here commits.
   */
  readonly commit?: boolean | ((status: number) => boolean);
  /** Runs, and is awaited, before the handler: the place to `supply`. To refuse the request, throw or reply. */
  readonly setup?: (scope: Scope, ...args: Args) => unknown;
  /**
   * Gets the `DISPOSAL_FAILED` of a request's scope, unless that error replaces the reply. The default is the
   * container's `onWarning`.
   */
  readonly onError?: (error: TenureError, ...args: Args) => unknown;
  /**
   * After a hang-up, how many milliseconds to keep the scope for code whose end the framework cannot see. The default
   * is 30,000. It never closes the scope under a handler whose promise the framework gives.
   */
  readonly hangUpTimeout?: number;
}
