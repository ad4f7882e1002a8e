import { isObject } from '../ownership/disposers';
import { extrasOf, Phase, type Entry, type Part } from '../ownership/entry';
import { tangle, type Link } from '../ownership/link';
import type { Owner } from '../ownership/owner';
import { Rollback } from '../ownership/rollback';
import { stampOf } from '../ownership/stamp';
import { disposedError, State } from '../ownership/state';
import { Asynchrony, subjectOf, type Step } from '../plan/step';
import { compilation, tryCompile, type Build } from './compiler';
import { asyncRequired, cycleError, explain, scopeRequired, Unwinding } from './failures';
import { loose, takeParts, type Args } from './instances';
import { interpret } from './interpreter';
import { findScoped, findUnbuilt } from './preflight';
import type { Runtime } from './runtime';

/** How deep a call may nest inside itself, with other arguments or in other scopes, before it counts as a cycle. */
export const MAX_RECURSION = 200;

/** A way into the plan that someone has asked for: it guards the build, picks the engine, and rolls back. */
export class Route {
  /** The answer, once it can no longer change: a built singleton, or a value. */
  constant: unknown = undefined;

  /** Compiled code calls this directly, once it is there. */
  compiled: Build | undefined = undefined;

  private readonly interpreted: Build;
  private calls = 0;
  private hasSucceeded = false;
  private mayBeAsync: boolean;
  private mayNeedScope: boolean;
  /** How many of its calls are on the stack, and the id of the innermost one's owner. */
  private depth = 0;
  private activeIn = 0;

  constructor(
    private readonly runtime: Runtime,
    readonly step: Step,
  ) {
    this.mayBeAsync = step.asynchrony !== Asynchrony.None;
    this.mayNeedScope = step.needs !== 0n;
    // Bound rather than wrapped, which spares a stack frame for each nested private scope.
    this.interpreted = interpret.bind(undefined, step);
  }

  resolve(owner: Owner, args: Args, link: Link | undefined): unknown {
    const before = owner.state;
    const unbuilt = this.preflight(owner, args, false);
    if (unbuilt !== undefined) throw asyncRequired(unbuilt.reverse());
    const mark = loose.length;
    let value: unknown;
    try {
      value = this.attempt(owner, args, link, mark);
    } catch (error) {
      throw explain(error, Rollback.now(loose.splice(mark), Unwinding.read(error).cause));
    }
    if (owner.state !== before && owner.state >= State.TearingDown) throw disposedError(owner, subjectOf(this.step));
    return value;
  }

  /** Throws what can be known before building, and gives the way to anything async that is unbuilt. */
  preflight(owner: Owner, args: Args, joining: boolean): Step[] | undefined {
    if (owner.state !== State.Open) {
      if (owner.state === State.Closed) throw disposedError(owner, subjectOf(this.step));
      // An ancestor may have sorted its entries already, without what this is about to take.
      if (owner.state === State.Closing) tangle(owner, true);
    }
    if (this.mayNeedScope && owner.isContainer) {
      const chain = findScoped(this.step);
      if (chain) throw scopeRequired(chain);
      this.mayNeedScope = false;
    }
    return this.mayBeAsync ? findUnbuilt(this.step, owner, args, joining) : undefined;
  }

  /** Builds, and on failure leaves what it made above `mark` for the caller to roll back. */
  attempt(owner: Owner, args: Args, link: Link | undefined, mark: number): unknown {
    const { activeIn } = this;
    if ((activeIn === owner.id && args.length === 0) || this.depth === MAX_RECURSION) throw cycleError(this.step);
    this.activeIn = owner.id;
    this.depth++;
    owner.running++;
    let value: unknown;
    try {
      value = this.engine()(owner, args);
    } finally {
      this.activeIn = activeIn;
      this.depth--;
      owner.running--;
    }
    if (link !== undefined || loose.length > mark || !this.hasSucceeded)
      this.deliver(owner, value, takeParts(loose, mark), link);
    return value;
  }

  /** What builds it, unguarded: the interpreter, until it has been asked for often enough to be compiled. */
  engine(): Build {
    if (this.compiled !== undefined) return this.compiled;
    const { runtime } = this;
    const isHot = runtime.settings.jit && this.calls++ === compilation.afterCalls && runtime.mayCompile();
    if (isHot) this.compiled = tryCompile(this.step, runtime);
    return this.compiled ?? this.interpreted;
  }

  /** Hands a finished build to the caller. No instance holds `parts`, unless through `link`. */
  deliver(owner: Owner, value: unknown, parts: Part[], link: Link | undefined): void {
    const { step, runtime } = this;
    if (!this.hasSucceeded) {
      this.hasSucceeded = true;
      this.constant = runtime.constantOf(step)?.value;
      this.mayBeAsync = step.asynchrony === Asynchrony.Direct;
    }
    if ((step.op === 'owned' || step.op === 'share') && parts.length > 0)
      extrasOf(parts[0] as Entry).movable = !link?.remembers;
    if (owner.isContainer) runtime.countCollected(parts, link?.orders === true);
    if (link === undefined) return;
    link.record([step], parts);
    // The caller of a build that a teardown overtook is refused, and so is any later one.
    if (link.remembers && owner.state < State.TearingDown) {
      const entry = isObject(value) ? stampOf(value) : undefined;
      // An object with no disposer may carry the stamp of an unrelated scope, whose provider only passed it on.
      link.memo ??= { value, entry: entry?.phase === Phase.Live && owner.isWithin(entry.owner) ? entry : undefined };
    }
  }

  /** Drops the instances that it has folded in, and starts to warm up again. */
  forget(): void {
    this.hasSucceeded = false;
    this.constant = this.compiled = undefined;
    this.calls = 0;
  }
}
