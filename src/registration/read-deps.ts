// Reading a provider's `deps`: a list, an object, 'declared', or left out.
import type { Rule } from '../errors/arguments';
import { ADVICE } from '../errors/flags';
import { kindOf, nameOf } from '../errors/names';
import { consumerRefused } from './consumer';
import { decoratorReader } from './decorated';
import { isDependency, isDeps, keyAdvice } from './dependencies';
import { Consumer, type Key } from './keys';
import type { Constructor, GivenDeps } from './providers';
import { invalidRegistration, NONE, type Lifetime, type Registration } from './registration';
import { destructures, unfilledBaseOf } from './signature';

export const DEPS: Rule = ["a list, an object or 'declared'", (value) => value === 'declared' || isDeps(value)];

/**
 * Gives a registration its `deps`, `depNames` and `fields`. `lead` is how many parameters come before the dependencies.
 * `isDescribed` says whether our decorators touched its class.
 */
export function readDeps(
  registration: Registration,
  given: GivenDeps | 'declared' | undefined,
  lead: number,
  isDescribed: boolean,
): void {
  const { key, lifetime, recipe } = registration;
  const use = registration.use as Constructor;
  const reader = isDescribed ? decoratorReader() : undefined;
  if (given === 'declared' && recipe !== 'class')
    throw invalidRegistration(key, "deps: 'declared' is for a class.", ADVICE && "List the factory's dependencies.");

  const deps = given === undefined || given === 'declared' ? reader?.declaredParameters(use, lead) : given;
  if (Array.isArray(deps)) registration.deps = checkDeps(key, lifetime, deps);
  else if (deps !== undefined) {
    const members = { ...deps } as Record<PropertyKey, unknown>;
    const names = (registration.depNames = Reflect.ownKeys(members));
    const dependencies = names.map((name) => members[name]);
    registration.deps = checkDeps(key, lifetime, dependencies, names);
  } else if (use.length > lead) {
    throw invalidRegistration(
      key,
      `Its ${recipe === 'class' ? 'constructor' : 'factory'} has parameters, but no dependencies are declared.`,
      ADVICE && adviceOnMissingDeps(use, lead, given === 'declared'),
    );
  }

  const base = given === 'declared' && !reader?.declarerOf(use) && unfilledBaseOf(use, lead + registration.deps.length);
  if (base) {
    throw invalidRegistration(
      key,
      `It inherits the constructor of ${nameOf(base)}, which has parameters, but no dependencies are declared.`,
      ADVICE && adviceOnMissingDeps(use, lead, true),
    );
  }

  const fields = reader?.declaredFields(use);
  if (!fields?.length) return;
  registration.deps = [...registration.deps, ...fields.map((field) => field.dependency)];
  registration.fields = fields.map((field) => field.set);
}

/** Gives a copy, so that a later change to the caller's list changes nothing. */
export function checkDeps(
  key: Key,
  lifetime: Lifetime,
  deps: readonly unknown[],
  names?: readonly PropertyKey[],
): readonly unknown[] {
  if (deps.length === 0) return NONE;
  const copy = new Array<unknown>(deps.length);
  for (let i = 0; i < copy.length; i++) {
    const dep = (copy[i] = deps[i]);
    // Under a modifier, or in a wrapper or an override, it is the planner that finds a misplaced `Consumer`.
    if (dep === Consumer && lifetime !== 'transient') throw consumerRefused(key, lifetime, [{ key, lifetime }]);
    if (typeof dep !== 'function' && !isDependency(dep)) throw notADependency(key, dep, names?.[i] ?? i);
  }
  return copy;
}

function notADependency(key: Key, dep: unknown, name: PropertyKey): Error {
  const place = typeof name === 'number' ? `deps[${name}]` : `deps.${nameOf(name)}`;
  return invalidRegistration(key, `${place} is ${kindOf(dep)}.`, ADVICE && keyAdvice(dep));
}

function adviceOnMissingDeps(use: Constructor, lead: number, isDeclared: boolean): string {
  const names = destructures(use, lead)?.names;
  if (names)
    return `It takes one object, so give deps as an object: deps: { ${names.map((name) => `${name}: …`).join(', ')} }.`;
  return isDeclared
    ? `Declare them in a decorator on ${nameOf(use)}, or list them in deps.`
    : 'List them in deps, or write deps: [] if they are optional.';
}
