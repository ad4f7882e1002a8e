import { cached, liveOrAddedScoped, liveOrAddedSingleton, removeFromCache } from '../ownership/cache';
import { isObject, methodOf, type Method } from '../ownership/disposers';
import { createEntry, extrasOf, Phase, type Entry, type Part } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { asProvider, ScopeLink } from '../ownership/scope-link';
import { stamp, stampIfNew, stampOf } from '../ownership/stamp';
import { disposedError, State } from '../ownership/state';
import type { Step } from '../plan/step';
import { NONE } from '../registration/registration';
import { findDisposer, statedDisposer, VIEW } from './choose-disposer';
import { cycleError, notSupplied, scopeRequired, unreadableDisposer } from './failures';
import type { Runtime } from './runtime';
import { takesScope } from './scope-use';

/*
 * What every way of building does around a constructor or factory: the interpreter, compiled code and the async
 * engine all call these, so an instance is owned in the same way however it was made.
 */

export type Args = readonly unknown[];

/**
 * Parts made by the synchronous builds on the call stack that no finished instance holds yet. A build notes the
 * length as its `mark`: what lies above is its own to hold if it ends well, and is rolled back if not.
 */
export const loose: Part[] = [];

export function runtimeOf(owner: Owner): Runtime {
  return owner.host as Runtime;
}

/** The owner of a singleton or scoped step's instance; `undefined` if its named scope is not open. */
export function findHome(step: Step, from: Owner): Owner | undefined {
  if (step.op === 'singleton') return runtimeOf(from).homes[step.level];
  const name = step.registration!.in;
  if (name === undefined) return from;
  // A handle that was moved to another container follows its own plan, so that container's scopes are not its own.
  const named = from.nearest(name);
  return named?.host === from.host ? named : undefined;
}

export function homeOf(step: Step, from: Owner): Owner {
  const home = findHome(step, from);
  if (home === undefined) throw scopeRequired([step]);
  return home;
}

export function suppliedValue(step: Step, owner: Owner): unknown {
  const supplier = owner.supplierOf(step.key);
  if (supplier !== undefined) return supplier.ownSupply(step.key)!.value;
  homeOf(step, owner);
  throw notSupplied(step);
}

export function assertOpen(step: Step, owner: Owner): void {
  if (owner.state >= State.TearingDown) throw disposedError(owner, step);
}

/** A cached instance's entry: a live one, or else one reserved for the caller to build. */
export function entryFor(step: Step, home: Owner): Entry {
  return (
    (step.op === 'singleton' ? liveOrAddedSingleton(home, step) : liveOrAddedScoped(home, step)) ?? takeOver(step, home)
  );
}

/** A pending entry is taken from its async build, whose async dependencies are all there by now. */
function takeOver(step: Step, home: Owner): Entry {
  assertOpen(step, home);
  const entry = cached(home, step)!;
  if (entry.phase === Phase.Building) throw cycleError(step);
  entry.phase = Phase.Building;
  return entry;
}

/** A failure is never cached. An entry that was taken over goes back to its async build. */
export function unreserve(entry: Entry): void {
  if (entry.extras?.task) entry.phase = Phase.Pending;
  else removeFromCache(entry);
}

/** Calls the constructor or factory, and sets injected fields. */
export function instantiate(step: Step, owner: Owner, values: unknown[], parts: Part[], mark: number): unknown {
  if (!takesScope(step)) return instantiateUnlinked(step, owner, values, parts, mark);
  const link = new ScopeLink(owner);
  parts.push(link);
  return asProvider(owner, link, () => instantiateUnlinked(step, owner, values, parts, mark));
}

function instantiateUnlinked(step: Step, owner: Owner, values: unknown[], parts: Part[], mark: number): unknown {
  const { recipe, use, fields } = step.registration!;
  if (recipe !== 'class') return (use as (...args: unknown[]) => unknown)(...values);
  const count = values.length - (fields?.length ?? 0);
  const instance = new (use as new (...args: unknown[]) => unknown)(...values.slice(0, count));
  try {
    fields?.forEach((set, i) => set(instance, values[count + i]));
  } catch (error) {
    keep(step, owner, instance, values, NONE, undefined, parts, mark);
    throw error;
  }
  return instance;
}

/** Whether what a provider gave is the owner's to take. */
export function isUnclaimed(owner: Owner, value: unknown): value is object {
  return isObject(value) && isClaimable(owner, value, stampOf(value));
}

function isClaimable(owner: Owner, instance: object, previous: Entry | undefined): boolean {
  if (previous === undefined || previous.phase !== Phase.Live) return !owner.borrows(instance);
  // A provider is about to inject it, so it is no longer one caller's to move.
  if (previous.extras) previous.extras.movable = false;
  return false;
}

/**
 * Decides how a finished instance will be disposed, and records it. `entry` is its reserved entry if it is cached.
 * What lies above `mark` in `parts` was made for it.
 */
export function keep(
  step: Step,
  owner: Owner,
  value: unknown,
  deps: readonly unknown[],
  args: Args,
  entry: Entry | undefined,
  parts: Part[],
  mark: number,
): void {
  const { dispose } = step.registration!;
  const isArgument = step.args !== NONE && args.includes(value);
  let disposer: Entry['disposer'] | typeof VIEW;
  // What is borrowed is never probed.
  const mayProbe = (): boolean => !isArgument && isUnclaimed(owner, value);
  if (dispose === undefined) disposer = mayProbe() ? findDisposer(step, owner, value as object, deps) : undefined;
  else if (dispose === true) disposer = mayProbe() || !isObject(value) ? statedDisposer(step, value, true) : undefined;
  else if (dispose !== false) disposer = typeof dispose === 'function' ? dispose : statedDisposer(step, value, dispose);
  else if (isUnclaimed(owner, value)) owner.borrow(value);

  if (disposer !== undefined) {
    const kept = keepDisposable(step, owner, value, disposer === VIEW ? undefined : disposer, entry, parts, mark);
    if (kept && step.args !== NONE) extrasOf(kept).args = args;
  } else if (entry !== undefined) record(entry, value, parts, mark);
}

/** The same for an ordinary class, with nothing to ask of the registration. */
export function keepInstance(step: Step, owner: Owner, value: object, entry: Entry | undefined, mark: number): void {
  const method = probe(step, value);
  if (method !== undefined) keepConstructed(step, owner, value, method, entry, loose, mark);
  else if (entry !== undefined) record(entry, value, loose, mark);
}

function probe(step: Step, instance: object): Method | undefined {
  try {
    return methodOf(instance);
  } catch (error) {
    throw unreadableDisposer(step, error);
  }
}

/** `keepDisposable` for what a constructor gave, which is all but always a new object. */
export function keepConstructed(
  step: Step,
  owner: Owner,
  value: object,
  method: Method,
  reserved: Entry | undefined,
  parts: Part[],
  mark: number,
): void {
  const entry = reserved ?? createEntry(owner, step);
  if (owner.borrows(value) || !stampIfNew(value, entry))
    return void keepDisposable(step, owner, value, method, reserved, parts, mark);
  entry.disposer = method;
  record(entry, value, parts, mark);
  if (reserved === undefined) parts.push(entry);
}

/** An object that is owned or borrowed already is not owned again, though the provider's own `dispose` still runs. */
export function keepDisposable(
  step: Step,
  owner: Owner,
  value: unknown,
  disposer: Entry['disposer'],
  reserved: Entry | undefined,
  parts: Part[],
  mark: number,
): Entry | undefined {
  const previous = isObject(value) ? stampOf(value) : undefined;
  const isOurs = isObject(value) && isClaimable(owner, value, previous);
  if (isOurs || typeof disposer === 'function') {
    const entry = reserved ?? createEntry(owner, step);
    entry.disposer = disposer;
    record(entry, value, parts, mark);
    if (reserved === undefined) parts.push(entry);
    if (isOurs) stamp(value, entry, previous);
    return entry;
  }
  if (reserved !== undefined) record(reserved, value, parts, mark);
  return reserved;
}

export function record(entry: Entry, value: unknown, parts: Part[], mark: number): void {
  entry.value = value;
  if (parts.length > mark) entry.parts = takeParts(parts, mark);
  entry.owner.own(entry);
}

/** `splice`, which is slow to start, for lists that are mostly one long. */
export function takeParts(parts: Part[], mark: number): Part[] {
  return parts.length === mark + 1 ? [parts.pop()!] : parts.splice(mark);
}
