/** The real keys that a program's names stand for. */
import * as tenure from 'tenure-di';
import { isMember } from './program';

/** Read from a copy, since a bundler refuses to import what an older copy of the package does not export. */
export const { Consumer, create, keyed, named } = { ...tenure };

const keys = new Map<string, unknown>();
const memberNames = new Map<string, string | number | symbol>();
const names = new Map<unknown, string>();
const namesOfClasses = new WeakMap<object, string>();

/** Tokens, strings and symbols take turns. */
export function keyOf(name: string): any {
  if (!keys.has(name)) {
    const kinds = [tenure.token, String, Symbol];
    const kind = kinds[name.charCodeAt(name.length - 1) % kinds.length];
    keys.set(name, isMember(name) ? named(keyOf('Family'), memberNameOf(name)) : kind(name));
    names.set(keys.get(name), name);
  }
  return keys.get(name);
}

/** Strings, numbers and symbols take turns. */
export function memberNameOf(key: string): string | number | symbol {
  const number = Number(key.slice(1));
  if (!memberNames.has(key)) memberNames.set(key, [number, key, Symbol(key)][number % 3]);
  return memberNames.get(key)!;
}

/** Notes that a class serves as the key of this name. */
export function classAsKey<T extends object>(target: T, name: string): T {
  namesOfClasses.set(target, name);
  return target;
}

export const nameOfKey = (key: unknown): string | undefined => names.get(key) ?? namesOfClasses.get(key as object);
