// What a module's type says of it. An importer reads only this, and never the providers, so checking stays linear.
import type { Container } from '../../container';
import type { AnyKey, ListedIds, Missing, Tokens, Unrivalled } from './identity';
import type { KeyOf, OnlyAsync, Provided, Registering, WithRole } from './provided';
import type { Boxed, Within, Without } from './sets';
import type { Spread, Unambiguous } from './spread';

declare const summary: unique symbol;

/** What `defineModule` gives. Each parameter is a union of keys, in which a class goes by its instance type. */
export interface TypedModule<Exports = unknown, Scoped = unknown, Bound = unknown, Async = unknown, Needs = unknown> {
  (container: Container): void;
  readonly [summary]: {
    readonly exports: Exports;
    /** The exports that can be built only in a scope. */
    readonly scoped: Scoped;
    /** The exports that a singleton may not keep: the scoped, and transients that reach them later, as by `lazy`. */
    readonly bound: Bound;
    /** The exports that are still async once the container has started. */
    readonly async: Async;
    /** What neither it nor its imports provide. */
    readonly needs: Needs;
  };
}

type Trait = 'scoped' | 'bound' | 'async';

/** One part of the summaries of a union of modules. A plain module may export anything, and nothing more is known. */
export type Read<M, Part extends Trait | 'exports' | 'needs'> = M extends TypedModule
  ? M[typeof summary][Part]
  : Part extends 'exports'
    ? AnyKey
    : never;

type List = readonly unknown[];

/** An array that is no tuple may have merged items of one shape, and so lost their keys. */
type Lost<L extends List> = number extends L['length'] ? AnyKey : never;

/** The lists of one call of `defineModule`, and what follows from them. A member is worked out once, when it is read. */
export interface Wiring<Providers extends readonly Provided[], Imports extends List, Needs extends List> {
  providers: Registering<Providers[number]>;
  imports: Imports[number];
  needs: ListedIds<Needs>;
  own: KeyOf<Registering<Providers[number]>> | Lost<Providers>;
  imported: Read<Imports[number], 'exports'> | Lost<Imports>;
}

export type AnyWiring = Record<'providers' | 'imports' | 'needs' | 'own' | 'imported', unknown>;

/** What the module may export. */
export type Available<W extends AnyWiring> = W['own'] | W['imported'];

/** What its providers may depend on. */
export type Visible<W extends AnyWiring> = Available<W> | W['needs'];

/** The module's providers of these roles, but for those whose id may mean something else here. */
export type Sure<W extends AnyWiring, Role> = Unambiguous<
  WithRole<W['providers'], Role>,
  W['providers'],
  | KeyOf<Without<W['providers'], WithRole<W['providers'], Role>>>
  | W['needs']
  | Tokens<W['imported']>
  | Within<AnyKey, Available<W>>
>;

/** The imported ids that have a trait, but for those that may mean something else here. */
type Inherited<W extends AnyWiring, T extends Trait> = Unrivalled<
  Read<W['imports'], T>,
  W['own'] | W['needs'] | TokensLacking<W['imports'], T>
>;

type TokensLacking<M, T extends Trait> = M extends unknown
  ? Without<Tokens<Read<M, 'exports'>>, Read<M, T>> | Within<AnyKey, Read<M, 'exports'>>
  : never;

type ScopedIn<W extends AnyWiring> = Spread<
  Sure<W, 'transient'>,
  'builds',
  KeyOf<Sure<W, 'scoped'>> | Inherited<W, 'scoped'>
>;

export type BoundIn<W extends AnyWiring> = Spread<
  Sure<W, 'transient'>,
  'keeps',
  KeyOf<Sure<W, 'scoped'>> | Inherited<W, 'bound'>
>;

/** Singletons do not count: `start` builds the async ones. */
type AsyncIn<W extends AnyWiring, ShortLived = Sure<W, 'scoped'> | Sure<W, 'transient'>> = Spread<
  ShortLived,
  'awaits',
  KeyOf<OnlyAsync<ShortLived>> | Inherited<W, 'async'>
>;

/** The needs of the module and of its imports that are left for an importer to meet. */
type Unmet<W extends AnyWiring> = Missing<W['needs'] | Read<W['imports'], 'needs'>, Available<W>>;

/** The type of a module. `X` is its list of exports, or `never` if it has none. */
export type Summarise<W extends AnyWiring, X extends List> = [X] extends [never]
  ? Spelt<Available<W>, ScopedIn<W>, BoundIn<W>, AsyncIn<W>, Unmet<W>>
  : Restricted<W, ListedIds<X>>;

type Restricted<W extends AnyWiring, E> = Spelt<
  E,
  Within<E, ScopedIn<W>>,
  Within<E, BoundIn<W>>,
  Within<E, AsyncIn<W>>,
  Unmet<W>
>;

/** Builds each union anew, which drops its alias: a user's declaration file could not name the types of this folder. */
type Spelt<E, S, B, A, N> = [E] extends [unknown]
  ? TypedModule<Boxed<E>['content'], Boxed<S>['content'], Boxed<B>['content'], Boxed<A>['content'], Boxed<N>['content']>
  : never;
