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
  keepPlain,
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
  const { op } = step;
  if (op === 'transient') return construct(step, owner, args, undefined);
  if (op !== 'singleton' && op !== 'scoped') return OTHERS[op]!(step, owner, args);
  const entry = entryFor(step, op === 'singleton' ? runtimeOf(owner).homes[step.level] : homeOf(step, owner));
  return entry.phase === Phase.Live ? entry.value : construct(step, entry.owner, args, entry);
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

function construct(step: Step, owner: Owner, args: Args, entry: Entry | undefined): unknown {
  if (entry === undefined) assertOpen(step, owner);
  const mark = loose.length;
  const { plainClass, deps } = step;
  try {
    if (plainClass === undefined || deps.length > 3 || owner.host.settings.tracer !== undefined) {
      return finish(step, owner, args, entry, mark, interpretDeps(step, owner, args));
    }
    // The usual case, with no array of arguments to make and spread.
    const a = deps.length > 0 ? interpret(deps[0], owner, args) : undefined;
    const b = deps.length > 1 ? interpret(deps[1], owner, args) : undefined;
    let value: object;
    if (deps.length === 0) value = new plainClass();
    else if (deps.length === 1) value = new plainClass(a);
    else if (deps.length === 2) value = new plainClass(a, b);
    else value = new plainClass(a, b, interpret(deps[2], owner, args));
    keepPlain(step, owner, value, entry, mark);
    return value;
  } catch (error) {
    if (entry !== undefined) unreserve(entry);
    throw new Unwinding(step, error);
  }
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
