import { addToCache, removeFromCache } from '../ownership/cache';
import { isObject, methodOf, type Method } from '../ownership/disposers';
import { Entry, Phase, type Part } from '../ownership/entry';
import { disposedError, State, type Owner } from '../ownership/owner';
import { stamp, stampOf } from '../ownership/stamp';
import type { Step } from '../plan/step';
import type { Registration } from '../registration/registration';
import { cycleError, notSupplied, scopeRequired, unreadableDisposer } from './failures';
import type { Runtime } from './runtime';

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
  return name === undefined ? from : from.nearest(name);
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

/** Reserves a cached instance's entry. A pending one is taken over: its async dependencies are built by now. */
export function reserve(step: Step, home: Owner, existing: Entry | undefined): Entry {
  assertOpen(step, home);
  if (existing === undefined) {
    const entry = new Entry(home, step);
    addToCache(entry);
    return entry;
  }
  if (existing.phase === Phase.Building) throw cycleError(step);
  existing.phase = Phase.Building;
  return existing;
}

/** A failure is never cached. An entry that was taken over goes back to its async build. */
export function unreserve(entry: Entry): void {
  if (entry.extras?.task) entry.phase = Phase.Pending;
  else removeFromCache(entry);
}

/** Calls the constructor or factory, and sets injected fields. */
export function instantiate(step: Step, owner: Owner, values: unknown[], parts: Part[], mark: number): unknown {
  const { recipe, use, fields } = step.registration!;
  if (recipe !== 'class') return (use as (...args: unknown[]) => unknown)(...values);
  const fieldValues = fields && values.splice(-fields.length);
  const instance = new (use as new (...args: unknown[]) => unknown)(...values);
  try {
    fields?.forEach((set, i) => set(instance, fieldValues![i]));
  } catch (error) {
    keep(step, owner, instance, undefined, undefined, parts, mark);
    throw error;
  }
  return instance;
}

/** Whether what a provider gave is the owner's to take. If someone has it already, it can no longer be moved. */
export function isUnclaimed(owner: Owner, value: unknown): value is object {
  if (!isObject(value)) return false;
  const existing = stampOf(value);
  if (existing === undefined || existing.phase !== Phase.Live) return !owner.borrows(value);
  if (existing.extras) existing.extras.movable = false;
  return false;
}

function probe(step: Step, instance: object): Method | undefined {
  try {
    return methodOf(instance);
  } catch (error) {
    throw unreadableDisposer(step, error);
  }
}

/**
 * Decides how a finished instance will be disposed, and records it. `entry` is its reserved entry if it is cached.
 * What lies above `mark` in `parts` was made for it.
 */
export function keep(
  step: Step,
  owner: Owner,
  value: unknown,
  args: Args | undefined,
  entry: Entry | undefined,
  parts: Part[],
  mark: number,
): void {
  const { recipe, dispose } = step.registration as Registration;
  let disposer: Entry['disposer'] = dispose || undefined;
  let isOurs: boolean;
  if (recipe === 'class' && dispose === undefined) {
    // A constructor all but always gives a new object, so the cheaper question goes first.
    disposer = probe(step, value as object);
    isOurs = disposer !== undefined && isUnclaimed(owner, value);
  } else {
    isOurs = isUnclaimed(owner, value);
    if (isOurs && dispose === false) owner.borrow(value as object);
  }
  if (isOurs && step.args.length > 0 && args?.includes(value)) isOurs = false;
  if (dispose === undefined) disposer = isOurs ? (disposer ?? probe(step, value as object)) : undefined;

  if (disposer === undefined) {
    if (entry !== undefined) record(entry, value, parts, mark);
  } else {
    const kept = retainInstance(step, owner, value, disposer, entry, parts, mark);
    if (isOurs) stamp(value as object, kept);
  }
}

export function retainInstance(
  step: Step,
  owner: Owner,
  value: unknown,
  disposer: Entry['disposer'],
  reserved: Entry | undefined,
  parts: Part[],
  mark: number,
): Entry {
  const entry = reserved ?? new Entry(owner, step);
  entry.disposer = disposer;
  record(entry, value, parts, mark);
  if (reserved === undefined) parts.push(entry);
  return entry;
}

export function record(entry: Entry, value: unknown, parts: Part[], mark: number): void {
  entry.value = value;
  if (parts.length > mark) entry.parts = parts.splice(mark);
  entry.owner.own(entry);
}
