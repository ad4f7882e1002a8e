import { cached } from '../ownership/cache';
import { extrasOf, Phase } from '../ownership/entry';
import { Hold } from '../ownership/holds';
import { captureOrigin } from '../ownership/host';
import type { Owner } from '../ownership/owner';
import { disposedError, State } from '../ownership/state';
import { isCached, subjectOf, type Step } from '../plan/step';
import { NONE } from '../registration/registration';
import { Assembly, discardIfLate, endPart, endShared } from './assembly';
import { abandon, complete, findShare, handOut, openOwned, openShare, targetOf } from './handles';
import { entryFor, homeOf, loose, runtimeOf, takeParts, type Args } from './instances';
import { findUnbuilt } from './preflight';
import { Task, withStackToSpare, type Waiter } from './task';

/** Gets a step's value for `consumer`. Only the way to what is async and unbuilt runs here; the rest is synchronous. */
export function obtain(step: Step, owner: Owner, args: Args, consumer: Task, waiter: Waiter, slot: number): void {
  try {
    if (!leadsToUnbuilt(step, owner, args, consumer))
      waiter.receive(false, buildNow(step, owner, args, consumer), slot);
    else if (isCached(step)) obtainCached(step, homeOf(step, owner), consumer, waiter, slot);
    else if (step.op === 'share') obtainShared(step, owner, args, consumer, waiter, slot);
    else if (step.op === 'owned') obtainOwned(step, owner, args, consumer, waiter, slot);
    else if (step.op === 'optional' && !owner.supplierOf(step.args[0])) waiter.receive(false, undefined, slot);
    else new Assembly(new Task(step, owner, consumer), args, undefined, consumer, waiter, slot).start();
  } catch (error) {
    waiter.receive(true, error, slot);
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
    if (loose.length > mark) for (const part of takeParts(loose, mark)) consumer.parts.push(part);
  }
}

function obtainCached(step: Step, home: Owner, consumer: Task, waiter: Waiter, slot: number): void {
  const pending = cached(home, step);
  if (pending) return (extrasOf(pending).task as Task).join(consumer, waiter, slot);
  const entry = entryFor(step, home);
  const task = (extrasOf(entry).task = new Task(step, home, consumer));
  entry.phase = Phase.Pending;
  new Assembly(task, NONE, entry, consumer, waiter, slot).start();
}

function obtainOwned(step: Step, owner: Owner, args: Args, consumer: Task, waiter: Waiter, slot: number): void {
  const task = new Task(step, owner, consumer);
  const scope = openOwned(step, owner, args);
  fill(scope, task, (failed, error) =>
    endPart(task, consumer, waiter, slot, failed, failed ? error : handOut(scope, owner, task.parts)),
  );
}

function obtainShared(step: Step, owner: Owner, args: Args, consumer: Task, waiter: Waiter, slot: number): void {
  const pending = findShare(step, owner, args);
  const scope = pending ?? openShare(step, owner, args);
  const privacy = scope.privacy!;
  const { root } = privacy;
  const origin = captureOrigin(owner.host);
  const taker: Waiter = {
    receive(failed, error) {
      privacy.callers--;
      if (failed) return waiter.receive(true, error, slot);
      if (scope.state >= State.TearingDown) return waiter.receive(true, disposedError(scope, subjectOf(step)), slot);
      const handle = handOut(scope, owner, consumer.parts, origin);
      discardIfLate(consumer);
      waiter.receive(false, handle, slot);
    },
  };
  if (pending) (extrasOf(root).task as Task).join(consumer, taker, 0);
  // Counted from now, so that an earlier caller's handle is never taken for the last.
  privacy.callers++;
  if (pending) return;

  const task = (extrasOf(root).task = new Task(step, scope, consumer));
  root.phase = Phase.Pending;
  fill(scope, task, (failed, error) => {
    extrasOf(root).task = undefined;
    endShared(task, taker, 0, failed, error);
  });
}

/** Builds what a private scope was opened for. */
function fill(scope: Owner, task: Task, done: (failed: boolean, result: unknown) => void): void {
  const target = targetOf(scope);
  const hold = new Hold(scope, 'builds', target);
  const receive = (failed: boolean, result: unknown): void => {
    const isTooLate = !failed && scope.state >= State.TearingDown;
    if (failed || isTooLate) abandon(scope, task.parts, 0);
    else complete(scope, result, task.parts, 0);
    hold.release();
    done(failed || isTooLate, isTooLate ? disposedError(scope, target) : result);
  };
  withStackToSpare(() => task.run(() => obtain(target, scope, NONE, task, { receive }, 0), undefined), undefined);
}
