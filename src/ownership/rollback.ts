import type { Outcome } from '../registration/products';
import { closeAsPartOf } from './closing';
import { mayClose, warnOf } from './ending';
import { isEntry, Phase, type Entry, type Part } from './entry';
import { Hold } from './holds';
import { teardownOrder } from './order';
import type { Owner } from './owner';
import { State } from './state';
import { Sweep, type Failure } from './sweep';

/** Disposes what was made for a build that failed, or that finished too late to be used. */
export class Rollback extends Sweep {
  /** What its disposers threw, for as long as a caller is there to take them. */
  private errors: unknown[] | undefined = [];
  private readonly queue: Entry[];
  private readonly holds = new Map<Owner, Hold>();
  private onFinish: (() => void) | undefined = undefined;

  private constructor(parts: readonly Part[], error: unknown) {
    super(Object.freeze({ status: 'failed', error }));
    const entries = new Set(parts.flatMap((part) => [...entriesOf(part)]));
    for (const entry of entries)
      for (const part of entry.parts ?? []) for (const held of entriesOf(part)) entries.add(held);
    this.queue = teardownOrder([...entries].filter((entry) => entry.phase === Phase.Live)).reverse();
    for (const { owner, source } of this.queue) {
      if (!this.holds.has(owner)) this.holds.set(owner, new Hold(owner, 'builds', source));
    }
  }

  /** Goes as far as it can at once, and gives the errors so far. The owners wait for the rest as they close. */
  static now(parts: readonly Part[], error: unknown): unknown[] {
    const rollback = new Rollback(parts, error);
    const { errors } = rollback;
    rollback.run();
    rollback.errors = undefined;
    return errors!;
  }

  static async whole(parts: readonly Part[], error: unknown): Promise<unknown[]> {
    const rollback = new Rollback(parts, error);
    const { errors } = rollback;
    await new Promise<void>((resolve) => {
      rollback.onFinish = resolve;
      rollback.run();
    });
    return errors!;
  }

  /** For when there is no caller: errors become warnings. */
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

  protected close(owner: Owner, outcome: Outcome | undefined): void {
    // A call from inside the scope may be waiting for the very build that failed, so its callers are told now.
    if (this.errors && this.onFinish && mayClose(owner, ({ builds }) => builds > 0)) {
      this.errors = undefined;
      this.onFinish();
    }
    closeAsPartOf(this, owner, outcome);
  }

  protected record(failure: Failure, from: Owner): void {
    const owner = this.holds.has(from) ? from : from.parent!;
    const waiting = owner.state < State.Sweeping ? owner.closing : undefined;
    waiting?.fail(failure, owner);
    if (this.errors) this.errors.push(failure.error);
    else if (!waiting) warnOf(owner, failure.source ?? from.privacy!.anchor.source, failure.error);
  }

  protected finish(): void {
    for (const hold of this.holds.values()) hold.release();
    this.onFinish?.();
  }
}

function entriesOf(part: Part): Iterable<Entry> {
  return isEntry(part) ? [part] : (part.got ?? []);
}
