import { abridge, nameOf, summarizeInList } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Outcome } from '../registration/products';
import { dropCache } from './cache';
import { end, endInert, expire } from './ending';
import type { Entry } from './entry';
import { holdsUnder, overdue, type HoldKind } from './holds';
import { teardownOrder } from './order';
import type { Owner } from './owner';
import { describeOwner, State } from './state';
import { Sweep, type Failure } from './sweep';

export const UNKNOWN: Outcome = Object.freeze({ status: 'unknown' });

/** One owner's way from open to closed. It runs once; every caller of `dispose` shares it. */
export class Closing extends Sweep {
  finished = false;
  failures: Failure[] | undefined = undefined;
  grace: number | undefined = undefined;
  /** Whether an ancestor began it, or cut it short. */
  forced = false;
  /** Whether it stopped waiting for builds, and so may dispose what they have taken. */
  gaveUpOnBuilds = false;
  /** The sweep that began it, if no caller did. */
  partOf: Sweep | undefined = undefined;
  /** What `dispose` returns. */
  completion: Promise<void> | undefined = undefined;
  /** Called when the last lease, or the last build, ends. */
  onUnheld: (() => void) | undefined = undefined;
  /** How many will hear of its failures: the caller of `start` while that runs, then whoever joins. */
  private audience = 1;

  constructor(
    private readonly owner: Owner,
    outcome: Outcome = UNKNOWN,
  ) {
    super(outcome);
    owner.closing = this;
  }

  /** Goes as far as it can without waiting. */
  start(): void {
    const { owner } = this;
    announce(owner);
    if (owner.newestChild === undefined && owner.leases + owner.builds + owner.running === 0) {
      this.tearDown();
      this.sweep();
    } else void this.drain();
    this.audience--;
  }

  /** Resolves, and never rejects, once the owner has closed. The caller takes over `failures`. */
  join(): Promise<void> {
    this.audience++;
    return new Promise((resolve) => this.owner.whenClosed(resolve));
  }

  error(details?: { cause: unknown }): TenureError {
    const failures = this.failures!;
    const lines = abridge(
      failures.map(
        ({ source, error }) =>
          (source ? `${nameOf(source.key)}: ` : '') + summarizeInList(error, error instanceof TenureError),
      ),
    );
    const others = [...new Set(failures.slice(10).map(({ source }) => nameOf(source?.key)))];
    return new TenureError(
      'DISPOSAL_FAILED',
      `Closing ${describeOwner(this.owner)} met errors:\n\n  ${lines.join('\n  ')}${others.length > 0 ? `: ${others.join(', ')}` : ''}`,
      'Every other disposer ran. Mend these; "errors" holds what they threw.',
      { ...details, errors: failures.map(({ error }) => error), trail: failures[0].source && [failures[0].source] },
    );
  }

  protected record(failure: Failure): void {
    (this.failures ??= []).push(failure);
  }

  protected close(owner: Owner, outcome: Outcome | undefined): void {
    closeAsPartOf(this, owner, outcome);
  }

  /** Its private scopes work until their turn, so a build may begin there, and take what is still here. */
  protected override held(): Promise<void> | undefined {
    return this.owner.builds > 0 && this.owner.newest !== undefined ? this.unheld('builds') : undefined;
  }

  protected next(): Entry | undefined {
    const { owner } = this;
    if (owner.tangled) {
      owner.tangled = false;
      for (const entry of teardownOrder(owner.entries()).reverse()) {
        owner.unlink(entry);
        owner.append(entry);
      }
    }
    return endInert(owner);
  }

  protected finish(): void {
    const { owner } = this;
    const { onClosed, privacy } = owner;
    this.finished = true;
    owner.state = State.Closed;
    owner.detach();
    dropCache(owner);
    owner.supplies = owner.borrowed = owner.onClosed = undefined;
    if (owner.isContainer) owner.host.forget();
    if (owner.builds > 0) {
      for (const hold of [...owner.holds!]) {
        hold.release();
        hold.place();
      }
    }
    if (privacy !== undefined) {
      for (const entry of [privacy.anchor, ...(privacy.handles ?? [])]) end(entry);
      if (privacy.closer) end(privacy.closer);
      privacy.handles?.clear();
    }
    if (onClosed !== undefined) for (const listener of onClosed) listener();
    if (this.failures !== undefined && this.audience === 0) owner.host.settings.warn(this.error());
  }

  /** The long way, for an owner with children, leases or builds in flight. */
  private async drain(): Promise<void> {
    const { owner } = this;
    const graced = this.grace === undefined ? [] : openScopesOf(owner);
    if (graced.length > 0)
      await this.wait(
        (done) => whenAllClosed(graced, done),
        () => undefined,
        this.grace,
      );
    while (owner.leases > 0) await this.unheld('leases');
    this.tearDown();
    const children = this.closeAll(
      owner.children().filter((child) => !child.privacy),
      undefined,
    );
    // A build that called `dispose` from a constructor is still on the stack; one turn lets it end.
    if (children || !this.sync) await children;
    while (owner.builds > 0) await this.unheld('builds');
    this.sweep();
  }

  private tearDown(): void {
    const { owner } = this;
    owner.state = State.TearingDown;
    if (owner.isContainer) owner.host.forget();
    if (owner.privacy !== undefined)
      for (const entry of [owner.privacy.anchor, ...(owner.privacy.handles ?? [])]) expire(entry);
    owner.teardownController?.abort();
  }

  private sweep(): void {
    this.owner.state = State.Sweeping;
    this.run();
  }

  private unheld(kind: HoldKind): Promise<void> {
    const { owner } = this;
    return this.wait(
      (done) => {
        this.onUnheld = () => owner[kind] === 0 && done();
        // A build in a private scope may be waiting for that scope's signal, whose turn would never come.
        if (kind === 'builds')
          for (const inner of owner.subtree(({ builds }) => builds > 0))
            (inner.teardownController ??= new AbortController()).abort();
      },
      (timeout) => {
        const holds = holdsUnder(owner, kind);
        const error = overdue(holds, timeout);
        if (kind === 'builds') this.gaveUpOnBuilds = true;
        this.fail({ source: undefined, error }, owner);
        for (const hold of holds) {
          // Its work is unfinished, so no scope around it that is already closing may commit.
          for (let at = hold.owner; at !== owner; at = at.parent!) {
            at.closing?.spoil(error);
            if (at.closing) at.closing.forced = true;
          }
          hold.release();
        }
      },
    );
  }
}

export function closeAsPartOf(sweep: Sweep, owner: Owner, outcome: Outcome | undefined): void {
  if (owner.closing !== undefined) return;
  const closing = new Closing(owner, outcome);
  closing.forced = true;
  closing.partOf = sweep;
  closing.timeout = sweep.timeout;
  closing.sync = sweep.sync;
  closing.start();
}

/** Aborts `closing` here and in every descendant that has not heard yet. */
export function announce(owner: Owner): void {
  if (owner.state !== State.Open) return;
  if (owner.newestChild === undefined) {
    owner.state = State.Closing;
    owner.closingController?.abort();
    return;
  }
  const owners = owner.subtree((child) => child.state === State.Open);
  // Listeners run user code, so all the states change first.
  for (const each of owners) each.state = State.Closing;
  for (const each of owners) each.closingController?.abort();
}

/** Child containers do not close by themselves, so `grace` looks through them to their scopes. */
function openScopesOf(owner: Owner): Owner[] {
  return owner
    .subtree((child) => child.isContainer)
    .flatMap((holder) => holder.children().filter((child) => !child.isContainer && !child.privacy));
}

function whenAllClosed(scopes: Owner[], done: () => void): void {
  let open = scopes.length;
  for (const scope of scopes) scope.whenClosed(() => --open === 0 && done());
}
