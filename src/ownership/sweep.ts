import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Outcome } from '../registration/products';
import { callDisposer } from './disposers';
import { end, leadsBackTo, scopeToClose, warnOf } from './ending';
import type { Entry, Part, Source } from './entry';
import type { Owner } from './owner';

export interface Failure {
  readonly source: Source | undefined;
  readonly error: unknown;
}

/** Timers fire at once beyond this. */
const LONGEST_TIMER = 2 ** 31 - 1;

let disposersOnStack = 0;

function countDisposer(owner: Owner, change: number): void {
  disposersOnStack += change;
  owner.disposing += change;
}

/** Whether closing this owner would wait for the very disposer that is calling. */
export function isInsideDisposerOf(owner: Owner): boolean {
  return disposersOnStack > 0 && (owner.disposing > 0 || owner.subtree().some(({ disposing }) => disposing > 0));
}

export function startTimer(milliseconds: number, callback: () => void): () => void {
  if (milliseconds > LONGEST_TIMER) return () => undefined;
  const timer = setTimeout(callback, milliseconds);
  return () => clearTimeout(timer);
}

/** Disposes entries one at a time. It stays on the caller's stack until a disposer returns a promise. */
export abstract class Sweep {
  timeout: number | undefined = undefined;
  /** Whether to prefer `[Symbol.dispose]`. */
  sync = false;
  /** What the entry that is being disposed still uses, though it has left its owner's list. */
  currentSource: Source | undefined = undefined;
  currentParts: Part[] | undefined = undefined;
  currentArgs: readonly unknown[] | undefined = undefined;
  /** The source of the entry that is being waited for. */
  awaited: Source | undefined = undefined;
  /** Applies `timeout` to the wait in progress. */
  private arm: ((timeout: number) => void) | undefined = undefined;
  private armedWith: number | undefined = undefined;

  constructor(public outcome: Outcome) {}

  protected abstract next(): Entry | undefined;
  protected abstract finish(): void;
  protected abstract record(failure: Failure, owner: Owner): void;
  /** Starts to close an owner, as part of this sweep, unless it has begun already. */
  protected abstract close(owner: Owner, outcome: Outcome | undefined): void;

  /** Bounds this wait and all later ones. The tightest bound wins. */
  limit(timeout: number | undefined): void {
    if (timeout === undefined) return;
    this.timeout = Math.min(timeout, this.timeout ?? Infinity);
    if (this.arm && timeout < this.armedWith!) this.bound(this.arm, timeout);
  }

  fail(failure: Failure, owner: Owner): void {
    this.spoil(failure.error);
    this.record(failure, owner);
  }

  /** Later disposers see `failed`, with the first error. */
  spoil(error: unknown): void {
    if (this.outcome.status !== 'failed') this.outcome = Object.freeze({ status: 'failed', error });
  }

  /** What must end before the next entry is chosen. */
  protected held(): Promise<void> | undefined {
    return undefined;
  }

  protected run(): void {
    for (;;) {
      const held = this.held();
      if (held !== undefined) return this.resumeAfter(held, undefined);
      const entry = this.next();
      if (entry === undefined) break;
      const waiting = entry.extras?.scope === undefined ? this.dispose(entry) : this.closeBehind(entry);
      if (waiting !== undefined) return this.resumeAfter(waiting, entry.source);
    }
    this.currentSource = this.currentParts = this.currentArgs = undefined;
    this.finish();
  }

  /** Resolves when `begin`'s callback is called, or at the timeout, after `overrun`. */
  protected wait(
    begin: (done: () => void) => void,
    overrun: (timeout: number) => void,
    first = this.timeout,
  ): Promise<void> {
    return new Promise((resolve) => {
      const cancels: (() => void)[] = [];
      const done = (): void => {
        for (const cancel of cancels) cancel();
        if (this.arm === arm) this.arm = undefined;
        resolve();
      };
      const arm = (timeout: number): void => {
        const expire = (): void => {
          overrun(timeout);
          done();
        };
        cancels.push(startTimer(timeout, expire));
      };
      this.bound(arm, first);
      begin(done);
    });
  }

  private bound(arm: (timeout: number) => void, timeout: number | undefined): void {
    this.arm = arm;
    this.armedWith = timeout ?? Infinity;
    if (timeout !== undefined) arm(timeout);
  }

  /**
   * Closes the owners, all at once, and takes over their failures. They get our timeout instead of a timer over
   * them all: that one could fire while they are still at work, with our own instances in use.
   */
  protected closeAll(owners: Owner[], outcome: Outcome | undefined): Promise<void> | undefined {
    for (const owner of owners) this.close(owner, outcome);
    const collect = (): void => {
      this.arm = undefined;
      for (const owner of owners) for (const failure of owner.closing!.failures ?? []) this.fail(failure, owner);
    };
    const unfinished = owners.map((owner) => owner.closing!).filter((closing) => !closing.finished);
    if (unfinished.length === 0) return void collect();
    this.bound((timeout) => unfinished.forEach((closing) => closing.limit(timeout)), this.timeout);
    return Promise.all(unfinished.map((closing) => closing.join())).then(collect);
  }

  private resumeAfter(waiting: Promise<void>, source: Source | undefined): void {
    this.awaited = source;
    this.sync = false;
    void waiting.then(() => this.run());
  }

  private closeBehind(entry: Entry): Promise<void> | undefined {
    const scope = scopeToClose(entry);
    countDisposer(entry.owner, 1);
    end(entry);
    // Each would wait for the other. The container waits for the shared scope in any case.
    const isMutual = scope !== undefined && leadsBackTo(scope, entry.owner);
    if (isMutual) this.close(scope, this.outcome);
    const waiting = scope && (!isMutual || scope.closing!.finished) ? this.closeAll([scope], this.outcome) : undefined;
    countDisposer(entry.owner, -1);
    return waiting;
  }

  private dispose(entry: Entry): Promise<void> | undefined {
    const { value, disposer, owner, source } = entry;
    const traced = disposer === undefined ? undefined : owner.host.settings.tracer?.('dispose', source, owner);
    this.currentSource = source;
    this.currentParts = entry.parts;
    this.currentArgs = entry.extras?.args;
    countDisposer(owner, 1);
    try {
      end(entry);
      const result = disposer && callDisposer(disposer, value, this.outcome, this.sync);
      if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function')
        return this.awaitDisposer(entry, result, traced);
      traced?.(false);
    } catch (error) {
      traced?.(true);
      this.fail({ source, error }, owner);
    } finally {
      countDisposer(owner, -1);
    }
    return undefined;
  }

  private awaitDisposer(
    { source, owner }: Entry,
    result: unknown,
    traced: ((failed: boolean) => void) | undefined,
  ): Promise<void> {
    let late = false;
    return this.wait(
      (done) =>
        void Promise.resolve(result)
          .then(
            () => traced?.(false),
            (error: unknown) => {
              traced?.(true);
              if (late) warnOf(owner, source, error);
              else this.fail({ source, error }, owner);
            },
          )
          .then(done),
      (timeout) => {
        late = true;
        const problem = `The disposer of ${nameOf(source.key)} took more than ${timeout} ms.`;
        const error = new TenureError('TIMEOUT', problem, 'Make it quicker, or allow more time.', { trail: [source] });
        this.fail({ source, error }, owner);
      },
    );
  }
}
