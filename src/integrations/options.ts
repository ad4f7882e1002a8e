import type { TenureError } from '../errors/tenure-error';
import type { Scope } from '../scope';

/** `Args` is what the framework gives a handler: its request and response, or its context. */
export interface ScopeOptions<Args extends unknown[]> {
  /** The name of each request's scope, for registrations with `in`. */
  readonly name?: string;
  /** Runs, and is awaited, before the handler: the place to `supply`. What it throws fails the request. */
  readonly setup?: (scope: Scope, ...args: Args) => unknown;
  /** Gets the `DISPOSAL_FAILED` of a request's scope. The default is the container's `onWarning`. */
  readonly onError?: (error: TenureError, ...args: Args) => unknown;
  /**
   * After a hang-up, how many milliseconds to keep the scope for code whose end the framework cannot see. The default
   * is 30,000. It never cuts short a handler whose promise the framework gives.
   */
  readonly hangUpTimeout?: number;
}
