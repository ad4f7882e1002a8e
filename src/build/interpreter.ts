import { isObject } from '../ownership/disposers';
import { Phase, type Entry } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { stampOf } from '../ownership/stamp';
import { disposedError, State } from '../ownership/state';
import type { Op, Step } from '../plan/step';
import { asyncRequired, Unwinding } from './failures';
import { createFactory, createLazy } from './functions';
import { buildHandle } from './handles';
import {
  assertOpen,
  entryFor,
  homeOf,
  instantiate,
  keep,
  keepConstructed,
  probe,
  record,
  loose,
  runtimeOf,
  suppliedValue,
  unreserve,
  type Args,
} from './instances';
import { findUnbuilt } from './preflight';

/**
 * Builds a checked step by reading the plan. Nothing async that it reaches may be unbuilt. A service takes one call
 * and one small frame, which is quick, and lets the deepest graph allowed fit the default stack.
 */
export function interpret(step: Step, owner: Owner, args: Args): unknown {
  const { op } = step;
  let entry: Entry | undefined;
  if (op === 'transient') assertOpen(step, owner);
  else {
    if (op === 'singleton') owner = runtimeOf(owner).homes[step.level];
    else if (op !== 'scoped') return OTHERS[op]!(step, owner, args);
    else if (step.registration!.in !== undefined) owner = homeOf(step, owner);
    entry = entryFor(step, owner);

    if (entry.phase === Phase.Live) return entry.value;
  }

  const mark = loose.length;
  const { deps, plainClass: Class, plainFactory: make } = step;
  const count = deps.length;
  try {
    if ((Class === undefined && make === undefined) || count > 4 || owner.host.settings.tracer !== undefined) {
      return finish(step, owner, args, entry, mark, interpretDeps(step, owner, args));
    }
    // The usual case, with no array of arguments to make and spread.
    const a = count > 0 ? valueOf(deps[0], owner, args) : undefined;
    const b = count > 1 ? valueOf(deps[1], owner, args) : undefined;
    const c = count > 2 ? valueOf(deps[2], owner, args) : undefined;
    const d = count > 3 ? valueOf(deps[3], owner, args) : undefined;
    if (Class === undefined) {
      const made = call(make!, count, a, b, c, d);
      keep(step, owner, made, args, entry, loose, mark);
      return made;
    }
    const value = construct(Class, count, a, b, c, d);
    const method = probe(step, value);
    if (method !== undefined) keepConstructed(step, owner, value, method, entry, loose, mark);
    else if (entry !== undefined) record(entry, value, loose, mark);
    return value;
  } catch (error) {
    if (entry !== undefined) unreserve(entry);
    throw new Unwinding(step, error);
  }
}

/** Small enough to be inlined, so that a built singleton costs no call. */
function valueOf(step: Step, owner: Owner, args: Args): unknown {
  const entry = step.singleton as Entry | undefined;
  return entry !== undefined && entry.phase === Phase.Live ? entry.value : interpret(step, owner, args);
}

// These two pass exactly `count` arguments: a rest parameter would show any more.

function construct(
  Class: NonNullable<Step['plainClass']>,
  count: number,
  a: unknown,
  b: unknown,
  c: unknown,
  d: unknown,
): object {
  if (count < 2) return count === 0 ? new Class() : new Class(a);
  if (count === 2) return new Class(a, b);
  return count === 3 ? new Class(a, b, c) : new Class(a, b, c, d);
}

function call(
  make: NonNullable<Step['plainFactory']>,
  count: number,
  a: unknown,
  b: unknown,
  c: unknown,
  d: unknown,
): unknown {
  if (count < 2) return count === 0 ? make() : make(a);
  if (count === 2) return make(a, b);
  return count === 3 ? make(a, b, c) : make(a, b, c, d);
}

const OTHERS: Partial<Record<Op, typeof interpret>> = {
  value(step, owner) {
    // One that was handed over to the container resolves only until its turn comes.
    const container = runtimeOf(owner).owner;
    const entry = container.state >= State.Sweeping && isObject(step.value) ? stampOf(step.value) : undefined;
    if (entry?.phase === Phase.Ended && entry.owner === container) throw disposedError(container, step);
    return step.value;
  },
  supplied: suppliedValue,
  argument: (step, _, args) => args[step.value as number],
  scope: (_, owner) => runtimeOf(owner).faceOf(owner),
  signal: (_, owner) => owner.signal(State.TearingDown),
  all: interpretDeps,
  lazy: createLazy,
  factory: createFactory,
  owned: buildHandle,
  share: buildHandle,
  optional(step, owner, args) {
    if (!owner.supplierOf(step.args[0])) return undefined;
    // The preflight passes over an absent key, which a constructor may have supplied since.
    const unbuilt = findUnbuilt(step, owner, args, false);
    if (unbuilt) throw asyncRequired(unbuilt.reverse());
    return interpret(step.deps[0], owner, args);
  },
  alias(step, owner, args) {
    try {
      return interpret(step.deps[0], owner, args);
    } catch (error) {
      throw new Unwinding(step, error);
    }
  },
};

function interpretDeps({ deps }: Step, owner: Owner, args: Args): unknown[] {
  const values: unknown[] = [];
  for (let i = 0; i < deps.length; i++) values.push(valueOf(deps[i], owner, args));
  return values;
}

function finish(
  step: Step,
  owner: Owner,
  args: Args,
  entry: Entry | undefined,
  mark: number,
  values: unknown[],
): unknown {
  const traced = owner.host.settings.tracer?.('construct', step, owner);
  let failed = true;
  try {
    const value = instantiate(step, owner, values, loose, mark);
    keep(step, owner, value, args, entry, loose, mark);
    failed = false;
    return value;
  } finally {
    traced?.(failed);
  }
}
