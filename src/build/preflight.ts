import { cached } from '../ownership/cache';
import { Phase } from '../ownership/entry';
import { State, type Owner } from '../ownership/owner';
import { Asynchrony, isCached, isDeferred, shortestChain, type Step } from '../plan/step';
import { isAsync } from '../registration/registration';
import { findShare } from './handles';
import { findHome, runtimeOf, type Args } from './instances';

/** The way to something scoped or supplied that building this step would ask the container itself for. */
export function findScoped(root: Step): Step[] | undefined {
  return shortestChain(
    root,
    (step) => step.needs !== 0n && !isDeferred(step) && step.op !== 'owned' && step.op !== 'optional',
    ({ lifetime }) => lifetime === 'scoped' || lifetime === 'supplied',
  );
}

/**
 * The way, from the bottom up, to something async that this step needs and that is not built. With `joining`, any
 * build in flight counts. What cannot be built at all does not count: the engines have the right error for it.
 */
export function findUnbuilt(root: Step, from: Owner, args: Args, joining: boolean): Step[] | undefined {
  if (root.asynchrony === Asynchrony.None) return undefined;
  const seen = new Map<Step, number>();

  // `isFresh` stands for a private scope that is yet to be opened under `owner`.
  const search = (step: Step, owner: Owner, isFresh: boolean): Step[] | undefined => {
    if (step.asynchrony === Asynchrony.None) return undefined;
    let phase: Phase | undefined;
    if (isCached(step) && (!isFresh || step.op === 'singleton' || step.registration!.in !== undefined)) {
      const home = findHome(step, owner);
      if (home === undefined) return undefined;
      owner = home;
      isFresh = false;
      phase = cached(home, step)?.phase;
    } else if (step.op === 'share' && owner.state < State.TearingDown) {
      phase = findShare(step, owner, args)?.privacy!.root.phase;
      owner = runtimeOf(owner).owner;
    }
    if (owner.state >= State.TearingDown || (phase !== undefined && phase !== Phase.Pending)) return undefined;
    if (phase === Phase.Pending && (joining || step.op === 'share')) return [step];
    if (step.registration !== undefined && isAsync(step.registration)) return [step];

    const place = isFresh ? -owner.id : owner.id;
    if (seen.get(step) === place) return undefined;
    seen.set(step, place);
    for (const dep of step.deps) {
      const chain = search(dep, owner, isFresh || step.op === 'owned');
      if (chain?.push(step)) return chain;
    }
    return undefined;
  };
  return search(root, from, false);
}
