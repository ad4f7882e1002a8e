import { isObject } from '../ownership/disposer';
import { Phase, type Entry, type Part } from '../ownership/entry';
import { taggedEntry } from '../ownership/entry-tag';
import type { Owner } from '../ownership/owner';
import { isService, type Step } from '../plan/step';
import { builderOf, type Args } from './builder';
import { isOrdinaryClass } from './choose-disposer';
import { asyncRequired, BuildFailure, notSupplied } from './failures';
import { entryFor, homeOf } from './homes';
import { construct, make } from './instantiate';
import { keep, keepOrdinary, probe } from './keep';
import { findUnbuilt } from './preflight';

/**
 * Builds a checked step by reading the plan, and adds to `parts` what it made for the consumer. Nothing async that it
 * reaches may be unbuilt. It recurses with few and small frames, so that the deepest graph allowed fits the stack.
 */
export function interpret(step: Step, owner: Owner, args: Args, parts: Part[]): unknown {
  // V8 inlines this much, so a built singleton costs no call.
  const entry = step.singleton as Entry | undefined;
  if (entry !== undefined && entry.phase === Phase.Live) return entry.value;
  if (isService(step)) return interpretService(step, owner, args, parts);
  if (step.builder !== undefined) return builderOf(step)!.build(step, owner, args, parts);
  return interpretOther(step, owner, args, parts);
}

/** `interpret` for one step. It is bound, not wrapped, which spares stack frames for each nested private scope. */
export function interpreterFor(step: Step): (owner: Owner, args: Args, parts: Part[]) => unknown {
  return (isService(step) ? interpretService : interpret).bind(undefined, step);
}

function interpretService(step: Step, owner: Owner, args: Args, parts: Part[]): unknown {
  let entry: Entry | undefined;
  if (step.op === 'transient') owner.assertOpen(step);
  else {
    owner = homeOf(step, owner);
    entry = entryFor(step, owner);
    if (entry.phase === Phase.Live) return entry.value;
  }

  const start = parts.length;
  try {
    const { deps } = step;
    if (step.isSimpleClass && isOrdinaryClass(step)) {
      // The usual case, with no list of values to make and no choice of how to call.
      const a = deps.length > 0 ? interpret(deps[0], owner, args, parts) : undefined;
      const b = deps.length > 1 ? interpret(deps[1], owner, args, parts) : undefined;
      const c = deps.length > 2 ? interpret(deps[2], owner, args, parts) : undefined;
      if (owner.host.settings.tracer !== undefined)
        return makeAndKeep(step, owner, [a, b, c].slice(0, deps.length), args, entry, parts, start);
      const value = construct(step.registration!.use, deps.length, a, b, c);
      keepOrdinary(step, owner, value, probe(step, value), entry, parts, start);
      return value;
    }
    const values = new Array<unknown>(deps.length);
    for (let i = 0; i < values.length; i++) values[i] = interpret(deps[i], owner, args, parts);
    return makeAndKeep(step, owner, values, args, entry, parts, start);
  } catch (error) {
    entry?.stopBuilding();
    throw new BuildFailure(step, error);
  }
}

function makeAndKeep(
  step: Step,
  owner: Owner,
  values: unknown[],
  args: Args,
  entry: Entry | undefined,
  parts: Part[],
  start: number,
): unknown {
  const traced = owner.host.settings.tracer?.('construct', step, owner);
  let failed = true;
  try {
    const value = make(step, owner, values, parts, start);
    keep(step, owner, value, values, args, entry, parts, start);
    failed = false;
    return value;
  } finally {
    traced?.(failed);
  }
}

function interpretOther(step: Step, owner: Owner, args: Args, parts: Part[]): unknown {
  switch (step.op) {
    case 'value':
      return registeredValue(step, owner);
    case 'supplied':
      return suppliedValue(step, owner);
    case 'argument':
      return args[step.value as number];
    case 'scope':
      return owner.scope;
    case 'signal':
      return owner.teardownSignal;
    case 'all': {
      const members: unknown[] = [];
      for (let i = 0; i < step.deps.length; i++) members.push(interpret(step.deps[i], owner, args, parts));
      return members;
    }
    case 'optional':
      return isPresent(step, owner, args) ? interpret(step.deps[0], owner, args, parts) : undefined;
    default:
      // An alias.
      try {
        return interpret(step.deps[0], owner, args, parts);
      } catch (error) {
        throw new BuildFailure(step, error);
      }
  }
}

/** A value that was handed over to the container resolves only until it is disposed. */
function registeredValue(step: Step, { container }: Owner): unknown {
  const entry = container.isDisposing && isObject(step.value) ? taggedEntry(step.value) : undefined;
  if (entry?.phase === Phase.Ended && entry.owner === container) throw container.disposedError(step);
  return step.value;
}

function suppliedValue(step: Step, owner: Owner): unknown {
  const supply = owner.supplyOf(step.key);
  if (supply !== undefined) return supply.value;
  // If its named scope is not open, that is the better error.
  homeOf(step, owner);
  throw notSupplied(step);
}

/** Whether the supplied key under an `optional` has a value. */
function isPresent(step: Step, owner: Owner, args: Args): boolean {
  if (!owner.supplyOf(step.args[0])) return false;
  // The preflight passes over an absent key, which a constructor may have supplied since.
  const unbuilt = findUnbuilt(step, owner, args, false);
  if (unbuilt) throw asyncRequired(unbuilt);
  return true;
}
