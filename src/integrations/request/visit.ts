import { TenureError } from '../../errors/tenure-error';
import { startTimer } from '../../ownership/wait';
import type { Outcome } from '../../registration/products';
import { OWNER } from '../../scope';
import { Activity } from './activity';
import { asError, type Layer } from './layer';
import { afterThisTask, promiseTurns } from './timing';

/** A `stalled` reply has no reader: the client has left, or the runtime has yet to ask for the body. */
type ReplyState = 'open' | 'sent' | 'stalled';

export interface Settlement {
  /** What `isGood` said when the reply's status was fixed. */
  readonly good: boolean;
  /** Whether the framework's error handling can still answer. If not, a disposer's failure goes to `onError`. */
  readonly canAnswer: () => boolean;
  /** Set when the handler itself waits for the reply to go out, so that the reply cannot wait for the handler. */
  readonly ignoresHolds?: boolean;
}

const SUCCEEDED: Outcome = Object.freeze({ status: 'succeeded' });

/**
 * One request's stay on the server. It decides when the request's scopes close, and with what outcome: never while a
 * hold is out, and then once the reply is over and whatever writes it has stopped or run out of time. With `commit`,
 * the adapter calls `settle` to close them before the reply ends.
 */
export class Visit {
  /** Outermost first. */
  readonly layers: Layer[] = [];
  /** Settles, and never rejects, once the scopes have closed and their errors are reported. */
  readonly closed: Promise<void>;
  readonly #activity = new Activity(() => this.#review());
  #markClosed!: () => void;
  /** The layers before this index have yet to be closed. */
  #openLayers = 0;
  #settlement: Promise<unknown> | undefined;
  /** Set while `settle` waits for the handler. */
  #resumeSettling: (() => void) | undefined;
  readonly #reports: Promise<void>[] = [];
  #failure: Outcome | undefined;
  #lookedGood = false;
  #reply: ReplyState = 'open';
  #writing = true;
  #finished = false;
  #hurried = false;
  #watchesScope = false;
  #cancelTimer: (() => void) | undefined;

  constructor(first: Layer) {
    this.closed = new Promise((resolve) => (this.#markClosed = resolve));
    this.add(first);
  }

  /** The outermost layer with `commit`. It settles for itself and for all the layers inside it. */
  get committer(): Layer | undefined {
    return this.layers.find((layer) => layer.commits);
  }

  /** Whether `settle` has been called. A later reply, such as the error handler's, goes out as it is. */
  get settled(): boolean {
    return this.#settlement !== undefined;
  }

  /** Whether any of its scopes has begun to close, after which it takes no more layers. */
  get closing(): boolean {
    return this.#openLayers < this.layers.length;
  }

  get hangUpTimeout(): number {
    return Math.max(...this.layers.map(({ mount }) => mount.hangUpTimeout));
  }

  add(layer: Layer): void {
    this.#openLayers = this.layers.push(layer);
  }

  /** Keeps the scopes open, with no time limit, until the function that it returns is called. */
  hold(): () => void {
    return this.#activity.add({ depth: this.layers.length - 1 });
  }

  /**
   * Notes something that makes the body, until the function that it returns is called. After a hang-up it is given
   * `hangUpTimeout`. After a reply that was ended, it is waited for only while `outlivesReply` says so.
   */
  addSource(outlivesReply: () => boolean = () => false): () => void {
    return this.#activity.add({ depth: 0, outlivesReply });
  }

  /** Runs `work` under a hold. What it throws becomes the outcome, and is thrown on. */
  async run<T>(work: () => T, release = this.hold()): Promise<Awaited<T>> {
    try {
      return await work();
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
    if (this.settled) this.layers[this.#openLayers]?.spoil(this.#failure);
  }

  /** Whether a reply with this status, begun now, tells the client that its request has succeeded. */
  isGood(status: number): boolean {
    try {
      return this.#failure === undefined && this.layers.every((layer) => layer.accepts(status));
    } catch (error) {
      // The reply may look good to the client, so `settle` must stop it.
      this.fail(error);
      return true;
    }
  }

  /** Takes note of the status that the client gets. */
  setStatus(status: number): void {
    this.#lookedGood = status < 400;
    if (this.committer === undefined ? status >= 500 : !this.settled && !this.isGood(status)) this.fail();
  }

  setReply(state: ReplyState): void {
    if (this.#reply === 'sent') return;
    this.#reply = state;
    this.#review();
  }

  /** States whether code that no hold or source covers may still be producing the reply. At first it may. */
  setWriting(writing: boolean): void {
    this.#writing = writing;
    this.#review();
  }

  /** From now on, uses no timer to close scopes that nothing needs: the caller's timers may be fake. */
  hurry(): void {
    this.#hurried = true;
    this.#review();
  }

  /**
   * For `commit`: closes the scopes while the end of the reply waits. If a good reply must not reach the client after
   * all, gives the error to answer or cut it with. It never rejects.
   */
  settle(settlement: Settlement): Promise<Error | undefined> {
    if (!settlement.good) this.fail();
    const refusal = this.#settle(settlement, this.#settlement);
    this.#settlement = refusal;
    return refusal;
  }

  async #settle({ good, canAnswer, ignoresHolds }: Settlement, earlier: unknown): Promise<Error | undefined> {
    // The code that ended the reply may have a few more lines to run, and may throw in them.
    await Promise.all([earlier, promiseTurns()]);
    const depth = this.layers.indexOf(this.committer!);
    // After a hang-up, a server may end the reply because it has cancelled the body, whose source runs on.
    const isBusy = (): boolean =>
      (!ignoresHolds && this.#activity.isHeld(depth)) || this.#activity.hasSource(good && this.#reply !== 'stalled');
    if (good && isBusy()) await this.#waitWhile(isBusy);
    // Never under running code. A reply that gave up on that code has failed, and promises nothing.
    const error = isBusy() ? undefined : await this.#closeLayers(depth, () => good && canAnswer());
    if (!good || error) return good ? error : undefined;
    if (this.#openLayers <= depth && !this.layers.slice(depth).some((layer) => layer.missedCommit())) return undefined;
    if (this.#failure?.error !== undefined) return asError(this.#failure.error, 'A handler');
    const problem = 'A good reply was not sent, because its request had failed or its client had left.';
    return new TenureError('SCOPE_DISPOSED', problem, 'Send the request again.');
  }

  async #waitWhile(isBusy: () => boolean): Promise<void> {
    const { hangUpTimeout } = this;
    let cancelTimer!: () => void;
    await new Promise<void>((resolve) => {
      this.#resumeSettling = () => isBusy() || resolve();
      cancelTimer = startTimer(hangUpTimeout, () => {
        const problem = `A reply waited ${hangUpTimeout} ms to be committed, and its handler was still running.`;
        const fix = 'Let the handler end when it has replied, and give later work a scope of its own.';
        this.fail(new TenureError('TIMEOUT', problem, fix));
        resolve();
      });
    });
    cancelTimer();
    this.#resumeSettling = undefined;
  }

  /** Closes the layers from the innermost to `depth`, and gives the first failure to dispose. */
  async #closeLayers(depth: number, isAnswered: () => boolean): Promise<TenureError | undefined> {
    let first: TenureError | undefined;
    while (this.#openLayers > depth) {
      const layer = this.layers[--this.#openLayers];
      const error = await layer.close(this.#failure ?? (layer.commits ? SUCCEEDED : undefined), this.#lookedGood);
      if (error && (first || !isAnswered())) this.#reports.push(layer.report(error));
      first ??= error;
      const failure = error ?? (this.#failure ? undefined : layer.missedCommit());
      if (failure) this.fail(failure);
    }
    return first;
  }

  #review(): void {
    this.#resumeSettling?.();
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    if (this.#finished || this.#reply === 'open' || this.#activity.isHeld()) return;
    const sent = this.#reply === 'sent';
    const mayBeInUse = this.#activity.hasSource(sent) || (this.#writing && !sent);
    if (mayBeInUse && !this.layers.every(({ scope }) => scope.disposed)) this.#awaitWriter();
    // Never at once: the code that ended the reply, and its listeners, may have a few more lines to run.
    else if (sent) void Promise.resolve().then(() => this.#finish());
    else if (this.#hurried) void promiseTurns().then(() => this.#finish());
    else this.#cancelTimer = afterThisTask(() => void this.#finish());
  }

  #awaitWriter(): void {
    const { hangUpTimeout } = this;
    this.#cancelTimer = startTimer(hangUpTimeout, () => {
      const problem = `A reply had no reader for ${hangUpTimeout} ms, and was not ended.`;
      this.fail(
        new TenureError('TIMEOUT', problem, 'End the response when the client leaves, or raise hangUpTimeout.'),
      );
      void this.#finish();
    });
    if (this.#watchesScope) return;
    this.#watchesScope = true;
    // If someone else closes the scopes, the timer must not keep the process alive.
    for (const { scope } of this.layers) scope[OWNER].whenClosed(() => this.#review());
  }

  async #finish(): Promise<void> {
    if (this.#settlement) await this.#settlement;
    if (this.#activity.isHeld() || this.#finished) return;
    this.#finished = true;
    this.#cancelTimer?.();
    await this.#closeLayers(0, () => false);
    await Promise.all(this.#reports);
    this.#markClosed();
  }
}
