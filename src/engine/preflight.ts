// What can be known before a build starts, so that a call which cannot work builds nothing.
import { Phase } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { Asynchrony, isCached, isDeferred, shortestChain, type Path, type Step } from '../plan/step';
import { isAsync } from '../registration/registration';
import { builderOf, type Args } from './builder';
import { findHome, hasOwnHome, phaseIn } from './homes';

/** The way to something scoped or supplied that building this step would ask the container itself for. */
export function findScoped(root: Step): Step[] | undefined {
  return shortestChain(
    root,
    (step) => step.needs !== 0n && !isDeferred(step) && step.op !== 'owned' && step.op !== 'optional',
    ({ lifetime }) => lifetime === 'scoped' || lifetime === 'supplied',
  );
}

/**
 * The way to something async that this step needs and that is not built. With `mayJoin`, any build in flight counts.
 * What cannot be built at all does not count: building it gives the right error.
 */
export function findUnbuilt(root: Step, from: Owner, args: Args, mayJoin: boolean): Path | undefined {
  return root.asynchrony === Asynchrony.None ? undefined : new UnbuiltSearch(args, mayJoin).from(root, from, false);
}

/** A search of this few steps is over sooner than a map could be made for it. */
const FEW = 32;

class UnbuiltSearch {
  /** The steps below which all is built, each with the owner that this holds for. It keeps the search linear. */
  private cleared: [inOwner: Map<Step, Owner>, inNewScope: Map<Step, Owner>] | undefined = undefined;
  private clearedCount = 0;

  constructor(
    private readonly args: Args,
    private readonly mayJoin: boolean,
  ) {}

  /** With `isInNewScope`, the step will be built in a private scope that is yet to be opened under `owner`. */
  from(step: Step, owner: Owner, isInNewScope: boolean): Path | undefined {
    const { op } = step;
    let phase = Phase.Unbuilt;
    if (isInNewScope ? hasOwnHome(step) : isCached(step)) {
      const home = findHome(step, owner);
      if (home === undefined) return undefined;
      owner = home;
      isInNewScope = false;
      phase = phaseIn(home, step);
    } else if (op === 'share' && !owner.isTearingDown) {
      phase = builderOf(step)!.sharedPhase!(this.args);
      owner = owner.container;
    } else if (op === 'optional' && !isInNewScope && !owner.supplyOf(step.args[0])) return undefined;

    if (phase !== Phase.Unbuilt && phase !== Phase.Pending) return undefined;
    if (owner.isTearingDown && op !== 'alias' && op !== 'all' && op !== 'optional') return undefined;
    const isJoined = phase === Phase.Pending && (this.mayJoin || op === 'share');
    if (isJoined || (step.registration !== undefined && isAsync(step.registration))) return { step, below: undefined };

    if (this.cleared?.[+isInNewScope].get(step) === owner) return undefined;
    const { deps } = step;
    for (let i = 0; i < deps.length; i++) {
      if (deps[i].asynchrony === Asynchrony.None) continue;
      const below = this.from(deps[i], owner, isInNewScope || op === 'owned');
      if (below !== undefined) return { step, below };
    }
    if (++this.clearedCount > FEW) (this.cleared ??= [new Map(), new Map()])[+isInNewScope].set(step, owner);
    return undefined;
  }
}
