import { ADVICE } from '../errors/flags';
import { kindOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { isKey, tagOf, type Key, type Keys, type Typed, type Untyped, type UntypedKey } from './keys';
import type { Owned } from './products';
import { KIND } from './symbols';

/* eslint-disable @typescript-eslint/no-empty-object-type -- only an interface keeps type arguments that it does not use */
/**
 * A dependency that changes how a key is resolved, such as `optional(Key)` or `lazy(Key)`. `_Form` and `_Target` say how,
 * and which key, for `tenure-di/modules`, whose `Passes` lists each form. No member uses them, so they never decide what
 * is assignable.
 */
export interface Modifier<T, _Form = unknown, _Target = unknown> extends Typed<T, 'modifier'> {}
export interface OwnedModifier<T, _Target = unknown> extends Typed<Owned<T>, 'owned'> {}
/* eslint-enable @typescript-eslint/no-empty-object-type */

/** A parameter of type `Accepted`, from whose argument `Target` is inferred as well. */
export type Noting<Target, Accepted> = [Target] extends [unknown] ? Accepted : Target;

export type ForwardRef<T> = Typed<T, 'forwardRef'>;
export type KeyRef<T = unknown> = Key<T> | ForwardRef<T>;

/** Anything that can stand in `deps`, in `@inject` or as the argument of `resolve`. */
export type Dependency<T = unknown> = KeyRef<T> | Typed<T, 'modifier' | 'owned'>;

/** The type that a dependency gives. */
export type Resolved<D> = D extends string | symbol
  ? D extends keyof Keys
    ? Keys[D]
    : Untyped
  : D extends Typed<infer T>
    ? T
    : D extends { readonly prototype: infer T }
      ? T
      : never;

export type ResolvedAll<D> = { -readonly [I in keyof D]: Resolved<D[I]> };

/** A modifier as it is at run time. */
export interface ModifierData {
  readonly [KIND]: string;
  readonly target: unknown;
  readonly args: readonly unknown[];
  /** The dependencies that it leads to, where that is not `target`. */
  readonly standsFor?: (modifier: ModifierData, registered: Registered) => readonly unknown[];
}

/** The part of a catalog that lists its keys. */
export interface Registered {
  keys(): Iterable<unknown>;
}

/** Gives the instance, or `undefined` if the key is not registered, or is a `supplied` key with no value. */
export function optional<Name extends keyof Keys>(key: Name): Modifier<Keys[Name] | undefined, 'optional', Name>;
// A string gives nothing to infer `T` from, so in a `deps` list the general form would give `unknown`.
/** Gives the instance, or `undefined` if the key is not registered, or is a `supplied` key with no value. */
export function optional(key: UntypedKey): Modifier<Untyped>;
/** Gives the instance, or `undefined` if the key is not registered, or is a `supplied` key with no value. */
export function optional<T = Untyped, const K = unknown>(
  key: Noting<K, KeyRef<T>>,
): Modifier<T | undefined, 'optional', K>;
export function optional(key: KeyRef): Modifier<unknown> {
  return modify('optional', key, isKeyRef(key));
}

/** Gives a new array with an instance for each registration of the key, in registration order. */
export function all<Name extends keyof Keys>(key: Name): Modifier<Keys[Name][], 'all', Name>;
/** Gives a new array with an instance for each registration of the key, in registration order. */
export function all<T = Untyped, const K = unknown>(key: Noting<K, KeyRef<T>>): Modifier<T[], 'all', K>;
export function all(key: KeyRef): Modifier<unknown> {
  return modify('all', key, isKeyRef(key));
}

/** Stands for a key that a circular import has not defined yet. `read` is called when the graph is checked. */
export function forwardRef<Name extends keyof Keys>(read: () => Name): ForwardRef<Keys[Name]>;
/** Stands for a key that a circular import has not defined yet. `read` is called when the graph is checked. */
export function forwardRef(read: () => UntypedKey): ForwardRef<Untyped>;
/** Stands for a key that a circular import has not defined yet. `read` is called when the graph is checked. */
export function forwardRef<T = Untyped>(read: () => Key<T>): ForwardRef<T>;
export function forwardRef(read: () => Key): ForwardRef<unknown> {
  return modify('forwardRef', read, typeof read === 'function');
}

/** Makes a modifier. `fits` says whether `target` is of a sort that it takes. */
export function modify<M>(kind: string, target: unknown, fits: boolean, args: unknown[] = []): M {
  const wrong = fits ? args.filter((arg) => !isKeyRef(arg)) : [target];
  if (wrong.length > 0) {
    throw new TenureError(
      'INVALID_REGISTRATION',
      `${kind}() was given ${kindOf(wrong[0])}.`,
      ADVICE && keyAdvice(wrong[0]),
    );
  }
  return { [KIND]: kind, target, args } as M;
}

export function keyAdvice(wrong: unknown): string {
  return wrong === undefined
    ? 'A circular import often causes this: write forwardRef(() => Key).'
    : 'Use a class, a token, a string or a symbol.';
}

export function isKeyRef(thing: unknown): boolean {
  return isKey(thing) || tagOf(thing) === 'forwardRef';
}

export function isDependency(thing: unknown): thing is Dependency {
  return isKey(thing) || tagOf(thing) !== undefined;
}

/** Whether it is a list or a plain object, and so can be a provider's `deps`. */
export function isDeps(value: unknown): value is readonly unknown[] | Record<PropertyKey, unknown> {
  if (Array.isArray(value)) return true;
  // A token or a modifier is a plain object too, and here it is a slip for a list of one.
  if (typeof value !== 'object' || value === null || tagOf(value) !== undefined) return false;
  return Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value) === null;
}

/** Reads a `forwardRef`; anything else is returned as it is. One that cannot be read gives its error. */
export function unwrap(dependency: unknown): unknown {
  if (typeof dependency !== 'object' || tagOf(dependency) !== 'forwardRef') return dependency;
  const fix = ADVICE && 'Make it return a key, and resolve only after every module has loaded.';
  try {
    const key = ((dependency as ModifierData).target as () => unknown)();
    return isKey(key) ? key : new TenureError('INVALID_REGISTRATION', `A forwardRef gave ${kindOf(key)}.`, fix);
  } catch (cause) {
    return new TenureError('INVALID_REGISTRATION', 'A forwardRef threw.', fix, { cause });
  }
}

/** The key under all of a dependency's modifiers. */
export function keyUnder(dependency: unknown): unknown {
  const read = unwrap(dependency);
  return isKey(read) || tagOf(read) === undefined ? read : keyUnder((read as ModifierData).target);
}

/** What a modifier leads to, one level down. */
export function dependenciesUnder(modifier: ModifierData, registered: Registered): readonly unknown[] {
  return modifier.standsFor?.(modifier, registered) ?? [modifier.target];
}

/** The keys whose registrations a dependency uses. That is the key under it, except with `keyed` and `create`. */
export function keysUsedBy(dependency: unknown, registered: Registered): unknown[] {
  const read = unwrap(dependency);
  if (isKey(read) || tagOf(read) === undefined) return [read];
  const modifier = read as ModifierData;
  return dependenciesUnder(modifier, registered).flatMap((each) => keysUsedBy(each, registered));
}

/** The key of a dependency that takes an instance as it is: plain, or `optional`. */
export function directKey(dependency: unknown): unknown {
  return unwrap(tagOf(dependency) === 'optional' ? (dependency as ModifierData).target : dependency);
}
