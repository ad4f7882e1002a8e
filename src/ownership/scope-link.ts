import type { Outcome } from '../registration/products';
import { end } from './ending';
import { createEntry, Phase, type Part } from './entry';
import { Link } from './link';
import { clock, type Owner } from './owner';

let lastFrameNumber = 0;

/**
 * What a provider has resolved, adopted or opened through its `Scope` while it ran, so that this is rolled back if its
 * build fails. Unlike other links, it has no say in the order of disposal.
 */
export class ScopeLink extends Link {
  override readonly orders = false;

  constructor(owner: Owner) {
    super(owner, false);
  }

  take(part: Part): void {
    this.record([], [part]);
  }

  /** For what the owner does not list, such as a lease or a child scope. Returns a function that cancels the action. */
  onRollback(name: string, action: (outcome: Outcome) => unknown): () => void {
    const entry = createEntry(this.owner, { key: name, lifetime: 'adopted' });
    entry.phase = Phase.Live;
    entry.order = ++clock.order;
    entry.disposer = (_, outcome) => action(outcome);
    this.take(entry);
    return () => end(entry);
  }

  /**
   * Awaits an async provider. After its first `await`, others may be using the same scope, and only the async stack
   * trace tells its calls from theirs. So it is awaited in a function whose name marks that trace.
   */
  async follow(work: unknown): Promise<unknown> {
    const name = `tenureBuild${++lastFrameNumber}_`;
    const links = (this.owner.asyncLinks ??= new Map()).set(name, this);
    try {
      return await Object.defineProperty(async () => await work, 'name', { value: name })();
    } finally {
      links.delete(name);
    }
  }
}

/** The link of the provider that is now calling the owner's `Scope`, if one is. */
export function callingLink({ scopeLink, asyncLinks }: Owner): ScopeLink | undefined {
  if (scopeLink !== undefined || !asyncLinks?.size) return scopeLink ?? undefined;
  return asyncLinks.get(/tenureBuild\d+_/.exec(callerNames())?.[0] ?? '');
}

/** Runs `work` as the provider with this link, or with `null` as none. */
export function asProvider<T>(owner: Owner, link: ScopeLink | null, work: () => T): T {
  const outer = owner.scopeLink;
  owner.scopeLink = link;
  try {
    return work();
  } finally {
    owner.scopeLink = outer;
  }
}

function callerNames(): string {
  // Another formatter, such as one for source maps, may replace the names.
  const saved = { stackTraceLimit: Error.stackTraceLimit, prepareStackTrace: Reflect.get(Error, 'prepareStackTrace') };
  const prepareStackTrace = (_: Error, calls: { getFunctionName(): string | null }[]): string =>
    calls.map((call) => call.getFunctionName()).join();
  const apply = (settings: object): void =>
    Object.entries(settings).forEach(([name, value]) => Reflect.set(Error, name, value));
  apply({ stackTraceLimit: 200, prepareStackTrace });
  const { stack } = new Error();
  apply(saved);
  return String(stack);
}
