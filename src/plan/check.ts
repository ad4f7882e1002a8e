import type { TenureError } from '../errors/tenure-error';

import { outlivesScopes } from './needs';
import type { Planner } from './planner';
import { brokenProblem, captiveProblem, culpritChain, cycleProblem, depthProblem } from './problems';
import { Asynchrony, Check, isDeferred, MAX_DEPTH, weightOf, type Step } from './step';

/**
 * Links and checks all that the roots reach, and gives up to `limit` distinct problems. Steps stay checked
 * only if there are none, so the answer does not depend on what was checked before.
 */
export function check(planner: Planner, roots: readonly Step[], limit: number): TenureError[] {
  const walk = new Walk(planner, limit);
  walk.from(roots);
  if (walk.touchesScopes) {
    const steps = walk.finished();
    spreadNeeds(planner, steps);
    for (const step of steps) walk.checkCaptives(step);
  }
  walk.unlink();
  return walk.problems;
}

/** A depth-first walk with no recursion, so that a chain of any length gets an answer. */
class Walk {
  readonly problems: TenureError[] = [];
  touchesScopes = false;
  private lastFinished: Step | undefined = undefined;
  private reported: Set<unknown> | undefined;

  constructor(
    private readonly planner: Planner,
    private readonly limit: number,
  ) {}

  from(roots: readonly Step[]): void {
    for (const root of roots) {
      if (root.check > Check.Queued) continue;
      const queue = [root];
      for (const start of queue) if (start.check <= Check.Queued) this.descend(start, queue);
    }
  }

  /** Dependencies before their consumers, functions' targets aside. */
  finished(): Step[] {
    const steps: Step[] = [];
    for (let step = this.lastFinished; step; step = step.finishedAfter) steps.push(step);
    return steps.reverse();
  }

  /** A step may outlive the steps that it was checked with, as a parent's does a child container's. */
  unlink(): void {
    const isSound = this.problems.length === 0;
    for (let step = this.lastFinished, next; step !== undefined; step = next) {
      next = step.finishedAfter;
      step.finishedAfter = step.via = undefined;
      if (!isSound) step.check = Check.Unchecked;
    }
  }

  checkCaptives(holder: Step): void {
    for (const dep of holder.deps) {
      if (dep.needs === 0n) continue;
      const { needs } = this.planner.at(holder.level);
      const held = dep.needs & needs.forbiddenTo(holder);
      if (held === 0n || this.problems.length === this.limit) continue;
      const chain = culpritChain(dep, held, needs);
      // A factory's copy of a step has an id of its own, so registrations name the pair.
      const pair = [holder, chain.at(-1)!].map(({ registration, id }) =>
        registration ? `${registration.level}.${registration.index}` : id,
      );
      this.report(`captive ${pair.join()}`, () => captiveProblem(holder, chain));
    }
  }

  private descend(start: Step, queue: Step[]): void {
    this.enter(start);
    for (let step = start; ;) {
      if (step.cursor === step.deps.length) {
        this.leave(step);
        if (step === start) return;
        step = step.via!;
        continue;
      }
      const dep = step.deps[step.cursor++];
      if (isDeferred(step)) {
        // Nothing is built until the function is called, so its target cannot close a cycle.
        if (dep.check !== Check.Unchecked) continue;
        dep.check = Check.Queued;
        dep.via = step;
        queue.push(dep);
      } else if (dep.check <= Check.Queued) {
        dep.via = step;
        this.enter((step = dep));
      } else if (dep.check === Check.Entered) this.reportCycle(step, dep);
    }
  }

  private enter(step: Step): void {
    if (step.deps === undefined) this.planner.at(step.level).link(step);
    else if (step.op === 'broken') this.reportBroken(step);
    step.check = Check.Entered;
    step.cursor = 0;
    step.height = 0;
  }

  private leave(step: Step): void {
    const { deps } = step;
    const builtNow = !isDeferred(step);
    let height = 0;
    let { asynchrony } = step;
    for (let i = 0; i < deps.length; i++) {
      const dep = deps[i];
      if (dep.needs !== 0n) this.touchesScopes = true;
      if (!builtNow) continue;
      height = Math.max(height, dep.height);
      if (dep.asynchrony > asynchrony)
        asynchrony = dep.op === 'singleton' ? Asynchrony.ThroughSingletons : dep.asynchrony;
    }

    step.height = height + weightOf(step);
    // Building it once does not show that its singletons are built: the key may have been absent.
    step.asynchrony = asynchrony !== Asynchrony.None && step.op === 'optional' ? Asynchrony.Direct : asynchrony;
    step.check = Check.Checked;
    step.finishedAfter = this.lastFinished;
    this.lastFinished = step;
    if (step.height > MAX_DEPTH) this.reportDepth(step);
  }

  // These three are apart from the loops above, where a closure would cost an allocation on every turn.

  private reportBroken(step: Step): void {
    this.report(step.args[0], () => brokenProblem(step));
  }

  private reportCycle(from: Step, to: Step): void {
    this.report(`cycle ${from.id} ${to.id}`, () => cycleProblem(from, to));
  }

  private reportDepth(step: Step): void {
    this.report(depthProblem, () => depthProblem(step));
  }

  private report(identity: unknown, explain: () => TenureError): void {
    if (this.problems.length === this.limit || this.reported?.has(identity)) return;
    (this.reported ??= new Set()).add(identity);
    this.problems.push(explain());
  }
}

/** Carries needs up to consumers until nothing changes. One pass is enough unless a function's target came late. */
function spreadNeeds(planner: Planner, steps: readonly Step[]): void {
  const consumers = new Map<Step, Step[]>(steps.map((step) => [step, []]));
  for (const step of steps) for (const dep of step.deps) consumers.get(dep)?.push(step);
  const stale = new Set(steps);
  for (const step of stale) {
    stale.delete(step);
    if (outlivesScopes(step)) continue;
    const needs = planner.at(step.level).needs.of(step);
    if (needs === step.needs) continue;
    step.needs = needs;
    for (const consumer of consumers.get(step)!) stale.add(consumer);
  }
}
