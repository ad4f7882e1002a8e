import { ADVICE } from '../errors/flags';
import { nameOf, summarize } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Outcome } from '../registration/products';
import { callDisposer, isThenable } from './disposer';
import type { Entry, Usage } from './entry';
import type { Owner, PrivateScope } from './owner';
import type { TraceEnd } from './settings';
import type { Source } from './source';
import { Wait, type Limitable } from './wait';

export interface Failure {
  readonly source: Source | undefined;
  readonly error: unknown;
}

/** The closing of a scope that a disposal has come to. */
export interface InnerClosing extends Limitable {
  readonly isFinished: boolean;
  readonly failures: readonly Failure[] | undefined;
  join(): Promise<void>;
}

/**
 * Disposes entries one at a time: the last step of a `Closing`, and all of a `Rollback`. It stays on its caller's stack
 * until a disposer returns a promise.
 */
export abstract class Disposal {
  /** What the entry that is being disposed still uses, though it has left its owner's list. */
  current: Usage | undefined = undefined;
  /** The entry whose disposer has returned a promise, until that settles or times out. */
  private awaitedEntry: Entry | undefined = undefined;
  private waitingFor: Limitable | undefined = undefined;

  constructor(
    /** What the next disposer is told. */
    public outcome: Outcome,
    public timeout: number | undefined,
    /** Whether to prefer `[Symbol.dispose]`. It turns false once the loop has had to wait for an entry. */
    public prefersSync: boolean,
  ) {}

  /** The next entry to dispose, a promise of when to ask again, or `undefined` at the end. */
  protected abstract next(): Entry | Promise<void> | undefined;
  protected abstract finish(): void;
  protected abstract record(failure: Failure, owner: Owner): void;
  /** Starts to close an owner as part of this disposal, unless it has begun already. */
  protected abstract startClosing(owner: Owner, outcome: Outcome | undefined): InnerClosing;

  /** Bounds this wait and all later ones. The tightest bound wins. */
  limit(timeout: number): void {
    this.timeout = Math.min(timeout, this.timeout ?? Infinity);
    this.limitWait(timeout);
  }

  fail(failure: Failure, owner: Owner): void {
    this.markFailed(failure.error);
    this.record(failure, owner);
  }

  /** Later disposers are told `failed`, with the first error. */
  markFailed(error: unknown): void {
    if (this.outcome.status !== 'failed') this.outcome = Object.freeze({ status: 'failed', error });
  }

  protected run(): void {
    for (let next = this.next(); next !== undefined; next = this.next()) {
      const isWaiting = next instanceof Promise ? this.resumeAfter(next) : this.dispose(next);
      if (isWaiting) return void (this.prefersSync = false);
    }
    this.current = this.waitingFor = undefined;
    this.finish();
  }

  /** Resolves when `begin`'s callback is called, or else after `onTimeout`. */
  protected wait(
    begin: (done: () => void) => void,
    onTimeout: (timeout: number) => void,
    timeout = this.timeout,
  ): Promise<void> {
    return new Promise((resolve) => {
      const wait = new Wait((after) => resolve(onTimeout(after)));
      this.waitFor(wait, timeout);
      begin(() => wait.end() && resolve());
    });
  }

  /**
   * Closes the owners, all at once, and takes over their failures. Each gets our timeout for its own waits. One timer
   * over them all could fire while they are still at work, with our instances in use.
   */
  protected closeAll(owners: Owner[], outcome: Outcome | undefined): Promise<void> | undefined {
    const closings: InnerClosing[] = [];
    // Not `map`, whose two extra frames for each nested scope would overflow the stack.
    for (const owner of owners) closings.push(this.startClosing(owner, outcome));
    const collect = (): void => {
      this.waitingFor = undefined;
      closings.forEach(({ failures }, i) => failures?.forEach((failure) => this.fail(failure, owners[i])));
    };
    const unfinished = closings.filter((closing) => !closing.isFinished);
    if (unfinished.length === 0) return void collect();
    this.waitFor({ limit: (timeout) => unfinished.forEach((closing) => closing.limit(timeout)) }, this.timeout);
    return Promise.all(unfinished.map((closing) => closing.join())).then(collect);
  }

  private waitFor(wait: Limitable, timeout: number | undefined): void {
    this.waitingFor = wait;
    if (timeout !== undefined) this.limitWait(timeout);
  }

  private limitWait(timeout: number): void {
    const entry = this.awaitedEntry;
    // Few disposers are given a timeout, so their `Wait` is made only then.
    if (entry) this.waitingFor ??= new Wait((after) => this.goOnAfter(entry, true, slowDisposer(entry.source, after)));
    this.waitingFor?.limit(timeout);
  }

  private resumeAfter(waiting: Promise<void> | undefined): boolean {
    void waiting?.then(() => this.run());
    return waiting !== undefined;
  }

  /** Gives true if the disposal must wait, in which case it has been arranged to go on afterwards. */
  private dispose(entry: Entry): boolean {
    const scope = entry.extras?.scope;
    if (scope !== undefined) return this.resumeAfter(this.closePrivate(scope, entry));
    const { value, disposer, owner, source } = entry;
    const traced = disposer === undefined ? undefined : owner.host.settings.tracer?.('dispose', source, owner);
    this.current = entry.usage;
    owner.countDisposerOnStack(1);
    try {
      entry.end();
      const result = disposer && callDisposer(disposer, value, this.outcome, this.prefersSync);
      if (isThenable(result)) {
        void this.awaitDisposer(entry, result, traced);
        return true;
      }
      traced?.(false);
    } catch (error) {
      traced?.(true);
      this.fail({ source, error }, owner);
    } finally {
      owner.countDisposerOnStack(-1);
    }
    return false;
  }

  private async awaitDisposer(entry: Entry, result: unknown, traced: TraceEnd | undefined): Promise<void> {
    this.awaitedEntry = entry;
    this.waitingFor = undefined;
    if (this.timeout !== undefined) this.limitWait(this.timeout);
    try {
      await result;
    } catch (error) {
      return this.goOnAfter(entry, true, error, traced);
    }
    this.goOnAfter(entry, false, undefined, traced);
  }

  /** A disposer has settled, or timed out. If it does both, the disposal goes on after the first. */
  private goOnAfter(entry: Entry, failed: boolean, error: unknown, traced?: TraceEnd): void {
    traced?.(failed);
    if (this.awaitedEntry !== entry) return failed ? warnOfLostError(entry.owner, entry.source, error) : undefined;
    this.waitingFor?.end?.();
    this.awaitedEntry = this.waitingFor = undefined;
    if (failed) this.fail({ source: entry.source, error }, entry.owner);
    this.run();
  }

  /** Ends an entry that stands for a private scope, and closes that scope if nothing else holds it. */
  private closePrivate(scope: PrivateScope, entry: Entry): Promise<void> | undefined {
    const { owner } = entry;
    const closes = scope.letGo(entry);
    owner.countDisposerOnStack(1);
    entry.end();
    // Two shared scopes that hold each other's handles must not wait for each other. The container waits for both.
    const shouldWait = closes && (!scope.couldDeadlockWith(owner) || this.startClosing(scope, this.outcome).isFinished);
    const waiting = shouldWait ? this.closeAll([scope], this.outcome) : undefined;
    owner.countDisposerOnStack(-1);
    if (waiting) this.current = { source: entry.source, parts: undefined, args: undefined };
    return waiting;
  }
}

function slowDisposer(source: Source, timeout: number): TenureError {
  const problem = `The disposer of ${nameOf(source.key)} took more than ${timeout} ms.`;
  return new TenureError('TIMEOUT', problem, ADVICE && 'Make it quicker, or allow more time.', { trail: [source] });
}

/** For an error that no caller is left to receive. The warning reads "<what> <the key of source> failed". */
export function warnOfLostError(owner: Owner, source: Source, cause: unknown, what = 'The disposer of'): void {
  owner.host.settings.warn(
    new TenureError(
      'DISPOSAL_FAILED',
      `${what} ${nameOf(source.key)} failed, and no caller was left to receive the error: ${summarize(cause)}`,
      ADVICE && 'See "cause", and handle the error where it is thrown.',
      { trail: [source], cause, errors: [cause] },
    ),
  );
}
