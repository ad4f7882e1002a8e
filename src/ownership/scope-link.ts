import type { Outcome } from '../registration/products';
import { Entry, type Part } from './entry';
import { Link } from './link';
import type { Owner } from './owner';

/**
 * Records what a provider has resolved, adopted or opened through its `Scope` while it ran, so that this is rolled back
 * if its build fails. Unlike other links, it has no say in the order of disposal.
 */
export class ScopeLink extends Link {
  override get affectsOrder(): boolean {
    return false;
  }

  /** Runs `work` as the provider's code. */
  run<T>(work: () => T): T {
    return this.owner.trackCallers().run(this, work);
  }

  /** Awaits the provider's async code. */
  follow(work: unknown): Promise<unknown> {
    return this.owner.trackCallers().follow(this, work);
  }

  add(part: Part): void {
    this.record([], [part]);
  }

  /** For what the owner does not list, such as a lease or a child scope. Returns a function that cancels the action. */
  onRollback(name: string, action: (outcome: Outcome) => unknown): () => void {
    const entry = new Entry(this.owner, { key: name, lifetime: 'adopted' });
    entry.complete(undefined, (_, outcome) => action(outcome), undefined);
    // Out of the owner's list, only a rollback can dispose it.
    this.owner.entries.remove(entry);
    this.add(entry);
    return () => entry.end();
  }
}

/** The link of the provider that is now calling the owner's `Scope`, if one is. */
export function callingLink(owner: Owner): ScopeLink | undefined {
  return owner.callers?.current() as ScopeLink | undefined;
}
