import { kindOf, summarize } from '../../errors/names';
import { invalidArgument, TenureError } from '../../errors/tenure-error';
import { closingOf } from '../../ownership/closing';
import type { Outcome } from '../../registration/products';
import { OWNER, type Scope } from '../../scope';
import type { ScopeOptions } from '../options';
import { warn } from '../scopes';
import { notCommitted, outcomeTakers } from './not-committed';

/** What one call of `requestScope` was given, and what it remembers between requests. */
export interface Mount<Args extends unknown[] = never> extends ScopeOptions<Args> {
  readonly container: Scope;
  readonly hangUpTimeout: number;
  /** The keys that `NOT_COMMITTED` has named. */
  readonly warnedOf: Set<string>;
}

/** The scope that one `requestScope` opened for one request. A request has several if they are nested. */
export class Layer {
  readonly scope: Scope;
  readonly #args: never;

  constructor(
    readonly mount: Mount,
    args: unknown[],
  ) {
    this.#args = args as never;
    try {
      this.scope = mount.container.createScope(mount.name);
    } catch (error) {
      throw error instanceof TenureError && error.code === 'SCOPE_DISPOSED' ? unavailable(error) : error;
    }
  }

  get commits(): boolean {
    return Boolean(this.mount.commit);
  }

  /** Gives what `setup` returned. */
  async setUp(): Promise<unknown> {
    try {
      return await this.mount.setup?.(this.scope, ...this.#args);
    } catch (cause) {
      throw asError(cause, "A request's setup");
    }
  }

  /** Whether `commit` lets a reply with this status succeed. */
  accepts(status: number): boolean {
    const { commit } = this.mount;
    if (typeof commit !== 'function') return !commit || status < 400;
    const answer: unknown = commit(status);
    if (typeof (answer as PromiseLike<unknown> | undefined)?.then !== 'function') return Boolean(answer);
    throw invalidArgument('The "commit" of requestScope() returned a promise.', 'Return true or false.');
  }

  /** Closes the scope, and gives its `DISPOSAL_FAILED` if it has one. `lookedGood` is what the client was told. */
  async close(outcome: Outcome | undefined, lookedGood: boolean): Promise<TenureError | undefined> {
    const { commit, container, warnedOf } = this.mount;
    const suspect = lookedGood && outcome === undefined && commit === undefined;
    const takers = suspect ? outcomeTakers(this.scope[OWNER]) : [];
    try {
      await this.scope.dispose(outcome && { outcome });
    } catch (error) {
      return error as TenureError;
    }
    const unnamed = takers.filter((name) => !warnedOf.has(name) && warnedOf.add(name));
    if (unnamed.length > 0) warn(container, notCommitted(unnamed));
    return undefined;
  }

  /** Changes the outcome of a closing that is still waiting for a lease. Once disposers run, it is too late. */
  spoil(outcome: Outcome): void {
    if (this.scope[OWNER].closing && !this.scope.disposed) this.scope.dispose({ outcome }).catch(() => {});
  }

  /** After `close`: an error if the scope should have succeeded, but something else closed it first. */
  missedCommit(): TenureError | undefined {
    const owner = this.scope[OWNER];
    if (!this.commits || closingOf(owner)!.outcome.status === 'succeeded') return undefined;
    if (closingOf(owner)!.isForced) return unavailable(owner.disposedError());
    return new TenureError(
      'SCOPE_DISPOSED',
      'A good reply was not sent, because the scope of its request had closed without succeeding.',
      "With commit, let requestScope() close the scope, or close it with { outcome: { status: 'succeeded' } }.",
    );
  }

  async report(error: TenureError): Promise<void> {
    const { onError, container } = this.mount;
    if (onError === undefined) return warn(container, error);
    try {
      await onError(error, ...this.#args);
    } catch (cause) {
      const problem = `The onError of requestScope() failed: ${summarize(cause)}`;
      const fix = 'Mend it; "cause" is what it threw, and "errors" holds what it was given.';
      warn(container, new TenureError('DISPOSAL_FAILED', problem, fix, { cause, errors: [error] }));
    }
  }
}

/** A framework would read a thrown `undefined`, or Express the string 'route', as leave to go on. */
export function asError(thrown: unknown, thrower: string): Error {
  if (typeof thrown === 'object' && thrown !== null) return thrown as Error;
  return new TenureError('CONSTRUCTION_FAILED', `${thrower} threw ${kindOf(thrown)}.`, 'Throw an Error.', {
    cause: thrown,
  });
}

/** The container is shutting down. Express, Fastify and Koa take the status from the error; Hono asks for a response. */
function unavailable(error: TenureError): TenureError {
  const getResponse = (): Response => new Response('Service Unavailable', { status: 503 });
  return Object.assign(error, { statusCode: 503, getResponse });
}
