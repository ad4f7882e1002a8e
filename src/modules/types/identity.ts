// An id is what the types know a key by. Wherever an id leaves doubt, the answer is the one that refuses nothing.
import type { Consumer, Token } from '../../registration/keys';
import type { Scope } from '../../scope';
import type { IfEmpty, Same, Single, Within, Without } from './sets';

/** In a set of ids, it stands for keys that the types cannot see, such as those of a plain module. */
export type AnyKey = '(any key)';

/** A key's id, or `never` if it is built in, or its type does not say which key it is. */
export type Id<K> = IdOfOne<Single<K>>;

type IdOfOne<K> = K extends string | symbol
  ? LiteralId<K>
  : K extends Token<unknown>
    ? TokenId<K>
    : K extends { readonly prototype: infer Instance }
      ? ClassId<K, Instance>
      : never;

/** A record over a literal has a required member. One over `string`, `symbol` or a pattern has none. */
type LiteralId<K extends string | symbol> = Record<never, never> extends Record<K, 1> ? never : K;

/** `ScopeSignal` and `Consumer` are known only by their types. */
type TokenId<K> = true extends Same<K, Token<AbortSignal>> | Same<K, Token<Consumer | undefined>> ? never : K;

/**
 * A class goes by its instance type, which is far cheaper to compare than `typeof` it. `Key<T>` and `new () => T` fit
 * many classes: the first is a union, and the prototype of the second is `any`.
 */
type ClassId<K, Instance> = unknown extends Instance ? never : K extends unknown ? Without<Instance, Scope> : never;

/** The id of a key that is being provided. One that is not known may be any. */
export type ProvidedId<K> = IfEmpty<Id<K>, AnyKey, Id<K>>;

/** The ids of a list of keys. An array that is no tuple may have merged classes of one shape. */
export type ListedIds<List extends readonly unknown[]> = number extends List['length']
  ? AnyKey
  : { [I in keyof List]: ProvidedId<List[I]> }[number];

export type Tokens<Ids> = Extract<Ids, Token<unknown>>;

/** The `Candidates` that a token of type `K` may be, since a token can be passed on under a wider type. */
export type Narrower<K, Candidates> = Candidates extends K ? Candidates : never;

/** The `Ids` that are surely not among the `Known`. */
export type Missing<Ids, Known> = Unexplained<Without<Ids, Known>, Known>;

/** A second look at what was not found by identity. It is slow, but runs only for a likely mistake. */
type Unexplained<Ids, Known> = Ids extends unknown
  ? IfEmpty<Within<AnyKey, Known | Ids>, Ids extends Token<unknown> ? UnlikeAny<Ids, Tokens<Known>> : Ids, never>
  : never;

type UnlikeAny<K, Others> = K extends Others ? never : IfEmpty<Narrower<K, Others>, K, never>;

/** The `Ids` that cannot stand for one of the `Rivals`, of which something else may be true. */
export type Unrivalled<Ids, Rivals> =
  Ids extends Token<unknown>
    ? IfEmpty<Narrower<Ids, Tokens<Rivals>> | HiddenRival<Ids, Rivals>, Ids, never>
    : Without<Ids, Rivals>;

/** Among keys that cannot be seen, there may be a second plain token of any type. */
type HiddenRival<K, Rivals> = IfEmpty<Unmistakable<K>, Within<AnyKey, Rivals>, never>;

/** The `Ids` but for plain tokens, which share their type with every other token of the same `T`. */
export type Unmistakable<Ids> = Ids extends Token<unknown> ? (string extends Ids['name'] ? never : Ids) : Ids;
