import { obtain } from '../engine/async';
import type { Args } from '../engine/builder';
import { routeOf } from '../engine/route';
import { Task, type Waiter } from '../engine/task';
import { nameOf } from '../errors/names';
import { Entry, takeParts, type Part } from '../ownership/entry';
import { Hold } from '../ownership/hold';
import { Owner, type PrivateScope } from '../ownership/owner';
import type { Path, Step } from '../plan/step';
import { NONE } from '../registration/registration';

/** The scope that an `owned` step opens to build its target in. */
export class OwnedScope extends Owner implements PrivateScope {
  readonly entryInParent: Entry;
  readonly root: Entry;
  readonly target: Step;

  constructor(step: Step, parent: Owner, args: Args, lifetime: 'owned' | 'shared') {
    const [target] = step.deps;
    parent.assertOpen(target);
    super(parent.host, false, undefined, parent);
    this.target = target;
    this.root = new Entry(this, step);
    this.root.startBuilding();
    this.entryInParent = new Entry(parent, { key: target.key, lifetime });
    this.entryInParent.note({ scope: this });
    // It joins the parent's order at once, so that the scope is closed even if its build never ends.
    this.entryInParent.complete(undefined, undefined, undefined);
    parent.setInOrder(false);
    step.args.forEach((key, i) => this.supply(key, args[i]));
  }

  override isPrivate(): this is PrivateScope {
    return true;
  }

  override describe(): string {
    return `the private scope of ${nameOf(this.target.key)}`;
  }

  /** Builds the target, which has nothing async left to wait for. */
  build(parts: Part[]): void {
    const start = parts.length;
    this.countBuildOnStack(1);
    try {
      const value = routeOf(this.target, this).engine()(this, NONE, parts);
      this.complete(value, parts, start);
    } catch (error) {
      this.abandon(parts, start);
      throw error;
    } finally {
      this.countBuildOnStack(-1);
    }
  }

  /** Takes what was built in it. It becomes its parent's newest, since it is complete only now. */
  complete(value: unknown, parts: Part[], start: number): void {
    this.assertOpen(this.target);
    this.root.complete(value, undefined, takeParts(parts, start));
    this.entryInParent.moveTo(this.entryInParent.owner);
  }

  /** Leaves the scope of a failed build to the rollback, which disposes what is inside by closing it. */
  abandon(parts: Part[], start: number): void {
    this.root.expire();
    for (const part of parts.splice(start)) if (part.owner !== this) parts.push(part);
    parts.push(this.entryInParent);
  }

  letGo(_: Entry): boolean {
    return true;
  }

  closesWith(_: number): boolean {
    return false;
  }

  /** Whether it would close now if this handle ended. */
  isLastHandle(_: Entry): boolean {
    return true;
  }

  couldDeadlockWith(_: Owner): boolean {
    return false;
  }

  mayClose(matches: (owner: Owner) => boolean): boolean {
    const reached = new Set<Owner>([this]);
    for (const owner of reached) {
      if (matches(owner)) return true;
      for (const child of owner.children()) reached.add(child);
      for (const { extras } of owner.entries.toArray()) if (extras?.scope) reached.add(extras.scope);
    }
    return false;
  }

  protected override onTeardown(): void {
    this.entryInParent.expire();
  }

  protected override onClosed(): void {
    this.entryInParent.end();
  }
}

/** Builds the target of a private scope, where that has to wait. */
export abstract class PrivateScopeTask extends Task {
  private readonly hold: Hold;

  /** `below` is the way on from the scope's target. */
  constructor(
    protected readonly scope: OwnedScope,
    step: Step,
    owner: Owner,
    below: Path | undefined,
    consumer: Task,
    waiter: Waiter,
    slot: number,
  ) {
    super(step, owner, below, consumer, waiter, slot, false);
    this.hold = new Hold(scope, 'builds', scope.target);
  }

  protected abstract finish(failed: boolean, error: unknown): void;

  protected ask(): void {
    obtain(this.scope.target, this.scope, NONE, this, 0);
  }

  receive(failed: boolean, result: unknown): void {
    const { scope } = this;
    const isLate = !failed && scope.isTearingDown;
    if (failed || isLate) scope.abandon(this.parts, 0);
    else scope.complete(result, this.parts, 0);
    this.hold.release();
    this.finish(failed || isLate, isLate ? scope.disposedError(scope.target) : result);
  }
}
