import { extrasOf, Phase, type Entry } from '../ownership/entry';
import { Hold } from '../ownership/holds';
import { Rollback } from '../ownership/rollback';
import { asProvider, ScopeLink } from '../ownership/scope-link';
import { disposedError, overtakerOf, State } from '../ownership/state';
import { isService } from '../plan/step';
import { isAsync } from '../registration/registration';
import { obtain } from './async';
import { Unwinding } from './failures';
import { instantiate, keep, unreserve, type Args } from './instances';
import { takesScope } from './scope-use';
import { withStackToSpare, type Task, type Waiter } from './task';

type Traced = ((failed: boolean) => void) | undefined;

/**
 * One step of an async build: it asks for all of its dependencies at once, and makes its value when the last has
 * come. If one fails, the others are settled before it says so.
 */
export class Assembly implements Waiter {
  private readonly values: unknown[];
  private failures: unknown[] | undefined = undefined;
  /** One more than it waits for, until it has asked for them all. */
  private missing = 1;

  constructor(
    private readonly task: Task,
    private readonly args: Args,
    /** Its reserved entry, if it is cached. */
    private readonly entry: Entry | undefined,
    private readonly consumer: Task,
    private readonly waiter: Waiter,
    private readonly slot: number,
  ) {
    this.values = new Array<unknown>(task.step.deps.length);
  }

  start(): void {
    withStackToSpare(Assembly.descend, this);
  }

  receive(failed: boolean, result: unknown, slot: number): void {
    if (failed) (this.failures ??= []).push(result);
    else this.values[slot] = result;
    if (--this.missing === 0) this.assemble();
  }

  private static descend(this: void, assembly: Assembly): void {
    assembly.task.run(Assembly.gather, assembly);
  }

  private static gather(this: void, assembly: Assembly): void {
    const { task, args } = assembly;
    const { deps } = task.step;
    for (let i = 0; i < deps.length && assembly.failures === undefined; i++) {
      assembly.missing++;
      obtain(deps[i], task.owner, args, task, assembly, i);
    }
    if (--assembly.missing === 0) assembly.assemble();
  }

  private static instantiate(this: void, { task, values }: Assembly): unknown {
    return instantiate(task.step, task.owner, values, task.parts, 0);
  }

  private assemble(): void {
    const { failures, values, entry } = this;
    const { step, owner, parts } = this.task;
    if (failures !== undefined) return this.end(true, new Unwinding(step, failures[0], failures));
    if (!isService(step)) return this.end(false, step.op === 'all' ? values : values[0]);
    const closer = owner.state >= State.TearingDown ? owner : overtakerOf(owner);
    if (closer !== undefined) return this.end(true, disposedError(closer, step));
    if (entry?.phase === Phase.Live) {
      // Told of the last dependency before us, a constructor resolved this one, with parts of its own.
      Rollback.unattended(parts.splice(0), undefined);
      return this.end(false, entry.value);
    }
    if (isAsync(step.registration!)) void this.constructAsync();
    else this.construct();
  }

  private construct(): void {
    const traced = this.trace();
    let value: unknown;
    try {
      value = this.runProvider(Assembly.instantiate, this);
      this.keepUnlessLate(value);
    } catch (error) {
      return this.conclude(traced, undefined, true, error);
    }
    this.conclude(traced, undefined, false, value);
  }

  private async constructAsync(): Promise<void> {
    const { step, owner } = this.task;
    const { recipe, init } = step.registration!;
    const hold = new Hold(owner, 'builds', step);
    const traced = this.trace();
    const link = takesScope(step) ? new ScopeLink(owner) : undefined;
    if (link) this.task.parts.push(link);
    let value: unknown;
    try {
      value = this.runProvider(Assembly.instantiate, this);
      if (recipe === 'asyncFactory') value = await (link ? link.follow(value) : value);
      try {
        const runInit = (): unknown => this.runProvider(init!, value);
        if (init && owner.state < State.Sweeping)
          await (link ? link.follow(asProvider(owner, link, runInit)) : runInit());
      } catch (error) {
        this.keepForRollback(value);
        throw error;
      }
      this.keepUnlessLate(value);
    } catch (error) {
      return this.conclude(traced, hold, true, error);
    }
    this.conclude(traced, hold, false, value);
  }

  private trace(): Traced {
    const { step, owner } = this.task;
    return owner.host.settings.tracer?.('construct', step, owner);
  }

  /** While the provider's code is on the stack, asking for its instance is a cycle. */
  private runProvider<S>(code: (subject: S) => unknown, subject: S): unknown {
    const { entry } = this;
    if (entry !== undefined) entry.phase = Phase.Building;
    try {
      return this.task.run(code, subject);
    } finally {
      if (entry !== undefined) entry.phase = Phase.Pending;
    }
  }

  private keepUnlessLate(value: unknown): void {
    const { step, owner, parts } = this.task;
    const isTooLate =
      owner.state >= State.Sweeping || (overtakerOf(owner) !== undefined && this.values.includes(value));
    if (!isTooLate) return keep(step, owner, value, this.values, this.args, this.entry, parts, 0);
    this.keepForRollback(value);
    throw disposedError(owner);
  }

  private keepForRollback(value: unknown): void {
    const { step, owner, parts } = this.task;
    // A dependency that it hands back was never its own, even if a timeout has let that be disposed by now.
    if (step.registration!.dispose || !this.values.includes(value))
      keep(step, owner, value, this.values, this.args, undefined, parts, 0);
  }

  private conclude(traced: Traced, hold: Hold | undefined, failed: boolean, result: unknown): void {
    if (failed) discardIfLate(this.task);
    traced?.(failed);
    hold?.release();
    this.end(failed, failed ? new Unwinding(this.task.step, result) : result);
  }

  private end(failed: boolean, result: unknown): void {
    const { task, entry, waiter, slot } = this;
    if (entry === undefined) return endPart(task, this.consumer, waiter, slot, failed, result);
    extrasOf(entry).task = undefined;
    if (entry.phase === Phase.Pending) unreserve(entry);
    endShared(task, waiter, slot, failed, result);
  }
}

/** Ends a build that was for one consumer. What it made is that consumer's to hold or to roll back. */
export function endPart(
  task: Task,
  consumer: Task,
  waiter: Waiter,
  slot: number,
  failed: boolean,
  result: unknown,
): void {
  for (const part of task.parts) consumer.parts.push(part);
  task.end(waiter, slot, failed, result);
}

/** Ends a build that several callers may wait for. None of them is its maker, so it rolls itself back. */
export function endShared(task: Task, waiter: Waiter, slot: number, failed: boolean, result: unknown): void {
  if (failed) rollBackShared(task, waiter, slot, result);
  else task.end(waiter, slot, false, result);
}

function rollBackShared(task: Task, waiter: Waiter, slot: number, thrown: unknown): void {
  void Rollback.whole(task.parts, Unwinding.read(thrown).cause).then((errors) =>
    task.end(waiter, slot, true, new Unwinding(undefined, thrown, errors)),
  );
}

/** What comes after its owner has stopped waiting is disposed at once. */
export function discardIfLate({ owner, parts }: Task): void {
  if (owner.state >= State.Sweeping) Rollback.unattended(parts.splice(0), disposedError(owner));
}
