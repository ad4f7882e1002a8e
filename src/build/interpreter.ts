import { isObject } from '../ownership/disposers';
import { Phase, type Entry } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { stampOf } from '../ownership/stamp';
import { disposedError, State } from '../ownership/state';
import { isService, type Op, type Step } from '../plan/step';
import { asyncRequired, Unwinding } from './failures';
import { createFactory, createLazy } from './functions';
import { buildHandle } from './handles';
import {
  assertOpen,
  entryFor,
  homeOf,
  instantiate,
  keep,
  keepInstance,
  loose,
  runtimeOf,
  suppliedValue,
  unreserve,
  type Args,
} from './instances';
import { findUnbuilt } from './preflight';

/**
 * Builds a checked step by reading the plan. Nothing async that it reaches may be unbuilt. It recurses, and takes
 * few and small frames for each level, so that the deepest graph allowed fits the default stack.
 */
export function interpret(step: Step, owner: Owner, args: Args): unknown {
  // V8 inlines this much, so a built singleton costs no call.
  const entry = step.singleton as Entry | undefined;
  if (entry !== undefined && entry.phase === Phase.Live) return entry.value;
  return step.plainClass !== undefined || isService(step)
    ? obtainService(step, owner, args)
    : OTHERS[step.op]!(step, owner, args);
}

function obtainService(step: Step, owner: Owner, args: Args): unknown {
  let entry: Entry | undefined;
  if (step.op === 'transient') assertOpen(step, owner);
  else {
    if (step.op === 'singleton') owner = runtimeOf(owner).homes[step.level];
    else if (step.registration!.in !== undefined) owner = homeOf(step, owner);
    entry = entryFor(step, owner);
    if (entry.phase === Phase.Live) return entry.value;
  }

  const mark = loose.length;
  const { deps } = step;
  try {
    if (!isPlain(step) || deps.length > 4 || owner.host.settings.tracer !== undefined) {
      const values = interpretDeps(step, owner, args);
      return finish(step, owner, args, entry, mark, values);
    }
    // The usual case, with no array of arguments to make and spread.
    const a = deps.length > 0 ? interpret(deps[0], owner, args) : undefined;
    const b = deps.length > 1 ? interpret(deps[1], owner, args) : undefined;
    const c = deps.length > 2 ? interpret(deps[2], owner, args) : undefined;
    const d = deps.length > 3 ? interpret(deps[3], owner, args) : undefined;
    // Not by way of `interpretDeps`, whose extra frame at each level would overflow the stack on a first build.
    if (!step.ordinary) return finish(step, owner, args, entry, mark, [a, b, c, d].slice(0, deps.length));
    const value = step.plainClass === undefined ? call(step, a, b, c, d) : construct(step, a, b, c, d);
    if (step.plainClass === undefined) keep(step, owner, value, [a, b, c, d], args, entry, loose, mark);
    else keepInstance(step, owner, value as object, entry, mark);
    return value;
  } catch (error) {
    if (entry !== undefined) unreserve(entry);
    throw new Unwinding(step, error);
  }
}

function isPlain(step: Step): boolean {
  return step.plainClass !== undefined || step.plainFactory !== undefined;
}

// These two pass as many arguments as there are dependencies: a rest parameter would show any more.

function construct(step: Step, a: unknown, b: unknown, c: unknown, d: unknown): object {
  const Class = step.plainClass!;
  const { length } = step.deps;
  if (length < 3) return length === 0 ? new Class() : length === 1 ? new Class(a) : new Class(a, b);
  return length === 3 ? new Class(a, b, c) : new Class(a, b, c, d);
}

function call(step: Step, a: unknown, b: unknown, c: unknown, d: unknown): unknown {
  const make = step.plainFactory!;
  const { length } = step.deps;
  if (length < 3) return length === 0 ? make() : length === 1 ? make(a) : make(a, b);
  return length === 3 ? make(a, b, c) : make(a, b, c, d);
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
  for (let i = 0; i < deps.length; i++) values.push(interpret(deps[i], owner, args));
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
    keep(step, owner, value, values, args, entry, loose, mark);
    failed = false;
    return value;
  } finally {
    traced?.(failed);
  }
}
