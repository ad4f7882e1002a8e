import { cached } from '../ownership/cache';
import { Phase, type Entry } from '../ownership/entry';
import { Hold } from '../ownership/holds';
import { disposedError, State, type Owner } from '../ownership/owner';
import { Rollback } from '../ownership/rollback';
import { isCached, subjectOf, type Step } from '../plan/step';
import { isAsync, NONE } from '../registration/registration';
import { Unwinding } from './failures';
import { abandon, complete, findShare, handOut, openOwned, openShare } from './handles';
import { assertOpen, homeOf, instantiate, keep, loose, entryFor, runtimeOf, unreserve, type Args } from './instances';
import { findUnbuilt } from './preflight';
import { Task, type Box } from './task';

/** Gets a step's value for `consumer`. Only the way to what is async and unbuilt runs here; the rest is synchronous. */
export function obtain(step: Step, owner: Owner, args: Args, consumer: Task): Box | Promise<Box> {
  if (!findUnbuilt(step, owner, args, true)) return buildNow(step, owner, args, consumer);
  if (isCached(step)) return obtainCached(step, homeOf(step, owner), consumer);
  if (step.op === 'share') return obtainShared(step, owner, args, consumer);
  if (step.op === 'optional' && !owner.supplierOf(step.args[0])) return { value: undefined };
  const task = new Task(step, owner, consumer);
  return task.start(async () => {
    try {
      if (step.op === 'transient') return await construct(task, args, undefined);
      if (step.op === 'owned') {
        const scope = await fill(openOwned(step, owner, args), task);
        assertOpen(subjectOf(step), scope);
        return { value: handOut(scope, owner, task.parts) };
      }
      const values = await gather(task, args);
      return { value: step.op === 'all' ? values : values[0] };
    } finally {
      task.end();
      for (const part of task.parts) consumer.parts.push(part);
    }
  });
}

function buildNow(step: Step, owner: Owner, args: Args, consumer: Task): Box {
  const mark = loose.length;
  try {
    return { value: runtimeOf(owner).routeOf(step).build(owner, args) };
  } finally {
    for (const part of loose.splice(mark)) consumer.parts.push(part);
  }
}

/** Gets all of a task's dependencies at once. If one fails, the others are settled before it says so. */
function gather(task: Task, args: Args): unknown[] | Promise<unknown[]> {
  const { step, owner } = task;
  const values: unknown[] = [];
  const failures: unknown[] = [];
  const waits: Promise<unknown>[] = [];
  const fail = (error: unknown): unknown => failures.push(error);
  for (let i = 0; i < step.deps.length && failures.length === 0; i++) {
    try {
      const got = obtain(step.deps[i], owner, args, task);
      if (got instanceof Promise) waits.push(got.then(({ value }) => void (values[i] = value), fail));
      else values[i] = got.value;
    } catch (error) {
      fail(error);
    }
  }
  const finish = (): unknown[] => {
    if (failures.length > 0) throw new Unwinding(step, failures[0], failures.slice(1));
    return values;
  };
  return waits.length > 0 ? Promise.all(waits).then(finish) : finish();
}

function obtainCached(step: Step, home: Owner, consumer: Task): Promise<Box> {
  const pending = cached(home, step);
  if (pending) return (pending.more.task as Task).join(consumer);
  const entry = entryFor(step, home);
  const task = new Task(step, home, consumer);
  entry.phase = Phase.Pending;
  entry.more.task = task;
  const forget = (): void => {
    entry.more.task = undefined;
    if (entry.phase === Phase.Pending) unreserve(entry);
  };
  return shareBuild(task, () => construct(task, NONE, entry), forget);
}

/** Runs a build that several callers may wait for. None of them is its maker, so it rolls itself back. */
function shareBuild(task: Task, build: () => Promise<Box>, forget: () => void): Promise<Box> {
  return task.start(async () => {
    try {
      const box = await build();
      forget();
      return box;
    } catch (error) {
      forget();
      throw new Unwinding(undefined, error, await Rollback.whole(task.parts, Unwinding.read(error).cause));
    } finally {
      task.end();
    }
  });
}

async function construct(task: Task, args: Args, entry: Entry | undefined): Promise<Box> {
  const { step, owner, parts } = task;
  const registration = step.registration!;
  const gathered = gather(task, args);
  const values = gathered instanceof Promise ? await gathered : gathered;
  assertOpen(step, owner);
  if (entry?.phase === Phase.Live) {
    // A synchronous `resolve` came between the last dependency and this turn, and built it with parts of its own.
    Rollback.unattended(parts.splice(0), undefined);
    return { value: entry.value };
  }

  const runUserCode = (code: () => unknown): unknown => {
    if (entry) entry.phase = Phase.Building;
    try {
      return task.run(code);
    } finally {
      if (entry) entry.phase = Phase.Pending;
    }
  };
  const hold = isAsync(registration) ? new Hold(owner, 'builds', step) : undefined;
  const traced = owner.host.settings.tracer?.('construct', step, owner);
  try {
    let value = runUserCode(() => instantiate(step, owner, values, parts, 0));
    if (registration.recipe === 'asyncFactory') value = await value;
    try {
      const { init } = registration;
      if (init && owner.state < State.Sweeping) await runUserCode(() => init(value));
      if (owner.state >= State.Sweeping) throw disposedError(owner);
    } catch (error) {
      keep(step, owner, value, args, undefined, parts, 0);
      throw error;
    }
    keep(step, owner, value, args, entry, parts, 0);
    traced?.(false);
    return { value };
  } catch (error) {
    traced?.(true);
    discardIfLate(task);
    throw new Unwinding(step, error);
  } finally {
    hold?.release();
  }
}

/** What comes after its owner has stopped waiting is disposed at once. */
function discardIfLate({ owner, parts }: Task): void {
  if (owner.state >= State.Sweeping) Rollback.unattended(parts.splice(0), disposedError(owner));
}

async function fill(scope: Owner, task: Task): Promise<Owner> {
  const [target] = (scope.privacy!.root.source as Step).deps;
  const hold = new Hold(scope, 'builds', target);
  try {
    complete(scope, (await obtain(target, scope, NONE, task)).value, task.parts, 0);
    return scope;
  } catch (error) {
    abandon(scope, task.parts, 0);
    throw error;
  } finally {
    hold.release();
  }
}

async function obtainShared(step: Step, owner: Owner, args: Args, consumer: Task): Promise<Box> {
  const pending = findShare(step, owner, args);
  const scope = pending ?? openShare(step, owner, args);
  const privacy = scope.privacy!;
  // Counted from now, so that an earlier caller's handle is never taken for the last.
  privacy.callers++;
  try {
    if (pending) await (privacy.root.more.task as Task).join(consumer);
    else {
      const task = new Task(step, scope, consumer);
      privacy.root.phase = Phase.Pending;
      privacy.root.more.task = task;
      await shareBuild(
        task,
        async () => ({ value: await fill(scope, task) }),
        () => (privacy.root.more.task = undefined),
      );
    }
  } finally {
    privacy.callers--;
  }
  assertOpen(subjectOf(step), scope);
  const value = handOut(scope, owner, consumer.parts);
  discardIfLate(consumer);
  return { value };
}
