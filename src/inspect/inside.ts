import { runtimeOf, type Runtime } from '../engine/runtime';
import { kindOf } from '../errors/names';
import { invalidArgument } from '../errors/tenure-error';
import type { Owner } from '../ownership/owner';
import { OWNER, type Scope } from '../scope';

/** The inside of a scope or container from any copy of the package, or `undefined` for anything else. */
export function findOwner(thing: unknown): Owner | undefined {
  return (thing as Partial<Scope> | null | undefined)?.[OWNER];
}

export function ownerBehind(scope: unknown, caller: string): Owner {
  const owner = findOwner(scope);
  if (!owner) throw invalidArgument(`${caller}() was given ${kindOf(scope)}.`, 'Pass a container or a scope.');
  return owner;
}

export function runtimeBehind(container: unknown, caller: string): Runtime {
  const owner = findOwner(container);
  if (owner?.isContainer) return runtimeOf(owner);
  throw invalidArgument(`${caller}() was given ${owner ? 'a scope' : kindOf(container)}.`, 'Pass a container.');
}
