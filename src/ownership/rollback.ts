import type { Outcome } from '../registration/products';
import { closeAsPartOf, closingOf } from './closing';
import { Disposal, warnOfLostError, type Failure, type InnerClosing } from './disposal';
import { isEntry, Phase, type Entry, type Part } from './entry';
import { Hold } from './hold';
import { isLink } from './link';
import { disposalOrder } from './order';
import type { Owner, PrivateScope } from './owner';

/** Disposes what was made for a build that failed, or that finished too late to be used. Its owners wait for it. */
export class Rollback extends Disposal {
  /** What its disposers threw, for as long as a caller is there to take them. Later errors become warnings. */
  private errors: unknown[] | undefined = [];
  private readonly queue: Entry[];
  private readonly holds = new Map<Owner, Hold>();
  private onFinish: (() => void) | undefined = undefined;

  private constructor(parts: readonly Part[], error: unknown) {
    super(Object.freeze({ status: 'failed', error }), undefined, false);
    const entries = new Set(parts.flatMap(entriesOf));
    for (const entry of entries) for (const held of entry.parts?.flatMap(entriesOf) ?? []) entries.add(held);
    this.queue = disposalOrder([...entries].filter((entry) => entry.phase === Phase.Live)).reverse();
    for (const { owner, source } of this.queue)
      if (!this.holds.has(owner)) this.holds.set(owner, new Hold(owner, 'builds', source));
  }

  /** Goes as far as it can at once, and gives the errors so far. */
  static now(parts: readonly Part[], error: unknown): unknown[] {
    const rollback = new Rollback(parts, error);
    const errors = rollback.errors!;
    rollback.run();
    rollback.errors = undefined;
    return errors;
  }

  /** Gives the errors once it has finished. */
  static async whole(parts: readonly Part[], error: unknown): Promise<unknown[]> {
    const rollback = new Rollback(parts, error);
    const errors = rollback.errors!;
    await new Promise<void>((resolve) => {
      rollback.onFinish = resolve;
      rollback.run();
    });
    return errors;
  }

  /** For when there is no caller. */
  static unattended(parts: readonly Part[], error: unknown): void {
    const rollback = new Rollback(parts, error);
    rollback.errors = undefined;
    rollback.run();
  }

  protected next(): Entry | undefined {
    let entry = this.queue.pop();
    while (entry && entry.phase !== Phase.Live) entry = this.queue.pop();
    return entry;
  }

  /** The only owners that a rollback closes are private scopes. */
  protected startClosing(scope: PrivateScope, outcome: Outcome | undefined): InnerClosing {
    // A call from inside the scope may be waiting for the very build that failed, so its callers are told now.
    if (this.errors && this.onFinish && scope.mayClose(({ builds }) => builds > 0)) {
      this.errors = undefined;
      this.onFinish();
    }
    return closeAsPartOf(this, scope, outcome);
  }

  /** `from` is the owner of one of its entries, or a private scope that such an entry stands for. */
  protected record(failure: Failure, from: Owner): void {
    const owner = this.holds.has(from) ? from : from.parent!;
    const waitingForUs = owner.isDisposing ? undefined : closingOf(owner);
    waitingForUs?.fail(failure, owner);
    if (this.errors) this.errors.push(failure.error);
    else if (!waitingForUs)
      warnOfLostError(owner, failure.source ?? (from as PrivateScope).entryInParent.source, failure.error);
  }

  protected finish(): void {
    for (const hold of this.holds.values()) hold.release();
    this.onFinish?.();
  }
}

function entriesOf(part: Part): Entry[] {
  return isLink(part) ? [...(part.got ?? [])] : [part].filter(isEntry);
}
