// What becomes of a new instance. Every way of building calls these, so it is owned alike however it was made. Compiled
// code leaves out only the calls that would do nothing. Keeping is a build's last act: nothing may throw after it.
import { isObject, methodOf, type AnyDisposer, type Members, type Method } from '../ownership/disposer';
import { Entry, Phase, takeParts, type Part } from '../ownership/entry';
import { tag, taggedEntry, tagIfNew } from '../ownership/entry-tag';
import type { Owner } from '../ownership/owner';
import type { Step } from '../plan/step';
import type { Args } from './builder';
import { findDisposer, isOrdinaryClass, statedDisposer, VIEW } from './choose-disposer';
import { BuildFailure, unreadableDisposer } from './failures';

/*
 * The same three parameters end each of these functions:
 *   cached  the instance's entry if it is a singleton or scoped, and `undefined` for a transient
 *   parts   what the build has made so far that no instance holds yet
 *   start   the position in `parts` from which they were made for this instance
 */

/** Decides how an instance will be disposed, and records it. `deps` are the values that it was made from. */
export function keep(
  step: Step,
  owner: Owner,
  value: unknown,
  deps: readonly unknown[],
  args: Args,
  cached: Entry | undefined,
  parts: Part[],
  start: number,
): void {
  if (isOrdinaryClass(step))
    return keepOrdinary(step, owner, value as object, probe(step, value as object), cached, parts, start);
  const takesArgs = step.args.length > 0;
  const disposer = chooseDisposer(step, owner, value, deps, takesArgs && args.includes(value));
  if (disposer === undefined) return keepPlain(value, cached, parts, start);
  const entry = keepDisposable(step, owner, value, disposer === VIEW ? undefined : disposer, cached, parts, start);
  if (takesArgs) entry?.note({ args });
}

/** `keep`, for an instance of an ordinary class. `method` is its own disposer, if it has one. */
export function keepOrdinary(
  step: Step,
  owner: Owner,
  value: object,
  method: Method | undefined,
  cached: Entry | undefined,
  parts: Part[],
  start: number,
): void {
  if (method === undefined) return keepPlain(value, cached, parts, start);
  const entry = cached ?? new Entry(owner, step);
  // What a constructor gives is almost always new, and tagging it is the quickest test of that.
  if (!owner.borrows(value) && tagIfNew(value, entry)) own(entry, value, method, cached, parts, start);
  else keepDisposable(step, owner, value, method, cached, parts, start);
}

/** Records an instance whose build met `error` after it was made, so that the rollback disposes it. Gives what to throw. */
export function keepForRollback(
  step: Step,
  owner: Owner,
  value: unknown,
  deps: readonly unknown[],
  error: unknown,
  parts: Part[],
  start: number,
): unknown {
  try {
    // A dependency that it hands back was never its own, even if a timeout has let that be disposed by now.
    const isOwn = step.registration!.dispose || !deps.includes(value);
    // A call's arguments are among the dependencies.
    if (isOwn) keep(step, owner, value, deps, deps, undefined, parts, start);
    return error;
  } catch (another) {
    return new BuildFailure(undefined, error, [another]);
  }
}

/** An instance with nothing to dispose. A transient one leaves no record, and its parts go on to its consumer. */
export function keepPlain(value: unknown, cached: Entry | undefined, parts: Part[], start: number): void {
  cached?.complete(value, undefined, takeParts(parts, start));
}

export function probe(step: Step, instance: object): Method | undefined {
  try {
    return methodOf(instance as Members);
  } catch (error) {
    throw unreadableDisposer(step, error);
  }
}

/** Whether a provider's result is an object that nobody owns or has lent. One that is owned stops being movable. */
export function isUnclaimed(owner: Owner, value: unknown): value is Members {
  if (!isObject(value)) return false;
  const previous = taggedEntry(value);
  if (previous === undefined || previous.phase !== Phase.Live) return !owner.borrows(value);
  // A provider is about to inject it, so it is no longer one caller's to move.
  if (previous.extras?.isMovable) previous.note({ isMovable: false });
  return false;
}

/** What is borrowed, as a factory's argument is, is never probed. */
function chooseDisposer(
  step: Step,
  owner: Owner,
  value: unknown,
  deps: readonly unknown[],
  isArgument: boolean,
): AnyDisposer | typeof VIEW | undefined {
  const { dispose } = step.registration!;
  switch (dispose) {
    case undefined:
      return !isArgument && isUnclaimed(owner, value) ? findDisposer(step, owner, value, deps) : undefined;
    case true:
      return !isObject(value) || (!isArgument && isUnclaimed(owner, value))
        ? statedDisposer(step, value, true)
        : undefined;
    case false:
      if (isUnclaimed(owner, value)) owner.borrow(value);
      return undefined;
    default:
      return typeof dispose === 'function' ? dispose : statedDisposer(step, value, dispose);
  }
}

/** An object that is owned or borrowed already is not owned again, though its provider's own `dispose` still runs. */
function keepDisposable(
  step: Step,
  owner: Owner,
  value: unknown,
  disposer: AnyDisposer | undefined,
  cached: Entry | undefined,
  parts: Part[],
  start: number,
): Entry | undefined {
  const isOurs = isUnclaimed(owner, value);
  if (!isOurs && typeof disposer !== 'function') {
    keepPlain(value, cached, parts, start);
    return cached;
  }
  const entry = cached ?? new Entry(owner, step);
  own(entry, value, disposer, cached, parts, start);
  if (isOurs) tag(value, entry);
  return entry;
}

/** A transient's entry becomes a part of its consumer. */
function own(
  entry: Entry,
  value: unknown,
  disposer: AnyDisposer | undefined,
  cached: Entry | undefined,
  parts: Part[],
  start: number,
): void {
  entry.complete(value, disposer, takeParts(parts, start));
  if (cached === undefined) parts.push(entry);
}
