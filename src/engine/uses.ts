import type { Entry } from '../ownership/entry';
import { liveEntryOf } from '../ownership/lookup';
import type { Owner } from '../ownership/owner';
import type { Source } from '../ownership/source';
import { isCached, type Step } from '../plan/step';
import { findHome, hasOwnHome } from './homes';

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

/** See `Host.visitUses`. */
export function visitUses(
  source: Source,
  owner: Owner,
  isTarget: boolean,
  visit: (used: unknown) => void,
  visitScope: () => void,
): void {
  if (!isStep(source)) return;
  for (const step of isTarget && !isSeenThrough(source) ? [source] : takenBy(source)) {
    const home = isCached(step) ? findHome(step, owner) : undefined;
    if (home) visit(home.cached(step));
    else if (step.op === 'supplied') visit(owner.supplyOf(step.key)?.value);
    else if (step.op === 'scope') visitScope();
  }
}

/** The owners of all that an entry uses, or may come to use through its functions. */
export function ownersUsedBy({ source, owner, extras }: Entry): Owner[] {
  const owners: (Owner | undefined)[] = [];
  const lent = [...(extras?.args ?? [])];
  const reached = new Set(isStep(source) ? source.deps : []);
  for (const step of reached) {
    const { op, key } = step;
    if (hasOwnHome(step)) owners.push(findHome(step, owner));
    else if (op === 'value') lent.push(step.value);
    else if (op === 'supplied') {
      const supplier = owner.lineage().find((each) => each.ownSupply(key));
      owners.push(supplier);
      lent.push(supplier?.ownSupply(key)!.value);
    } else if (op === 'share' || op === 'scope') {
      // With its `Scope`, it can reach all that the container has.
      owners.push(owner.container);
      // What a call through that scope is about to take is not on record yet.
      if (op === 'scope' && owner.builds + owner.buildsOnStack > 0) owners.push(...owner.lineage());
    } else for (const dep of step.deps) reached.add(dep);
  }
  return [...owners, ...lent.map((value) => liveEntryOf(owner, value)?.owner)].filter((each) => each !== undefined);
}
