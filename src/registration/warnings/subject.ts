import { nameOf } from '../../errors/names';
import type { Constructor } from '../providers';
import type { Registration } from '../registration';
import '../symbols';

/** Which kind of call a provider was given to. */
export type Role = 'service' | 'wrapper' | 'override';

/** A provider as it was written. Unlike a registration, it tells `init: undefined` from no `init`. */
export interface WrittenFields {
  readonly deps?: unknown;
  readonly useClass?: unknown;
}

/** A registration that constructs a class. */
export interface Subject {
  readonly registration: Registration;
  readonly target: Constructor;
  readonly provider: WrittenFields;
  readonly role: Role;
  /** Whether one of our decorators touched the class or any of its parents. */
  readonly described: boolean;
}

/** The methods that end an instance whose provider has no `dispose`. */
export const DISPOSERS: readonly unknown[] = [Symbol.asyncDispose, Symbol.dispose, 'dispose'];

/** Whether the provider itself says what the constructor gets. */
export function listsDeps(provider: WrittenFields | undefined): boolean {
  return provider?.deps !== undefined && provider.deps !== 'declared';
}

/** The key, and the class too if that is another. */
export function titleOf({ registration: { key }, target }: Subject): string {
  return key === target ? nameOf(key) : `${nameOf(key)} (class ${nameOf(target)})`;
}

/** How many arguments the constructor is called with. */
export function argumentCount({ registration: { deps, depNames, fields }, role }: Subject): number {
  return leadOf(role) + (depNames ? 1 : deps.length - (fields?.length ?? 0));
}

/** The arguments that come before `deps`: a wrapper's inner instance. */
export function leadOf(role: Role): number {
  return role === 'wrapper' ? 1 : 0;
}
