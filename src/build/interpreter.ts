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
  keepPlain,
  loose,
  entryFor,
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
    const home = op === 'singleton' ? runtimeOf(owner).homes[step.level] : homeOf(step, owner);
    const entry = entryFor(step, home);
    return entry.phase === Phase.Live ? entry.value : construct(step, home, args, entry);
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
      return interpretDeps(step, owner, args, 0);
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

function interpretDeps({ deps }: Step, owner: Owner, args: Args, from: number): unknown[] {
  const values: unknown[] = [];
  for (let i = from; i < deps.length; i++) values.push(interpret(deps[i], owner, args));
  return values;
}

function construct(step: Step, owner: Owner, args: Args, entry: Entry | undefined): unknown {
  const mark = loose.length;
  const { plainClass } = step;
  try {
    if (plainClass === undefined || owner.host.settings.tracer !== undefined)
      return constructAny(step, owner, args, entry, mark);
    // The usual case, with no array of arguments to make and spread.
    const { deps } = step;
    const count = deps.length;
    const a = count > 0 ? interpret(deps[0], owner, args) : undefined;
    const b = count > 1 ? interpret(deps[1], owner, args) : undefined;
    let value: object;
    if (count === 0) value = new plainClass();
    else if (count === 1) value = new plainClass(a);
    else if (count === 2) value = new plainClass(a, b);
    else if (count === 3) value = new plainClass(a, b, interpret(deps[2], owner, args));
    else value = new plainClass(a, b, ...interpretDeps(step, owner, args, 2));
    keepPlain(step, owner, value, entry, mark);
    return value;
  } catch (error) {
    if (entry !== undefined) unreserve(entry);
    throw new Unwinding(step, error);
  }
}

function constructAny(step: Step, owner: Owner, args: Args, entry: Entry | undefined, mark: number): unknown {
  const values = interpretDeps(step, owner, args, 0);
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
