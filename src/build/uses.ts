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
    steps = [...reached].filter((step) => isCached(step) || step.op === 'scope');
    taken.set(holder, steps);
  }
  return steps;
}

export function visitUses(source: Source, owner: Owner, asHolder: boolean, visit: (used: Entry | Owner) => void): void {
  if (!isStep(source)) return;
  for (const step of asHolder || isSeenThrough(source) ? takenBy(source) : [source]) {
    const home = isCached(step) ? findHome(step, owner) : undefined;
    const used = step.op === 'scope' ? owner : home && cached(home, step);
    if (used) visit(used);
  }
}

/** The owners of all that an entry uses, or may come to use through its functions. */
export function* providersOf({ source, owner }: Entry): Iterable<Owner> {
  const reached = new Set(isStep(source) ? source.deps : []);
  for (const step of reached) {
    let provider: Owner | undefined;
    if (step.op === 'singleton' || (step.op === 'scoped' && step.registration!.in !== undefined))
      provider = findHome(step, owner);
    else if (step.op === 'supplied') provider = owner.supplierOf(step.key);
    else if (step.op === 'value') provider = liveEntryOf(owner, step.value)?.owner;
    // With its `Scope`, it can reach all that the container has.
    else if (step.op === 'share' || step.op === 'scope') provider = runtimeOf(owner).owner;
    else for (const dep of step.deps) reached.add(dep);
    if (provider) yield provider;
  }
}
