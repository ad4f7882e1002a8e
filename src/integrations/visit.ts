import { runtimeOf } from '../build/instances';
import { checkFields, DURATION, FUNCTION, NAME, rules } from '../errors/arguments';
import { kindOf, summarize } from '../errors/names';
import { invalidArgument, TenureError } from '../errors/tenure-error';
import { startTimer } from '../ownership/sweep';
import type { Outcome } from '../registration/products';
import { scopeAdvice } from '../registration/registry';
import { OWNER, type Scope } from '../scope';
import type { ScopeOptions } from './options';
import { checkScope, warn } from './scopes';

const OPTIONS = rules({ name: NAME, setup: FUNCTION, onError: FUNCTION, hangUpTimeout: DURATION });
const DEFAULT_HANG_UP_TIMEOUT = 30_000;

/** A `stalled` reply has no reader: the client has left, or the runtime has yet to ask for the body. */
type ReplyState = 'open' | 'sent' | 'stalled';

/**
 * One request's stay on the server. It decides when the scope closes: never while a hold is out, and then once the
 * reply is sent, or has stalled and whatever writes it has stopped or run out of time.
 */
export class Visit {
  /** Settles, and never rejects, once the scope has closed and its errors are reported. */
  readonly closed: Promise<void>;
  #close: (() => void) | undefined;
  #failure: Outcome | undefined;
  #holds = 0;
  #reply: ReplyState = 'open';
  #writing = true;
  #cancelTimer: (() => void) | undefined;
  #watchesScope = false;

  constructor(
    readonly scope: Scope,

    private readonly setup: () => unknown,
    private readonly hangUpTimeout: number,
    report: (error: TenureError) => Promise<void>,
  ) {
    this.closed = new Promise((resolve) => {
      this.#close = () => resolve(scope.dispose(this.#failure && { outcome: this.#failure }).catch(report));
    });
  }

  /** Keeps the scope open, with no time limit, until the function that it returns is called. */
  hold(): () => void {
    let held = true;
    this.#holds++;
    this.#review();
    return () => {
      if (!held) return;
      held = false;
      this.#holds--;
      this.#review();
    };
  }

  /** Runs `setup`, then `next`, under one hold. What either throws becomes the outcome, and is thrown on. */
  async run(next: () => unknown, release = this.hold()): Promise<void> {
    try {
      await this.#setUp();
      await next();
    } catch (error) {
      this.fail(error);
      throw error;
    } finally {
      release();
    }
  }

  /** Makes the outcome `failed`. The first error is the one that disposers see. */
  fail(error?: unknown): void {
    if (this.#failure?.error !== undefined) return;
    this.#failure = error === undefined ? { status: 'failed' } : { status: 'failed', error };
  }

  setReply(state: ReplyState): void {
    if (this.#reply === 'sent') return;
    this.#reply = state;
    this.#review();
  }

  /** States whether code that no hold covers may still be producing the reply. At first it may. */
  setWriting(writing: boolean): void {
    this.#writing = writing;
    this.#review();
  }

  async #setUp(): Promise<void> {
    try {
      await this.setup();
    } catch (cause) {
      if (typeof cause === 'object' && cause !== null) throw cause;
      // A framework would read `undefined`, or Express 'route', as leave to go on.
      throw new TenureError('CONSTRUCTION_FAILED', `A request's setup threw ${kindOf(cause)}.`, 'Throw an Error.', {
        cause,
      });
    }
  }

  #review(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    if (this.#close === undefined || this.#holds > 0 || this.#reply === 'open') return;
    // Never at once: the code that ended the reply, and its listeners, may have a few more lines to run.
    if (this.#reply === 'sent') queueMicrotask(() => this.#closeIfUnheld());
    else if (!this.#writing || this.scope.disposed) this.#cancelTimer = startTimer(0, () => this.#closeIfUnheld());
    else this.#awaitWriter();
  }

  #awaitWriter(): void {
    this.#cancelTimer = startTimer(this.hangUpTimeout, () => {
      this.fail(
        new TenureError(
          'TIMEOUT',
          `A reply had no reader for ${this.hangUpTimeout} ms, and was not ended.`,
          'End the response when the client leaves, or raise hangUpTimeout.',
        ),
      );
      this.#closeIfUnheld();
    });
    if (this.#watchesScope) return;
    this.#watchesScope = true;
    // If someone else closes the scope, the timer must not keep the process alive.
    this.scope.defer(() => this.#review());
  }

  #closeIfUnheld(): void {
    const close = this.#close;
    if (this.#holds > 0 || close === undefined) return;
    this.#close = undefined;
    close();
  }
}

/** Checks the arguments of `requestScope`, and gives the function that opens each request's scope. */
export function visitOpener<Args extends unknown[]>(
  container: Scope,
  options: ScopeOptions<Args> | undefined,
): (...args: Args) => Visit {
  checkScope('The first argument of requestScope()', container);
  checkFields(options, OPTIONS);
  const { name, setup, onError, hangUpTimeout = DEFAULT_HANG_UP_TIMEOUT } = options ?? {};
  const { scopes } = runtimeOf(container[OWNER]).registry;
  if (name !== undefined && scopes?.includes(name) === false) {
    throw invalidArgument(`There is no scope named "${name}".`, scopeAdvice(scopes));
  }

  const report = async (error: TenureError, args: Args): Promise<void> => {
    if (onError === undefined) return warn(container, error);
    try {
      await onError(error, ...args);
    } catch (cause) {
      const problem = `The onError of requestScope() failed: ${summarize(cause)}`;
      const fix = 'Mend it; "cause" is what it threw, and "errors" holds what it was given.';
      warn(container, new TenureError('DISPOSAL_FAILED', problem, fix, { cause, errors: [error] }));
    }
  };

  return (...args) => {
    const scope = openScope(container, name);
    return new Visit(
      scope,
      () => setup?.(scope, ...args),
      hangUpTimeout,
      (error) => report(error, args),
    );
  };
}

function openScope(container: Scope, name: string | undefined): Scope {
  try {
    return container.createScope(name);
  } catch (error) {
    // The container is shutting down. Express, Fastify and Koa take the reply's status from the error.
    if (error instanceof TenureError && error.code === 'SCOPE_DISPOSED') Object.assign(error, { statusCode: 503 });
    throw error;
  }
}
