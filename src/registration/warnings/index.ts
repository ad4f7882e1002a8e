// The only door to this folder. Nothing in it changes what is built, so a build may leave it all out.
import type { TenureError } from '../../errors/tenure-error';
import { parentOf } from '../lineage';
import type { Constructor } from '../providers';
import type { Registration } from '../registration';
import { checkFactory } from './async-factory';
import { checkConstructor } from './constructors';
import { checkHooks, checkRecipe } from './lost-fields';
import { checkKeyAndClass } from './key-and-class';
import { checkLeftovers } from './leftovers';
import { hasMarks } from './marks';
import { checkOneObject } from './one-object';
import { leadOf, listsDeps, type Role, type Subject, type WrittenFields } from './subject';

export type { Role };

const CLASS_CHECKS = [checkConstructor, checkRecipe, checkHooks, checkLeftovers];
const NO_FIELDS: WrittenFields = {};

/** Notes what looks wrong with a new registration. `described` says whether our decorators touched its class. */
export function addWarnings(
  registration: Registration,
  provider: WrittenFields | undefined,
  role: Role,
  described: boolean,
): void {
  add(registration, checkOneObject(registration, leadOf(role)));
  if (registration.recipe === 'factory') add(registration, checkFactory(registration));
  if (registration.recipe !== 'class') return;
  const target = registration.use as Constructor;
  if (!described && (listsDeps(provider) || parentOf(target) === undefined) && !hasMarks(target)) return;
  const subject: Subject = { registration, target, provider: provider ?? NO_FIELDS, role, described };
  for (const check of CLASS_CHECKS) add(registration, check(subject));
}

/** A quick first look at an undecorated class with at most a list of `deps`. If this is false, it has no warnings. */
export function mayHaveWarnings(target: Constructor, deps: readonly unknown[] | undefined): boolean {
  return deps === undefined || (deps.length > 1 && target.length <= 1) || hasMarks(target);
}

/** `addWarnings`, for all that one call of `register` adds, taken together. */
export function addWarningsOfCall(registrations: readonly Registration[]): void {
  if (registrations.length === 2) add(registrations[1], checkKeyAndClass(registrations[0], registrations[1]));
}

function add(registration: Registration, warning: TenureError | undefined): void {
  if (warning) registration.warnings = [...(registration.warnings ?? []), warning];
}
