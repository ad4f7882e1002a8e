import { cached } from '../ownership/cache';
import type { Entry, Source } from '../ownership/entry';
import { liveEntryOf } from '../ownership/lookup';
import type { Owner } from '../ownership/owner';
import { isCached, type Step } from '../plan/step';
import { findHome, runtimeOf } from './instances';

/*
 * Which cached instances an instance uses is read from the plan when it is needed, at teardown or on a transfer.
 * Building records nothing for it.
 */

const taken = new WeakMap<Step, Step[]>();

function isStep(source: Source): source is Step {
  return source.id !== undefined;
}

/** Steps whose instance is made for one consumer, or is only a name for others. */
function isSeenThrough({ op }: Step): boolean {
  return op === 'transient' || op === 'alias' || op === 'all' || op === 'optional';
}

function takenBy(holder: Step): Step[] {
  let steps = taken.get(holder);
  if (steps === undefined) {
    const reached = new Set(holder.deps);
    for (const step of reached) if (isSeenThrough(step)) for (const dep of step.deps) reached.add(dep);
    steps = [...reached].filter((step) => isCached(step) || step.op === 'scope' || step.op === 'supplied');
    taken.set(holder, steps);
  }
  return steps;
}

export function visitUses(
  source: Source,
  owner: Owner,
  asHolder: boolean,
  visit: (used: unknown) => void,
  visitScope: () => void,
): void {
  if (!isStep(source)) return;
  for (const step of asHolder || isSeenThrough(source) ? takenBy(source) : [source]) {
    const home = isCached(step) ? findHome(step, owner) : undefined;
    if (home) visit(cached(home, step));
    else if (step.op === 'supplied') visit(owner.supplierOf(step.key)?.ownSupply(step.key)!.value);
    else if (step.op === 'scope') visitScope();
  }
}

/** The owners of all that an entry uses, or may come to use through its functions. */
export function providersOf({ source, owner, extras }: Entry): Owner[] {
  const providers: (Owner | undefined)[] = [];
  const lent = [...(extras?.args ?? [])];
  const reached = new Set(isStep(source) ? source.deps : []);
  for (const step of reached) {
    const { op, key } = step;
    if (op === 'singleton' || (op === 'scoped' && step.registration!.in !== undefined))
      providers.push(findHome(step, owner));
    else if (op === 'value') lent.push(step.value);
    else if (op === 'supplied') {
      const supplier = owner.supplierOf(key);
      providers.push(supplier);
      lent.push(supplier?.ownSupply(key)!.value);
    } else if (op === 'share' || op === 'scope') {
      // With its `Scope`, it can reach all that the container has.
      providers.push(runtimeOf(owner).owner);
      // What a call through that scope is about to take is not on record yet.
      if (op === 'scope' && owner.builds + owner.running > 0) providers.push(...owner.lineage());
    } else for (const dep of step.deps) reached.add(dep);
  }
  return [...providers, ...lent.map((value) => liveEntryOf(owner, value)?.owner)].filter(
    (provider) => provider !== undefined,
  );
}
