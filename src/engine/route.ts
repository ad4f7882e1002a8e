import { COMPILER } from '../errors/flags';
import { isEntry, Phase, type Part } from '../ownership/entry';
import { markOutOfOrder, type Link } from '../ownership/link';
import type { Host, Owner } from '../ownership/owner';
import { Rollback } from '../ownership/rollback';
import { Asynchrony, setRoute, subjectOf, type Path, type Step } from '../plan/step';
import { isRegistered, NONE } from '../registration/registration';
import type { Args } from './builder';
import { countCollected } from './collected';
import { compilation, compileBuild, type Build, type CompilerRoute } from './compile';
import { asyncRequired, BuildFailure, cycleError, explain, scopeRequired } from './failures';
import { interpret, interpreterFor } from './interpret';
import { findScoped, findUnbuilt } from './preflight';

/** How deep a call may nest inside itself, with other arguments or in other scopes, before it counts as a cycle. */
export const MAX_RECURSION = 200;

/** A container lists the routes that have something to `forget`. The others live only as long as their steps. */
export interface RouteHost extends Host {
  addRoute(route: Route): void;
}

/** `owner` is any owner that follows the step's plan. */
export function routeOf(step: Step, owner: Owner): Route {
  return (step.route as Route | undefined) ?? new Route(step, owner.host.containers[step.level]);
}

/** A step that someone has asked for. It guards the build, chooses between interpreting and compiling, and rolls back. */
export class Route implements CompilerRoute {
  /** The answer, once it can no longer change: a built singleton, or a value. */
  constant: unknown = undefined;
  /** Other compiled code calls this directly, once it is there. */
  compiled: Build | undefined = undefined;
  isWritten = false;
  /** The compiled code for its async calls. */
  schedules: readonly object[] = NONE;

  private interpreted: Build | undefined = undefined;
  private calls = 0;
  private waits = 0;
  private hasSucceeded = false;
  private mayBeAsync: boolean;
  private mayNeedScope: boolean;
  /** How many of its calls are on the stack, and the `id` of the innermost one's owner. */
  private depth = 0;
  private activeIn = 0;

  constructor(
    readonly step: Step,
    private readonly container: Owner,
  ) {
    this.mayBeAsync = step.asynchrony !== Asynchrony.None;
    this.mayNeedScope = step.needs !== 0n;
    setRoute(step, this);
  }

  /** A synchronous call. `link` is that of the function or the provider that makes it, if any. */
  resolve(owner: Owner, args: Args, link: Link | undefined): unknown {
    const before = owner.state;
    const unbuilt = this.preflight(owner, args, false);
    if (unbuilt !== undefined) throw asyncRequired(unbuilt);
    const parts: Part[] = [];
    let value: unknown;
    try {
      value = this.attempt(owner, args, link, parts);
    } catch (error) {
      throw explain(error, Rollback.now(parts, BuildFailure.causeOf(error)), owner.host.settings);
    }
    // A constructor has closed the scope, so the value is about to be disposed.
    if (owner.hasTornDownSince(before)) throw this.refusal(owner);
    return value;
  }

  /** Throws what can be known before building, and gives the way to anything async that is unbuilt. */
  preflight(owner: Owner, args: Args, mayJoin: boolean): Path | undefined {
    if (!owner.isOpen) {
      if (owner.isClosed) throw this.refusal(owner);
      // An ancestor may have sorted its entries already, without what this call is about to take.
      if (!owner.isTearingDown) markOutOfOrder(owner, true);
    }
    if (this.mayNeedScope && owner.isContainer) {
      const chain = findScoped(this.step);
      if (chain) throw scopeRequired(chain);
      this.mayNeedScope = false;
    }
    return this.mayBeAsync ? findUnbuilt(this.step, owner, args, mayJoin) : undefined;
  }

  /** Builds and delivers. On a failure it leaves what it made in `parts`, for the caller to roll back. */
  attempt(owner: Owner, args: Args, link: Link | undefined, parts: Part[]): unknown {
    const { activeIn } = this;
    if ((activeIn === owner.id && args.length === 0) || this.depth === MAX_RECURSION) throw cycleError(this.step);
    this.activeIn = owner.id;
    this.depth++;
    owner.countBuildOnStack(1);
    let value: unknown;
    try {
      value = this.engine()(owner, args, parts);
    } finally {
      this.activeIn = activeIn;
      this.depth--;
      owner.countBuildOnStack(-1);
    }
    this.deliver(owner, value, parts, link);
    return value;
  }

  /** What builds it, unguarded: the interpreter, until it has been asked for often enough to be compiled. */
  engine(): Build {
    if (this.compiled !== undefined) return this.compiled;
    if (COMPILER && this.calls++ === compilation.afterCalls) this.compile();
    return this.compiled ?? (this.interpreted ??= interpreterFor(this.step));
  }

  /** Counts a call that had to wait with no schedule. Gives true, and starts again, if there were `enough` before it. */
  countWait(enough: number): boolean {
    if (this.waits++ < enough) return false;
    this.waits = 0;
    return true;
  }

  addSchedule(schedule: object): void {
    this.schedules = [...this.schedules, schedule];
    if (this.mayBeListed) this.enlist();
  }

  /** Hands a finished build to the caller. No instance holds `parts`, unless through `link`. */
  deliver(owner: Owner, value: unknown, parts: Part[], link: Link | undefined): void {
    if (!this.hasSucceeded) this.learnFromSuccess();
    if (parts.length > 0) {
      const [first] = parts;
      const isHandle = this.step.op === 'owned' || this.step.op === 'share';
      // A `lazy` keeps what it got, so that is not its caller's to move.
      if (isHandle && isEntry(first)) first.note({ isMovable: link?.memo === undefined });
      if (owner.isContainer) countCollected(owner, parts, link?.affectsOrder === true);
    }
    if (link === undefined) return;
    link.record([this.step], parts);
    // The caller of a build that ends during a teardown is refused, and so is any later one.
    if (!owner.isTearingDown) link.memo?.remember(value);
  }

  /** The error for a call whose owner, or an owner around it, has begun to tear down. */
  refusal(owner: Owner): Error {
    return owner.disposedError(subjectOf(this.step));
  }

  findConstant(): { readonly value: unknown } | undefined {
    const { container } = this;
    let { step } = this;
    while (step.op === 'alias') step = step.deps[0];
    if (container.isTearingDown) return undefined;
    if (step.op === 'value') return step.needs === 0n ? step : undefined;
    const home = step.op === 'singleton' ? container.host.containers[step.level] : undefined;
    const entry = home?.cached(step);
    return entry?.phase === Phase.Live ? entry : undefined;
  }

  markWritten(): void {
    this.isWritten = true;
  }

  /** Drops the instances that it has at hand, and starts to warm up again. */
  forget(): void {
    this.hasSucceeded = this.isWritten = false;
    this.constant = this.compiled = undefined;
    this.schedules = NONE;
    this.calls = 0;
  }

  private enlist(): void {
    (this.container.host as RouteHost).addRoute(this);
  }

  private learnFromSuccess(): void {
    this.hasSucceeded = true;
    this.constant = this.findConstant()?.value;
    if (this.constant !== undefined) this.enlist();
    this.mayBeAsync = this.step.asynchrony === Asynchrony.Direct;
  }

  /** Compiled code has built singletons in it, and never calls the tracer. */
  get mayRunCompiled(): boolean {
    const { jit, tracer } = this.container.host.settings;
    return jit && tracer === undefined && !this.container.isTearingDown;
  }

  private compile(): void {
    const { step, container } = this;
    if (!this.mayRunCompiled) return void (this.calls = 0);
    const build = COMPILER ? compileBuild(step, (each) => routeOf(each, container)) : undefined;
    if (build === undefined) return;
    if (this.mayBeListed) {
      this.compiled = build;
      this.enlist();
    } else {
      this.compiled = (owner, args, parts) =>
        this.mayRunCompiled ? build(owner, args, parts) : interpret(step, owner, args, parts);
    }
  }

  /** The container's list would keep a step of `create` alive, so the code for one checks at each call instead. */
  private get mayBeListed(): boolean {
    const { registration } = this.step;
    return registration === undefined || isRegistered(registration);
  }
}
