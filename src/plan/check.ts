import type { TenureError } from '../errors/tenure-error';
import { outlivesScopes } from './needs';
import type { Planner } from './planner';
import { brokenProblem, captiveProblem, culpritChain, cycleProblem, depthProblem } from './problems';
import { Check, isDeferred, MAX_DEPTH, measure, type Step } from './step';

/** The quick check recurses, so it leaves anything deeper to the walk. */
const MAX_QUICK_DEPTH = 64;

/**
 * Links and checks all that the roots reach, and gives up to `limit` distinct problems. Only sound steps stay
 * checked, so the answer does not depend on what was checked before.
 */
export function check(planner: Planner, roots: readonly Step[], limit: number): TenureError[] {
  const doubtful = roots.filter((root) => root.check !== Check.Checked && !isPlainlySound(planner, root, 0));
  if (doubtful.length === 0) return [];
  const walk = new Walk(planner, limit);
  walk.from(doubtful);
  if (walk.finished.some(({ deps }) => deps.some(({ needs }) => needs !== 0n))) {
    spreadNeeds(planner, walk.finished);
    for (const step of walk.finished) walk.checkCaptives(step);
  }
  if (walk.problems.length > 0) for (const step of walk.finished) step.check = Check.Unchecked;
  return walk.problems;
}

/**
 * The quick check, which is enough for most of what a program starts with. It keeps no record to explain a problem
 * by, and gives up at a modifier, at anything that needs a scope, and at anything wrong. It tries each step once.
 */
function isPlainlySound(planner: Planner, step: Step, depth: number): boolean {
  if (step.check !== Check.Untried) return step.check === Check.Checked && step.needs === 0n;
  step.check = Check.Unchecked;
  if (step.registration === undefined || step.needs !== 0n || depth === MAX_QUICK_DEPTH) return false;
  if (step.deps === undefined) planner.at(step.level).link(step);
  const { deps } = step;
  for (let i = 0; i < deps.length; i++) if (!isPlainlySound(planner, deps[i], depth + 1)) return false;
  measure(step);
  if (step.height > MAX_DEPTH) return false;
  step.check = Check.Checked;
  return true;
}

/** A depth-first walk with no recursion, so that a chain of any length gets an answer. */
class Walk {
  readonly problems: TenureError[] = [];
  /** Dependencies before their consumers, functions' targets aside. */
  readonly finished: Step[] = [];
  private readonly reachedFrom = new Map<Step, Step>();
  private reported: Set<unknown> | undefined;

  constructor(
    private readonly planner: Planner,
    private readonly limit: number,
  ) {}

  from(roots: readonly Step[]): void {
    for (const root of roots) {
      const queue = [root];
      for (const start of queue) if (start.check <= Check.Queued) this.descend(start, queue);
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
      this.report(`captive ${pair.join()}`, () => captiveProblem(this.chainTo(holder), chain));
    }
  }

  private descend(start: Step, queue: Step[]): void {
    const stack = [this.enter(start)];
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      const { step } = top;
      if (top.next === step.deps.length) {
        this.leave(stack.pop()!.step);
        continue;
      }
      const dep = step.deps[top.next++];
      if (isDeferred(step)) {
        // Nothing is built until the function is called, so its target cannot close a cycle.
        if (dep.check > Check.Unchecked) continue;
        dep.check = Check.Queued;
        this.reachedFrom.set(dep, step);
        queue.push(dep);
      } else if (dep.check <= Check.Queued) {
        this.reachedFrom.set(dep, step);
        stack.push(this.enter(dep));
      } else if (dep.check === Check.Entered) {
        this.report(`cycle ${step.id} ${dep.id}`, () => cycleProblem(this.chainTo(step), dep));
      }
    }
  }

  private enter(step: Step): { readonly step: Step; next: number } {
    if (step.deps === undefined) this.planner.at(step.level).link(step);
    else if (step.op === 'broken') this.report(step.args[0], () => brokenProblem(this.chainTo(step)));
    step.check = Check.Entered;
    step.height = 0;
    return { step, next: 0 };
  }

  private leave(step: Step): void {
    measure(step);
    step.check = Check.Checked;
    this.finished.push(step);
    if (step.height > MAX_DEPTH) this.report(depthProblem, () => depthProblem(this.chainTo(step)));
  }

  /** The steps from what was asked for down to this one. */
  private chainTo(step: Step): Step[] {
    const chain: Step[] = [];
    for (let at: Step | undefined = step; at; at = this.reachedFrom.get(at)) chain.push(at);
    return chain.reverse();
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
