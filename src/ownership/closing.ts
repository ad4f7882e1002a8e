import { ADVICE } from '../errors/flags';
import { abridge, nameOf, summarizeInList } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { DisposeOptions, Outcome } from '../registration/products';
import { Disposal, type Failure } from './disposal';
import type { Entry } from './entry';
import type { HoldKind } from './hold';
import { disposalOrder } from './order';
import { holdsUnder, overdue } from './overdue';
import type { ClosingProgress, Owner } from './owner';

const UNKNOWN: Outcome = Object.freeze({ status: 'unknown' });

/**
 * Takes one owner from open to closed. It runs once, and every caller of `dispose` shares it. The steps:
 *
 * 1. Draining: `closing` aborts, open scopes get their grace, and leases are waited for.
 * 2. Tearing down: nothing new is built, children are closed, and async builds are waited for.
 * 3. Disposing: what the owner has is disposed, users first.
 * 4. Closed: the owner leaves the tree.
 *
 * `closeWithWaits` has them all. An owner that `hasNothingToWaitFor` goes straight through.
 */
export class Closing extends Disposal implements ClosingProgress {
  isFinished = false;
  failures: Failure[] | undefined = undefined;
  readonly grace: number | undefined;
  /** Whether an ancestor began it, or cut it short. */
  isForced: boolean;
  gaveUpOnBuilds = false;
  private completion: Promise<void> | undefined = undefined;
  private holdsListener: (() => void) | undefined = undefined;
  /** How many will hear of its failures: the caller of `start` while that runs, then whoever joins. */
  private callersToTell = 1;

  private constructor(
    private readonly owner: Owner,
    options: DisposeOptions | undefined,
    prefersSync: boolean,
    readonly partOf: Disposal | undefined,
  ) {
    super(options?.outcome ?? UNKNOWN, options?.timeout, prefersSync);
    this.grace = options?.grace;
    this.isForced = partOf !== undefined;
  }

  /** Starts to close an owner that has not begun to, and goes as far as it can without waiting. */
  static start(owner: Owner, options: DisposeOptions | undefined, prefersSync = false, partOf?: Disposal): Closing {
    const closing = new Closing(owner, options, prefersSync, partOf);
    owner.setClosing(closing);
    owner.startDraining();
    if (hasNothingToWaitFor(owner)) {
      owner.startTearingDown();
      closing.disposeEntries();
    } else void closing.closeWithWaits();
    closing.callersToTell--;
    return closing;
  }

  private async closeWithWaits(): Promise<void> {
    const { owner } = this;
    const scopes = this.grace === undefined ? [] : openScopesOf(owner);
    if (scopes.length > 0) await this.waitForGrace(scopes);
    // A lease can be taken until the teardown, so no other wait may come between this one and that.
    while (owner.leases > 0) await this.waitForHolds('leases');

    owner.startTearingDown();
    const children = owner.children().filter((child) => !child.isPrivate());
    const childrenClosed = this.closeAll(children, undefined);
    // A build that called `dispose` from a constructor is still on the stack. One turn lets it end.
    // `disposeSync` must not spend that turn, and has made sure that no build is running.
    if (childrenClosed || !this.prefersSync) await childrenClosed;
    while (owner.builds > 0) await this.waitForHolds('builds');

    this.disposeEntries();
  }

  private disposeEntries(): void {
    this.owner.startDisposing();
    this.run();
  }

  protected next(): Entry | Promise<void> | undefined {
    const { owner } = this;
    const { entries } = owner;
    // A private scope works until its turn comes, so a build may begin there and take what is still here.
    if (owner.builds > 0 && entries.newest !== undefined) return this.waitForHolds('builds');
    if (!owner.isInOrder) sortEntries(owner);
    // Most entries have no disposer and no observer, and need only be dropped.
    let entry = entries.newest;
    while (entry !== undefined && entry.disposer === undefined && entry.extras === undefined) {
      entry.expire();
      entry = entries.removeNewest();
    }
    return entry;
  }

  protected finish(): void {
    this.isFinished = true;
    this.owner.finishClosing();
    if (this.failures !== undefined && this.callersToTell === 0) this.owner.host.settings.warn(this.error());
  }

  protected record(failure: Failure): void {
    (this.failures ??= []).push(failure);
  }

  protected startClosing(owner: Owner, outcome: Outcome | undefined): Closing {
    return closeAsPartOf(this, owner, outcome);
  }

  // Waiting

  private waitForGrace(scopes: Owner[]): Promise<void> {
    let open = scopes.length;
    return this.wait(
      (done) => scopes.forEach((scope) => scope.whenClosed(() => --open === 0 && done())),
      () => undefined,
      this.grace,
    );
  }

  private waitForHolds(kind: HoldKind): Promise<void> {
    const { owner } = this;
    return this.wait(
      (done) => {
        this.holdsListener = () => owner.countOf(kind) === 0 && done();
        // A build in a private scope may be waiting for that scope's signal, whose turn would never come.
        if (kind === 'builds') for (const inner of owner.subtree(({ builds }) => builds > 0)) inner.cancelBuilds();
      },
      (timeout) => this.giveUpOn(kind, timeout),
    );
  }

  onHoldsEnded(): void {
    this.holdsListener?.();
  }

  private giveUpOn(kind: HoldKind, timeout: number): void {
    const { owner } = this;
    const holds = holdsUnder(owner, kind);
    const error = overdue(holds, timeout);
    if (kind === 'builds') this.gaveUpOnBuilds = true;
    this.fail({ source: undefined, error }, owner);
    for (const hold of holds) {
      // Its work is unfinished, so no scope around it that is already closing may commit.
      for (let at = hold.owner; at !== owner; at = at.parent!) closingOf(at)?.cutShort(error);
      hold.release();
    }
  }

  private cutShort(error: unknown): void {
    this.markFailed(error);
    this.isForced = true;
  }

  // Telling the callers

  /** Resolves, and never rejects, once the owner has closed. The caller takes over `failures`. */
  join(): Promise<void> {
    this.callersToTell++;
    return new Promise((resolve) => this.owner.whenClosed(resolve));
  }

  /** What `dispose` returns. */
  result(): Promise<void> {
    return (this.completion ??= this.isFinished ? this.settle() : this.join().then(this.settle.bind(this)));
  }

  private settle(): Promise<void> {
    return this.failures === undefined ? DONE : Promise.reject(this.error());
  }

  error(details?: { cause: unknown }): TenureError {
    const failures = this.failures!;
    const lines = failures.map(
      ({ source, error }) =>
        (source ? `${nameOf(source.key)}: ` : '') + summarizeInList(error, error instanceof TenureError),
    );
    const unlisted = [...new Set(failures.slice(10).map(({ source }) => nameOf(source?.key)))];
    const list = abridge(lines).join('\n  ') + (unlisted.length > 0 ? `: ${unlisted.join(', ')}` : '');
    return new TenureError(
      'DISPOSAL_FAILED',
      `Closing ${this.owner.describe()} met errors:\n\n  ${list}`,
      ADVICE && 'Every other disposer ran. "errors" holds each of the errors above.',
      { ...details, errors: failures.map(({ error }) => error), trail: failures[0].source && [failures[0].source] },
    );
  }
}

/** The result of a closing that had nothing to wait for, and no failure. */
export const DONE = Promise.resolve();

export function closingOf(owner: Owner): Closing | undefined {
  return owner.closing as Closing | undefined;
}

export function closeAsPartOf(disposal: Disposal, owner: Owner, outcome: Outcome | undefined): Closing {
  return (
    closingOf(owner) ?? Closing.start(owner, { outcome, timeout: disposal.timeout }, disposal.prefersSync, disposal)
  );
}

function hasNothingToWaitFor(owner: Owner): boolean {
  return !owner.hasChildren && owner.leases + owner.builds + owner.buildsOnStack === 0;
}

function sortEntries(owner: Owner): void {
  const { entries } = owner;
  owner.setInOrder(true);
  for (const entry of disposalOrder(entries.toArray()).reverse()) {
    entries.remove(entry);
    entries.append(entry);
  }
}

/** Child containers do not close by themselves, so `grace` looks through them to their scopes. */
function openScopesOf(owner: Owner): Owner[] {
  return owner
    .subtree((child) => child.isContainer)
    .flatMap((holder) => holder.children().filter((child) => !child.isContainer && !child.isPrivate()));
}
