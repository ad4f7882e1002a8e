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

/**
 * The types of string keys, for declaration merging. Once it has a member, no other string is a key.
 *
 *     declare module 'tenure-di' {
 *       interface Keys { db: Database }
 *     }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- users fill it
export interface Keys {}

/** Any string while `Keys` is empty, and afterwards those of its members that give a `T`. */
export type StringKey<T = unknown> = [keyof Keys] extends [never]
  ? string
  : { [Name in keyof Keys]: Keys[Name] extends T ? Name : never }[Extract<keyof Keys, string>];

/** A key that carries no type. */
export type UntypedKey = ([keyof Keys] extends [never] ? string : never) | symbol;

/** What you register and resolve: a class, a token, a string or a symbol. Keys compare by identity. */
export type Key<T = unknown> = ClassKey<T> | Token<T> | StringKey<T> | symbol;

/** What a string or symbol key gives, unless it is in `Keys`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- such keys carry no type
export type Untyped = any;

/** Makes a typed key. The name is only for messages: two tokens of one name are two keys. */
export function token<T>(name: string): Token<T> {
  checkArgument("A token's name", name, NAME);
  return Object.freeze({ [KIND]: 'token', name }) as unknown as Token<T>;
}

/** In `deps`, gives an `AbortSignal` that aborts when the scope that owns the service starts to dispose. */
export const ScopeSignal = Object.freeze({ [KIND]: 'signal', name: 'ScopeSignal' }) as unknown as Token<AbortSignal>;

/** The service that a transient is being built for. */
export interface Consumer {
  readonly key: Key;
  readonly name: string;
}

/** In a transient's `deps`, gives the service that it is injected into, or `undefined` if it is resolved directly. */
export const Consumer = Object.freeze({ [KIND]: 'consumer', name: 'Consumer' }) as unknown as Token<
  Consumer | undefined
>;

export function tagOf(thing: unknown): string | undefined {
  return (thing as { [KIND]?: string } | undefined)?.[KIND];
}

/** `Scope`, `ScopeSignal` and `Consumer`: keys that every container has, and that nobody registers. */
export function builtInOf(key: unknown): 'scope' | 'signal' | 'consumer' | undefined {
  const tag = tagOf(key);
  return tag === 'scope' || tag === 'signal' || tag === 'consumer' ? tag : undefined;
}

export function isKey(thing: unknown): thing is Key {
  if (typeof thing === 'function' || typeof thing === 'string' || typeof thing === 'symbol') return true;
  const tag = tagOf(thing);
  return tag === 'token' || tag === 'signal' || tag === 'consumer';
}
