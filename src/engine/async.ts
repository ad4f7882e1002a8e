// Building what has to wait. Only the steps on a way to something async and unbuilt come here, each as a task.
import { Phase, type Entry } from '../ownership/entry';
import { Hold } from '../ownership/hold';
import type { Owner } from '../ownership/owner';
import { Rollback } from '../ownership/rollback';
import { ScopeLink } from '../ownership/scope-link';
import type { TraceEnd } from '../ownership/settings';
import { Asynchrony, isCached, isService, type Path, type Step } from '../plan/step';
import { isAsync, needsFinishing, NONE } from '../registration/registration';
import { builderOf, type Args } from './builder';
import { BuildFailure } from './failures';
import { entryFor, homeOf, phaseIn } from './homes';
import { finishInstance, make } from './instantiate';
import { keep, keepForRollback } from './keep';
import { findUnbuilt } from './preflight';
import { routeOf } from './route';
import { enter, leave, Task, type Runner, type Waiter } from './task';

/** Gets a step's value for `consumer`, which receives it in `slot`, now or later. */
export function obtain(step: Step, owner: Owner, args: Args, consumer: Task, slot: number): void {
  try {
    const path = step.asynchrony === Asynchrony.None ? undefined : pathToUnbuilt(step, owner, args, consumer);
    if (path === undefined) consumer.receive(false, routeOf(step, owner).engine()(owner, args, consumer.parts), slot);
    else if (isCached(step)) startOrJoin(path, homeOf(step, owner), consumer, slot);
    else if (step.builder !== undefined) builderOf(step)!.startTask!(path, owner, args, consumer, slot);
    else if (step.op === 'optional' && !owner.supplyOf(step.args[0])) consumer.receive(false, undefined, slot);
    else new StepTask(step, path.below, owner, args, undefined, consumer, consumer, slot).start();
  } catch (error) {
    consumer.receive(true, error, slot);
  }
}

/** Follows the way that an earlier search found, since a new search at each level would be quadratic. */
function pathToUnbuilt(step: Step, owner: Owner, args: Args, consumer: Task): Path | undefined {
  const known = consumer.takePathTo(step);
  // The way may be out of date. A task that then finds nothing to wait for just ends at once. But if another build has
  // begun this step meanwhile, a task would build it a second time. Once the owner is tearing down, nothing is waited for.
  const stillHolds =
    known !== undefined &&
    !owner.isTearingDown &&
    (isCached(step) ? phaseIn(homeOf(step, owner), step) === Phase.Unbuilt : step.op !== 'share');
  return stillHolds ? known : findUnbuilt(step, owner, args, true);
}

function startOrJoin({ step, below }: Path, home: Owner, consumer: Task, slot: number): void {
  const runner = home.cached(step)?.task as Runner | undefined;
  if (runner !== undefined) return runner.taskFor(step).join(consumer, consumer, slot);
  const entry = entryFor(step, home);
  const task = new StepTask(step, below, home, NONE, entry, consumer, consumer, slot);
  entry.startTask(task);
  task.start();
}

/**
 * Asks for all of a step's dependencies at once, and makes its value when the last has come. If one fails, the others
 * are settled before it says so.
 */
export class StepTask extends Task {
  protected readonly values: unknown[];
  private failures: unknown[] | undefined = undefined;
  /** Dependencies still pending. Starts at 1 so that a synchronous answer cannot finish the step early. */
  private pending = 1;

  constructor(
    step: Step,
    below: Path | undefined,
    owner: Owner,
    private readonly args: Args,
    /** Its entry, if it is a singleton or scoped. */
    private readonly entry: Entry | undefined,
    consumer: Task,
    waiter: Waiter,
    slot: number,
  ) {
    super(step, owner, below, consumer, waiter, slot, false);
    this.values = new Array<unknown>(step.deps.length);
  }

  protected ask(): void {
    this.askFrom(0);
    this.countDown();
  }

  askFrom(first: number): void {
    const { deps } = this.step;
    for (let i = first; i < deps.length && this.failures === undefined; i++) {
      this.pending++;
      obtain(deps[i], this.owner, this.args, this, i);
    }
  }

  receive(failed: boolean, result: unknown, slot: number): void {
    if (failed) this.addFailure(result);
    else this.values[slot] = result;
    this.countDown();
  }

  addFailure(failure: unknown): void {
    (this.failures ??= []).push(failure);
  }

  protected countDown(): void {
    if (--this.pending === 0) this.makeValue();
  }

  private makeValue(): void {
    const { step, owner, failures, values, entry } = this;
    if (failures !== undefined) return this.finish(true, new BuildFailure(step, failures[0], failures));
    if (!isService(step)) return this.finish(false, step.op === 'all' ? values : values[0]);
    const closed = owner.isTearingDown ? owner : owner.impatientOwner();
    if (closed !== undefined) return this.finish(true, closed.disposedError(step));
    if (entry?.phase === Phase.Live) {
      // A constructor that was told of the last dependency before this task has resolved the step itself.
      Rollback.unattended(this.parts.splice(0), undefined);
      return this.finish(false, entry.value);
    }
    const traced = owner.host.settings.tracer?.('construct', step, owner);
    if (isAsync(step.registration!)) void this.constructAsync(traced);
    else this.construct(traced);
  }

  private construct(traced: TraceEnd | undefined): void {
    let value: unknown;
    try {
      value = this.runProvider(undefined, undefined);
    } catch (error) {
      return this.settle(traced, undefined, true, error);
    }
    this.settle(traced, undefined, false, value);
  }

  private async constructAsync(traced: TraceEnd | undefined): Promise<void> {
    const { step, owner } = this;
    const { recipe, init } = step.registration!;
    const hold = new Hold(owner, 'builds', step);
    const link = step.takesScope ? new ScopeLink(owner) : undefined;
    if (link) this.parts.push(link);
    let value: unknown;
    try {
      value = this.runProvider(undefined, undefined);
      if (recipe === 'asyncFactory') value = await (link ? link.follow(value) : value);
      try {
        if (recipe === 'asyncFactory' && needsFinishing(step.registration!) && !owner.isDisposing)
          this.runHook(finishInstance.bind(undefined, step, this.values), value, link);
        if (init && !owner.isDisposing) {
          const done = this.runHook(init, value, link);
          await (link ? link.follow(done) : done);
        }
      } catch (error) {
        throw keepForRollback(step, owner, value, this.values, error, this.parts, 0);
      }
    } catch (error) {
      return this.settle(traced, hold, true, error);
    }
    this.settle(traced, hold, false, value);
  }

  private runHook(hook: (instance: unknown) => unknown, instance: unknown, link: ScopeLink | undefined): unknown {
    const run = (): unknown => this.runProvider(hook, instance);
    return link ? link.run(run) : run();
  }

  /** Calls `hook` on the instance if given, and else the constructor or factory. Meanwhile, to ask for it is a cycle. */
  private runProvider(hook: ((instance: unknown) => unknown) | undefined, instance: unknown): unknown {
    const outer = enter(this);
    this.entry?.startBuilding();
    try {
      return hook ? hook(instance) : make(this.step, this.owner, this.values, this.parts, 0);
    } finally {
      this.entry?.stopBuilding();
      leave(outer);
    }
  }

  private keepUnlessLate(value: unknown): void {
    const { step, owner, values } = this;
    const isLate = owner.isDisposing || (owner.impatientOwner() !== undefined && values.includes(value));
    if (!isLate) return keep(step, owner, value, values, this.args, this.entry, this.parts, 0);
    throw keepForRollback(step, owner, value, values, owner.disposedError(), this.parts, 0);
  }

  /** Ends the build with what its provider gave or threw. An instance is kept first, and that too may fail. */
  settle(traced: TraceEnd | undefined, hold: Hold | undefined, failed: boolean, result: unknown): void {
    try {
      if (!failed) this.keepUnlessLate(result);
    } catch (error) {
      return this.settle(traced, hold, true, error);
    }
    if (failed) this.discardIfLate();
    traced?.(failed);
    hold?.release();
    this.finish(failed, failed ? new BuildFailure(this.step, result) : result);
  }

  finish(failed: boolean, result: unknown): void {
    if (this.entry === undefined) return this.endForConsumer(failed, result);
    this.entry.endTask();
    this.endForAll(failed, result);
  }
}
