import { nameOf } from '../errors/names';
import { TenureError, type Fix } from '../errors/tenure-error';
import type { Key } from './keys';
import type { Disposer } from './providers';
import type { Site } from './site';

export type Lifetime = 'singleton' | 'scoped' | 'transient' | 'value' | 'alias' | 'supplied';
export type RecipeKind = 'class' | 'factory' | 'asyncFactory' | 'value' | 'alias' | 'supplied' | 'broken';
export type FieldSetter = (instance: unknown, value: unknown) => void;

/** A checked provider under its key. Forks share these, so none changes once a registry holds it. */
export interface Registration {
  readonly key: Key;
  lifetime: Lifetime;
  recipe: RecipeKind;
  /** The class, the factory or the value; for a broken registration, its error. */
  use: unknown;
  /** Parameters first, then one for each of `fields`. A wrapper's inner instance is not among them. */
  deps: readonly unknown[];
  /** Where the parameters come as one object: the names of its members, in the order of `deps`. */
  depNames?: readonly PropertyKey[];
  fields?: readonly FieldSetter[];
  initSync?: (instance: unknown) => unknown;
  init?: (instance: unknown) => unknown;
  dispose?: Disposer<unknown> | boolean | string | symbol;
  eager?: boolean;
  in?: string;
  multi?: boolean;
  fallback?: boolean;
  /** The `multi` registration before this one. */
  previous?: Registration;
  /** What this one wraps. */
  inner?: Registration;
  /** What this one overrides. */
  replaces?: Registration;
  /** What looks wrong with it, though it may be meant. The container gives each as a warning, once. */
  warnings?: readonly TenureError[];
  /** The innermost module function that `use` was applying when it was made. */
  module?: { readonly name: string };
  /** Where it was made, under `debug` or the `tenure` command. */
  site?: Site;
  /** How many parents the holding container has. With `index`, it finds a plan's step without hashing. */
  level: number;
  index: number;
}

export interface PlacementFields {
  readonly eager?: boolean;
  readonly in?: string;
  readonly multi?: boolean;
  readonly fallback?: boolean;
}

/** The fields of a provider that say what to do with each instance. A registration has them just as they were given. */
export const HOOKS = ['initSync', 'init', 'dispose'] as const;
export type Hook = (typeof HOOKS)[number];

export const NONE: readonly never[] = [];

/** Most services have nothing but a class and its dependencies, and so get a record of half the size. */
export function createPlainRegistration(key: Key, lifetime: Lifetime, deps: readonly unknown[]): Registration {
  return { key, lifetime, recipe: 'class', use: key, deps, level: 0, index: 0 };
}

/** It has every field from the start, so that setting one later gives V8 no new shape. */
export function createRegistration(
  key: Key,
  lifetime: Lifetime,
  recipe: RecipeKind,
  use: unknown,
  placement: PlacementFields | undefined,
): Registration {
  return {
    key,
    lifetime,
    recipe,
    use,
    deps: NONE,
    depNames: undefined,
    fields: undefined,
    initSync: undefined,
    init: undefined,
    dispose: undefined,
    eager: placement?.eager === true,
    in: placement?.in,
    multi: placement?.multi === true,
    fallback: placement?.fallback === true,
    previous: undefined,
    inner: undefined,
    replaces: undefined,
    warnings: undefined,
    module: undefined,
    site: undefined,
    level: 0,
    index: 0,
  } satisfies Record<keyof Registration, unknown>;
}

/** False for one that `create` made, which no registry holds and whose `index` is negative. */
export function isRegistered(registration: Registration): boolean {
  return registration.index >= 0;
}

export function isAsync(registration: Registration): boolean {
  return registration.recipe === 'asyncFactory' || registration.init !== undefined;
}

/** Whether there is more to do to an instance, at once, after its constructor or factory has given it. */
export function needsFinishing({ fields, initSync }: Registration): boolean {
  return fields !== undefined || initSync !== undefined;
}

/** Every registration under one key, oldest first. */
export function membersOf(latest: Registration | undefined): Registration[] {
  const members: Registration[] = [];
  for (let member = latest; member; member = member.previous) members.push(member);
  return members.reverse();
}

/** A registration and all that it wraps or overrides, outermost first. */
export function layersOf(outermost: Registration): Registration[] {
  const layers: Registration[] = [];
  for (let layer: Registration | undefined = outermost; layer; layer = layer.inner ?? layer.replaces)
    layers.push(layer);
  return layers;
}

/** A warning. `fix` should name the one field that states the intent, and so silences it. */
export function suspectRegistration(key: unknown, problem: string, fix: string): TenureError {
  return new TenureError('SUSPECT_REGISTRATION', problem, fix, { trail: [{ key, lifetime: 'suspect' }] });
}

export function invalidRegistration(key: unknown, problem: string, fix: Fix): TenureError {
  return new TenureError('INVALID_REGISTRATION', `${nameOf(key)} cannot be registered. ${problem}`, fix, {
    trail: [{ key, lifetime: 'invalid' }],
  });
}
