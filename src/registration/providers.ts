import type { Dependency, ResolvedAll } from './dependencies';
import type { Outcome } from './products';

export type Disposer<T> = (instance: T, outcome: Outcome) => unknown;
export type Constructor<T = unknown> = new (...args: never) => T;

/** Keeps a position from taking part in inference. `NoInfer` needs TypeScript 5.4. */
type Given<T> = [T][T extends unknown ? 0 : never];

/** The `deps` list that fits a parameter list, in type, order and length. */
export type DepsFor<Params extends readonly unknown[]> = { readonly [I in keyof Params]: Dependency<Params[I]> };

/** `deps` for a class; it may be left out only if the constructor needs nothing. `Lead` is passed ahead of it. */
type ClassDeps<C, Lead extends unknown[]> = C extends new (...args: infer Params) => unknown
  ? Lead extends []
    ? DepsField<Params>
    : Params extends [unknown?, ...infer Rest]
      ? C extends new (inner: Lead[0], ...rest: never[]) => unknown
        ? DepsField<Rest>
        : never
      : never
  : never;

type DepsField<Params extends unknown[]> = [] extends Params
  ? { readonly deps?: DepsFor<Params> }
  : { readonly deps: DepsFor<Params> };

interface NoSource {
  readonly useClass?: undefined;
  readonly useFactory?: undefined;
  readonly useAsyncFactory?: undefined;
}

/** A factory or another class that makes a `T`. */
export type Source<T, D extends readonly Dependency[], C, Lead extends unknown[] = []> =
  | (Omit<NoSource, 'useFactory'> & {
      readonly deps?: D;
      readonly useFactory: (...args: [...Lead, ...ResolvedAll<Given<D>>]) => T;
    })
  | (Omit<NoSource, 'useAsyncFactory'> & {
      readonly deps?: D;
      readonly useAsyncFactory: (...args: [...Lead, ...ResolvedAll<Given<D>>]) => PromiseLike<T> | T;
    })
  | (Omit<NoSource, 'useClass'> & { readonly useClass: C & Constructor<T> } & ClassDeps<Given<C>, Lead>);

export interface Lifecycle<T> {
  /** Awaited before anyone sees the instance. It makes the provider async. */
  readonly init?: (instance: Given<T>) => unknown;
  /** Replaces the instance's own disposer. `false` means that someone else owns it. */
  readonly dispose?: Disposer<Given<T>> | false;
}

export interface Placement {
  /** One of several under the key, read with `all`. */
  readonly multi?: boolean;
  /** Used only if nothing else registers the key. */
  readonly fallback?: boolean;
}

export interface SingletonFields {
  /** Built by `start()`. */
  readonly eager?: boolean;
}

export interface ScopedFields {
  /** Belongs to the nearest enclosing scope of this name. */
  readonly in?: string;
}

/** How key `K` is made: by a `Source`, or else by the key itself as the class. */
export type Provider<K, T, D extends readonly Dependency[], C> = Lifecycle<T> &
  Placement &
  (Source<T, D, C> | (NoSource & ClassDeps<Given<K>, []>));

export type Wrapper<Inner, T, D extends readonly Dependency[], C> = Lifecycle<T> & Source<T, D, C, [inner: Inner]>;

export type Override<T, D extends readonly Dependency[], C> =
  | (NoSource & { readonly useValue: T; readonly deps?: undefined; readonly dispose?: undefined })
  | (Pick<Lifecycle<T>, 'dispose'> & Source<T, D, C> & { readonly useValue?: undefined });

export interface ValueOptions<T> extends Placement {
  /** Hands the value to the container, to be disposed by its own disposer or by this function. */
  readonly dispose?: boolean | Disposer<T>;
}
