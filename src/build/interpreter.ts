import { cached } from '../ownership/cache';
import { Phase, type Entry } from '../ownership/entry';
import { State, type Owner } from '../ownership/owner';
import type { Step } from '../plan/step';
import { Unwinding } from './failures';
import { createFactory, createLazy } from './functions';
import { buildOwned, buildShared } from './handles';
import {
  assertOpen,
  homeOf,
  instantiate,
  keep,
  loose,
  reserve,
  runtimeOf,
  suppliedValue,
  unreserve,
  type Args,
} from './instances';

/** Builds a checked step by reading the plan. Nothing async that it reaches may be unbuilt. */
export function interpret(step: Step, owner: Owner, args: Args): unknown {
  const { op } = step;
  if (op === 'transient') {
    assertOpen(step, owner);
    return construct(step, owner, args, undefined);
  }
  if (op === 'singleton' || op === 'scoped') {
    const home = homeOf(step, owner);
    const entry = cached(home, step);
    if (entry !== undefined && entry.phase === Phase.Live) return entry.value;
    return construct(step, home, args, reserve(step, home, entry));
  }
  return op === 'value' ? step.value : interpretOther(step, owner, args);
}

function interpretOther(step: Step, owner: Owner, args: Args): unknown {
  switch (step.op) {
    case 'supplied':
      return suppliedValue(step, owner);
    case 'argument':
      return args[step.value as number];
    case 'scope':
      return runtimeOf(owner).faceOf(owner);
    case 'signal':
      return owner.signal(State.TearingDown);
    case 'optional':
      return owner.supplierOf(step.args[0]) && interpret(step.deps[0], owner, args);
    case 'all':
      return interpretDeps(step, owner, args);
    case 'lazy':
      return createLazy(step, owner);
    case 'factory':
      return createFactory(step, owner);
    case 'owned':
      return buildOwned(step, owner, args);
    case 'share':
      return buildShared(step, owner, args);
    default:
      try {
        return interpret(step.deps[0], owner, args);
      } catch (error) {
        throw new Unwinding(step, error);
      }
  }
}

function interpretDeps({ deps }: Step, owner: Owner, args: Args): unknown[] {
  const values: unknown[] = [];
  for (let i = 0; i < deps.length; i++) values.push(interpret(deps[i], owner, args));
  return values;
}

type Class = new (...args: unknown[]) => unknown;

function construct(step: Step, owner: Owner, args: Args, entry: Entry | undefined): unknown {
  const mark = loose.length;
  const { deps, registration } = step;
  const { tracer } = owner.host.settings;
  let traced: ((failed: boolean) => void) | undefined;
  try {
    let value: unknown;
    if (
      registration!.recipe === 'class' &&
      deps.length <= 3 &&
      registration!.fields === undefined &&
      tracer === undefined
    ) {
      // The usual case, with no array of arguments to make and spread.
      const Class = registration!.use as Class;
      if (deps.length === 0) value = new Class();
      else {
        const first = interpret(deps[0], owner, args);
        if (deps.length === 1) value = new Class(first);
        else {
          const second = interpret(deps[1], owner, args);
          value =
            deps.length === 2 ? new Class(first, second) : new Class(first, second, interpret(deps[2], owner, args));
        }
      }
    } else {
      const values = interpretDeps(step, owner, args);
      traced = tracer?.('construct', step, owner);
      value = instantiate(step, owner, values, loose, mark);
    }
    keep(step, owner, value, args, entry, loose, mark);
    traced?.(false);
    return value;
  } catch (error) {
    traced?.(true);
    if (entry !== undefined) unreserve(entry);
    throw new Unwinding(step, error);
  }
}
