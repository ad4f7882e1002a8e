import { cached } from '../ownership/cache';
import { Phase } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { State } from '../ownership/state';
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
  return root.asynchrony === Asynchrony.None ? undefined : new UnbuiltSearch(args, joining).from(root, from, false);
}

/** A search this short is over sooner than a map could be made for it. */
const FEW = 32;

class UnbuiltSearch {
  /** Steps below which all is built, and for which owner. It keeps the search linear. */
  private cleared: Map<Step, number> | undefined = undefined;
  private clearings = 0;

  constructor(
    private readonly args: Args,
    private readonly joining: boolean,
  ) {}

  /** `isFresh` stands for a private scope that is yet to be opened under `owner`. */
  from(step: Step, owner: Owner, isFresh: boolean): Step[] | undefined {
    let phase: Phase | undefined;
    if (isCached(step) && (!isFresh || step.op === 'singleton' || step.registration!.in !== undefined)) {
      const home = findHome(step, owner);
      if (home === undefined) return undefined;
      owner = home;
      isFresh = false;
      phase = cached(home, step)?.phase;
    } else if (step.op === 'share' && owner.state < State.TearingDown) {
      phase = findShare(step, owner, this.args)?.privacy!.root.phase;
      owner = runtimeOf(owner).owner;
    }
    if (step.op === 'optional' && !isFresh && !owner.supplierOf(step.args[0])) return undefined;
    const builds = step.op !== 'alias' && step.op !== 'all' && step.op !== 'optional';
    if ((builds && owner.state >= State.TearingDown) || (phase !== undefined && phase !== Phase.Pending))
      return undefined;
    if (phase === Phase.Pending && (this.joining || step.op === 'share')) return [step];
    if (step.registration !== undefined && isAsync(step.registration)) return [step];

    const place = isFresh ? -owner.id : owner.id;
    if (this.cleared?.get(step) === place) return undefined;
    for (const dep of step.deps) {
      const chain =
        dep.asynchrony === Asynchrony.None ? undefined : this.from(dep, owner, isFresh || step.op === 'owned');
      if (chain?.push(step)) return chain;
    }
    if (++this.clearings > FEW) (this.cleared ??= new Map()).set(step, place);
    return undefined;
  }
}
