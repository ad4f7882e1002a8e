import { checkArgument, NAME } from '../errors/arguments';
import { KIND } from './symbols';

declare const gives: unique symbol;

/** Carries the type that a token or modifier gives. There is no such property at run time. */
export interface Typed<T, Kind extends string = string> {
  readonly [gives]: { readonly kind: Kind; readonly type: T };
}

/** A key for something that has no class: an interface, a function, a setting. */
export interface Token<T> extends Typed<T, 'token'> {
  readonly name: string;
}

/** Any class whose instances are `T`: abstract ones, and those with a private constructor, too. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- no construct signature fits a private constructor
export interface ClassKey<T> extends Function {
  readonly prototype: T;
}

/** What a registration is filed under. Keys compare by identity. */
export type Key<T = unknown> = ClassKey<T> | Token<T> | string | symbol;

/** What a string or symbol key gives. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- such keys carry no type
export type Untyped = any;

/** Makes a typed key. The name is only for messages: two tokens of one name are two keys. */
export function token<T>(name: string): Token<T> {
  checkArgument("A token's name", name, NAME);
  return Object.freeze({ [KIND]: 'token', name }) as unknown as Token<T>;
}

/** A dependency on an `AbortSignal` that aborts when the consumer's owner starts to tear down. */
export const ScopeSignal = Object.freeze({ [KIND]: 'signal', name: 'ScopeSignal' }) as unknown as Token<AbortSignal>;

export function tagOf(thing: unknown): string | undefined {
  return (thing as { [KIND]?: string } | undefined)?.[KIND];
}

/** `Scope` and `ScopeSignal`: keys that every container has, and that nobody registers. */
export function builtInOf(key: unknown): 'scope' | 'signal' | undefined {
  const tag = tagOf(key);
  return tag === 'scope' || tag === 'signal' ? tag : undefined;
}

export function isKey(thing: unknown): thing is Key {
  if (typeof thing === 'function' || typeof thing === 'string' || typeof thing === 'symbol') return true;
  return tagOf(thing) === 'token' || tagOf(thing) === 'signal';
}
