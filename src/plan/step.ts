import type { PathNode } from '../errors/path';
import { NONE, type Registration } from '../registration/registration';

export type Op =
  // One for each registration:
  | 'singleton'
  | 'scoped'
  | 'transient'
  | 'value'
  | 'alias'
  | 'supplied'
  // Built-in keys, and an argument of a factory:
  | 'scope'
  | 'signal'
  | 'argument'
  // Modifiers. `share` is what a call of a `shared` function does.
  | 'optional'
  | 'all'
  | 'owned'
  | 'share'
  // Any modifier that builds nothing until its holder asks, as `lazy` does. Its `builder` says which:
  | 'function'
  | 'broken';

export const enum Check {
  /** Not even the quick check has seen it. */
  Untried,
  /** The quick check gave up on it, or it is part of a plan that has a problem. */
  Unchecked,
  /** Waiting for a check that starts from it, as the target of a function. */
  Queued,
  Entered,
  /** Outside a check, this means that it and all that it reaches are sound. */
  Checked,
}

export const enum Asynchrony {
  None,
  /** Only async singletons are reached: once they are built, it is synchronous for good. */
  ThroughSingletons,
  /** Something async is built for this very instance, or for its scope. */
  Direct,
}

/** One node of a plan. Validation, both engines and the inspector all read this one graph. */
export interface Step extends PathNode {
  readonly id: number;
  readonly op: Op;
  /** The container whose registrations it is linked to, as a count of that container's parents. */
  readonly level: number;
  /** `undefined` on steps that are not shown in a path. */
  readonly key: unknown;
  readonly lifetime: string;
  readonly registration: Registration | undefined;
  /** Whether it constructs a class, with no inner instance, `dispose` or call's arguments to consider afterwards. */
  isPlainClass: boolean;
  /** Whether that class also takes a few dependencies, as a list, and has no fields or hook to finish it. */
  isSimpleClass: boolean;
  /** For a transient's copy that is built for one service: the step that gives that `Consumer`. */
  consumer: Step | undefined;
  /** The planner's edition when it was made, or `FINAL`. See `Planner.refresh`. */
  edition: number;
  /** Whether one of its dependencies is the built-in `Scope`, under any aliases. */
  takesScope: boolean;
  /** For a modifier: the engine's code for it. */
  builder: object | undefined;
  /** Whether its first instance has been looked at closely, for a disposer that is not its own and for warnings. */
  isExamined: boolean;
  /** Whether that found nothing unusual, so that later instances need only the quick look for a disposer. */
  isOrdinary: boolean;
  /** The engine's `Route` to it, and a singleton's entry. They are here to spare a lookup: the plan never reads them. */
  route: object | undefined;
  singleton: unknown;
  /** A constant; an argument's position; or, for a broken step, a function that makes its error. */
  readonly value: unknown;
  /** The `supplied` keys that a call's arguments stand for. For `optional`, the key that may be absent. */
  args: readonly unknown[];
  /** `undefined` until the step is linked, which a check does before anything else reads it. */
  deps: readonly Step[];
  /** What it takes from the scope that it is built in: see `Needs`. */
  needs: bigint;
  asynchrony: Asynchrony;
  /** The heaviest chain from here down. */
  height: number;
  check: Check;
}

/** A way down the plan. */
export interface Path {
  readonly step: Step;
  readonly below: Path | undefined;
}

export const MAX_DEPTH = 1000;
export const MAX_SIMPLE_DEPS = 3;

let lastId = 0;

export function createStep(
  op: Op,
  level: number,
  registration: Registration | undefined,
  deps: readonly Step[] | undefined,
  value?: unknown,
): Step {
  return {
    id: ++lastId,
    op,
    level,
    key: registration?.key,
    lifetime: registration === undefined ? op : registration.lifetime,
    registration,
    isPlainClass: false,
    isSimpleClass: false,
    consumer: undefined,
    edition: 0,
    takesScope: false,
    builder: undefined,
    isExamined: false,
    isOrdinary: false,
    route: undefined,
    singleton: undefined,
    value,
    args: NONE,
    deps: deps!,
    needs: 0n,
    asynchrony: Asynchrony.None,
    height: 0,
    check: Check.Untried,
  };
}

export function markExamined(step: Step, isOrdinary: boolean): void {
  step.isExamined = true;
  step.isOrdinary = isOrdinary;
}

export function setRoute(step: Step, route: object): void {
  step.route = route;
}

/** Whether the step gives a function, and so leaves its target unbuilt. */
export function isDeferred(step: Step): boolean {
  return step.op === 'function';
}

/** 1 if it counts towards the limit on depth, as services and aliases do. */
export function weightOf(step: Step): number {
  return isService(step) || step.op === 'alias' ? 1 : 0;
}

/** Works out a step's `height`, `asynchrony` and `takesScope` from its dependencies. */
export function measure(step: Step): void {
  const deps = isDeferred(step) ? NONE : step.deps;
  let height = 0;
  let { asynchrony } = step;
  for (let i = 0; i < deps.length; i++) {
    const dep = deps[i];
    if (dep.op === 'scope' || (dep.op === 'alias' && dep.takesScope)) step.takesScope = true;
    if (dep.height > height) height = dep.height;
    if (dep.asynchrony > asynchrony)
      asynchrony = dep.op === 'singleton' ? Asynchrony.ThroughSingletons : dep.asynchrony;
  }
  step.height = height + weightOf(step);
  // Building it once does not show that its singletons are built: the key may have been absent.
  step.asynchrony = asynchrony !== Asynchrony.None && step.op === 'optional' ? Asynchrony.Direct : asynchrony;
}

/** Whether a constructor or a factory makes it. */
export function isService({ op }: Step): boolean {
  return op === 'singleton' || op === 'scoped' || op === 'transient';
}

export function isCached(step: Step): boolean {
  return step.op === 'singleton' || step.op === 'scoped';
}

/** The first step at or below this one that has a key: what a modifier is about. */
export function subjectOf(step: Step): Step {
  return step.key === undefined && step.deps.length > 0 ? subjectOf(step.deps[0]) : step;
}

/** The keys along a chain of steps. Modifiers have none, and a wrapper speaks for what it wraps. */
export function trailOf(steps: readonly Step[]): PathNode[] {
  return steps.filter(
    (step, i) => step.key !== undefined && !(steps[i - 1]?.registration?.inner && steps[i - 1].deps[0] === step),
  );
}

/** The shortest chain from `start` to a goal, through steps that `passes` allows. */
export function shortestChain(
  start: Step,
  passes: (step: Step) => boolean,
  isGoal: (step: Step) => boolean,
): Step[] | undefined {
  const reachedFrom = new Map<Step, Step | undefined>([[start, undefined]]);
  for (const step of reachedFrom.keys()) {
    if (!passes(step)) continue;
    if (isGoal(step)) {
      const chain: Step[] = [];
      for (let at: Step | undefined = step; at; at = reachedFrom.get(at)) chain.push(at);
      return chain.reverse();
    }
    for (const dep of step.deps) if (!reachedFrom.has(dep)) reachedFrom.set(dep, step);
  }
  return undefined;
}
