import { cached } from '../ownership/cache';
import { extrasOf, Phase, type Entry } from '../ownership/entry';
import { Hold } from '../ownership/holds';
import { captureOrigin } from '../ownership/host';
import type { Owner } from '../ownership/owner';
import { Rollback } from '../ownership/rollback';
import { disposedError, overtakerOf, State } from '../ownership/state';
import { isCached, subjectOf, type Step } from '../plan/step';
import { isAsync, NONE } from '../registration/registration';
import { Unwinding } from './failures';
import { abandon, complete, findShare, handOut, openOwned, openShare, targetOf } from './handles';
import { entryFor, homeOf, instantiate, keep, loose, runtimeOf, unreserve, type Args } from './instances';
import { findUnbuilt } from './preflight';
import { Task, type Done } from './task';

/** Gets a step's value for `consumer`. Only the way to what is async and unbuilt runs here; the rest is synchronous. */
export function obtain(step: Step, owner: Owner, args: Args, consumer: Task, done: Done): void {
  try {
    if (!leadsToUnbuilt(step, owner, args, consumer)) done(false, buildNow(step, owner, args, consumer));
    else if (isCached(step)) obtainCached(step, homeOf(step, owner), consumer, done);
    else if (step.op === 'share') obtainShared(step, owner, args, consumer, done);
    else if (step.op === 'optional' && !owner.supplierOf(step.args[0])) done(false, undefined);
    else obtainPart(step, owner, args, consumer, done);
  } catch (error) {
    done(true, error);
  }
}

/** Follows the way that an earlier search found, since a new search at each level would be quadratic. */
function leadsToUnbuilt(step: Step, owner: Owner, args: Args, consumer: Task): boolean {
  // Going this way for something synchronous does no harm, unless another build has come to it in the meantime.
  const isKnown =
    consumer.way?.at(-1) === step && step.op !== 'share' && !(isCached(step) && cached(homeOf(step, owner), step));
  const way = isKnown ? consumer.way : findUnbuilt(step, owner, args, true);
  if (way === undefined) return false;
  way.pop();
  consumer.way = way;
  return true;
}

function buildNow(step: Step, owner: Owner, args: Args, consumer: Task): unknown {
  const mark = loose.length;
  try {
    return runtimeOf(owner).routeOf(step).engine()(owner, args);
  } finally {
    for (const part of loose.splice(mark)) consumer.parts.push(part);
  }
}

/** For what is made for one consumer, and so is that consumer's to hold or to roll back. */
function obtainPart(step: Step, owner: Owner, args: Args, consumer: Task, done: Done): void {
  const task = new Task(step, owner, consumer);
  const end: Done = (failed, result) => {
    for (const part of task.parts) consumer.parts.push(part);
    task.end(done, failed, result);
  };
  if (step.op === 'transient') build(task, args, undefined, end);
  else if (step.op === 'owned') {
    const scope = openOwned(step, owner, args);
    fill(scope, task, (failed, error) => (failed ? end(true, error) : end(false, handOut(scope, owner, task.parts))));
  } else
    gather(task, args, (failed, result) =>
      end(failed, failed || step.op === 'all' ? result : (result as unknown[])[0]),
    );
}

function obtainCached(step: Step, home: Owner, consumer: Task, done: Done): void {
  const pending = cached(home, step);
  if (pending) return (extrasOf(pending).task as Task).join(consumer, done);
  const entry = entryFor(step, home);
  const task = (extrasOf(entry).task = new Task(step, home, consumer));
  entry.phase = Phase.Pending;
  build(task, NONE, entry, (failed, result) => {
    extrasOf(entry).task = undefined;
    if (entry.phase === Phase.Pending) unreserve(entry);
    endShared(task, done, failed, result);
  });
}

function obtainShared(step: Step, owner: Owner, args: Args, consumer: Task, done: Done): void {
  const pending = findShare(step, owner, args);
  const scope = pending ?? openShare(step, owner, args);
  const privacy = scope.privacy!;
  const { root } = privacy;
  const origin = captureOrigin(owner.host);
  const take: Done = (failed, error) => {
    privacy.callers--;
    if (failed) return done(true, error);
    if (scope.state >= State.TearingDown) return done(true, disposedError(scope, subjectOf(step)));
    const handle = handOut(scope, owner, consumer.parts, origin);
    discardIfLate(consumer);
    done(false, handle);
  };
  if (pending) (extrasOf(root).task as Task).join(consumer, take);
  // Counted from now, so that an earlier caller's handle is never taken for the last.
  privacy.callers++;
  if (pending) return;

  const task = (extrasOf(root).task = new Task(step, scope, consumer));
  root.phase = Phase.Pending;
  fill(scope, task, (failed, error) => {
    extrasOf(root).task = undefined;
    endShared(task, take, failed, error);
  });
}

/** Ends a build that several callers may wait for. None of them is its maker, so it rolls itself back. */
function endShared(task: Task, done: Done, failed: boolean, result: unknown): void {
  if (!failed) return task.end(done, false, result);
  void Rollback.whole(task.parts, Unwinding.read(result).cause).then((errors) =>
    task.end(done, true, new Unwinding(undefined, result, errors)),
  );
}

/** Builds what a private scope was opened for. */
function fill(scope: Owner, task: Task, done: Done): void {
  const target = targetOf(scope);
  const hold = new Hold(scope, 'builds', target);
  const filled: Done = (failed, result) => {
    const isTooLate = !failed && scope.state >= State.TearingDown;
    if (failed || isTooLate) abandon(scope, task.parts, 0);
    else complete(scope, result, task.parts, 0);
    hold.release();
    done(failed || isTooLate, isTooLate ? disposedError(scope, target) : result);
  };
  task.descend(() => obtain(target, scope, NONE, task, filled));
}

/** Gets all of a task's dependencies at once. If one fails, the others are settled before it says so. */
function gather(task: Task, args: Args, done: Done): void {
  const { step, owner } = task;
  const values = new Array<unknown>(step.deps.length);
  let failures: unknown[] | undefined;
  let missing = 1;
  const arrive = (): void => {
    if (--missing > 0) return;
    if (failures) done(true, new Unwinding(step, failures[0], failures));
    else done(false, values);
  };
  task.descend(() => {
    for (let i = 0; i < values.length && !failures; i++) {
      missing++;
      obtain(step.deps[i], owner, args, task, (failed, result) => {
        if (failed) (failures ??= []).push(result);
        else values[i] = result;
        arrive();
      });
    }
    arrive();
  });
}

function build(task: Task, args: Args, entry: Entry | undefined, done: Done): void {
  const { step, owner, parts } = task;
  gather(task, args, (failed, values) => {
    const closer = owner.state >= State.TearingDown ? owner : overtakerOf(owner);
    if (failed) done(true, values);
    else if (closer) done(true, disposedError(closer, step));
    else if (entry?.phase === Phase.Live) {
      // Told of the last dependency before us, a constructor resolved this one, with parts of its own.
      Rollback.unattended(parts.splice(0), undefined);
      done(false, entry.value);
    } else void construct(task, values as unknown[], args, entry, done);
  });
}

/** It awaits only what the provider declares, so a synchronous one is done before this returns. */
async function construct(
  task: Task,
  values: unknown[],
  args: Args,
  entry: Entry | undefined,
  done: Done,
): Promise<void> {
  const { step, owner, parts } = task;
  const registration = step.registration!;
  const { init } = registration;
  const hold = isAsync(registration) ? new Hold(owner, 'builds', step) : undefined;
  const traced = owner.host.settings.tracer?.('construct', step, owner);
  let value: unknown;
  let failure: Unwinding | undefined;
  try {
    value = runProvider(task, entry, () => instantiate(step, owner, values, parts, 0));
    if (registration.recipe === 'asyncFactory') value = await value;
    try {
      if (init && owner.state < State.Sweeping) await runProvider(task, entry, () => init(value));
      if (owner.state >= State.Sweeping) throw disposedError(owner);
    } catch (error) {
      // A dependency that it hands back was never its own, even if a timeout has let that be disposed by now.
      if (registration.dispose || !values.includes(value)) keep(step, owner, value, args, undefined, parts, 0);
      throw error;
    }
    keep(step, owner, value, args, entry, parts, 0);
  } catch (error) {
    failure = new Unwinding(step, error);
    discardIfLate(task);
  }
  traced?.(failure !== undefined);
  hold?.release();
  done(failure !== undefined, failure ?? value);
}

/** While the provider's code is on the stack, asking for its instance is a cycle. */
function runProvider(task: Task, entry: Entry | undefined, code: () => unknown): unknown {
  if (entry) entry.phase = Phase.Building;
  try {
    return task.run(code);
  } finally {
    if (entry) entry.phase = Phase.Pending;
  }
}

/** What comes after its owner has stopped waiting is disposed at once. */
function discardIfLate({ owner, parts }: Task): void {
  if (owner.state >= State.Sweeping) Rollback.unattended(parts.splice(0), disposedError(owner));
}
