import type { Members, Question, Reached } from './edges';
import type { ProvidedId } from './identity';
import type { Boxed, IfEmpty } from './sets';

declare const facts: unique symbol;

/**
 * An item of `providers`. Its type holds the key's id, its role, its dependencies and whether it is async. A role is a
 * lifetime, `'wrapper'` or `'fallback'`; a value counts as a singleton, an alias as a transient, and `supplied` as scoped.
 */
export interface Provided<K = unknown, Role = unknown, D = unknown, Async = unknown> {
  readonly [facts]: { readonly key: K; readonly role: Role; readonly deps: D; readonly async: Async };
}

/** What `provide` gives. `F` is the names of the fields written. Nothing is held against a fallback: it may never run. */
export type Describe<K, Role, Deps, F> = [ProvidedId<K>, Members<Deps>] extends [infer I, infer D]
  ? 'fallback' extends F
    ? Provided<I, 'fallback', never, false>
    : Provided<I, Role, Boxed<D>['content'], IfEmpty<F & ('init' | 'useAsyncFactory'), false, true>>
  : never;

// Each of these takes a union of providers.

export type KeyOf<P> = P extends Provided ? P[typeof facts]['key'] : never;
export type WithRole<P, Role> = P extends Provided ? (P[typeof facts]['role'] extends Role ? P : never) : never;
export type OnlyAsync<P> = P extends Provided ? (P[typeof facts]['async'] extends true ? P : never) : never;
export type EdgesOf<P, Q extends Question> = P extends Provided ? Reached<P[typeof facts]['deps'], Q> : never;

/** The providers that register a key. A wrapper only changes one. */
export type Registering<P> = WithRole<P, 'singleton' | 'scoped' | 'transient' | 'fallback'>;
