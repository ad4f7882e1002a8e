// A provider is one flat object type, not a union of its forms: against a union the compiler cannot tell which form
// was meant, and blames the wrong field. The type parameters are the same throughout:
//   T  what is made       D  the `deps`            C  the `useClass`       F  the names of the fields written
import type { Dependency, ResolvedAll } from './dependencies';
import type { Outcome } from './products';

export type Disposer<T> = (instance: T, outcome: Outcome) => unknown;
export type Constructor<T = unknown> = new (...args: never) => T;

/** The empty tuple makes the compiler read an array literal as a tuple. */
export type Deps = readonly Dependency[] | readonly [] | { readonly [name: string | symbol]: Dependency } | 'declared';

/** A list or an object of dependencies, before they are checked. */
export type GivenDeps = readonly unknown[] | Record<PropertyKey, unknown>;

/** What a factory is called with. */
type ArgumentsFrom<D> = D extends readonly unknown[] ? ResolvedAll<D> : [ResolvedAll<D>];

/** Keeps a position from taking part in inference. `NoInfer` needs TypeScript 5.4. */
type Given<T> = [T][T extends unknown ? 0 : never];

/** Infers `F`, then vanishes, so that an unknown field is still refused. */
type Written<F extends PropertyKey> = [F] extends [PropertyKey] ? unknown : { readonly [Name in F]?: unknown };

type IfAny<F, Names, Then, Else> = [F & Names] extends [never] ? Else : Then;

/** No argument has this type, so the compiler prints the advice. */
interface Mistake<Advice extends string> {
  readonly mistake: Advice;
}

type FactoryField = 'useFactory' | 'useAsyncFactory';
type SourceField = 'useClass' | FactoryField;
type Alone<F, Name, Field> = IfAny<F, Exclude<SourceField, Name>, Mistake<'give only one of the use fields'>, Field>;

/** The parameters that `deps` fills: those after `Lead`, which is a wrapper's inner instance or nothing. */
type Filled<Class, Lead> = Class extends abstract new (...args: infer Params) => unknown
  ? Lead extends []
    ? Params
    : Params extends [unknown?, ...infer Rest]
      ? Rest
      : []
  : unknown[];

/** The `deps` that fit a parameter list, in the form that `D` has. */
type DepsFor<Params extends unknown[], D> = D extends readonly unknown[]
  ? ListFor<Params, D>
  : D extends string
    ? 'declared'
    : ObjectFor<Params>;

/** An object fits a list of one parameter, member by member. */
type ObjectFor<Params extends unknown[]> = Params extends []
  ? Mistake<'the constructor takes no parameter'>
  : [Params[0]] extends Params
    ? MembersFor<NonNullable<Params[0]>>
    : Mistake<'an object in deps is one argument, and the constructor needs more: write a list'>;

type MembersFor<Parameter> = Parameter extends object
  ? { readonly [Name in keyof Parameter]: Dependency<Parameter[Name]> }
  : Mistake<'the parameter is not an object: write a list'>;

/** A list fits in type, order and length. */
type ListFor<Params extends unknown[], D> =
  TooMany<Params, D> extends true
    ? Mistake<`too many dependencies: the constructor takes ${Required<Params>['length']}`>
    : { readonly [I in keyof Params]: Dependency<Params[I]> };

type TooMany<Params extends unknown[], D> = `${Required<Params>['length']}` extends keyof D ? true : false;

/** The advice is here so that the compiler prints it with this type's name. */
type SyncFactory<Args extends unknown[], T, _Advice> = (...args: Args) => T;

/** The class that will be constructed, where no factory is given. */
type Built<Default, C, F> = IfAny<F, 'useClass', C, Default>;

/** The fields that say how a `T` is made. `Default` is the class to construct if they name no other way. */
interface Source<Default, T, D extends Deps, C, F, Lead extends unknown[] = []> {
  /**
   * The arguments of the constructor or factory. A list is passed by position, and an object as one argument.
   * `'declared'` takes them from the class's decorators.
   */
  readonly deps?: IfAny<F, FactoryField, D, DepsFor<Filled<Built<Default, Given<C>, F>, Lead>, Given<D>>>;
  /** A class to construct in place of the key. */
  readonly useClass?: Alone<F, 'useClass', C & (new (...args: [...Given<Lead>, ...never[]]) => T)>;
  /** A function that makes the instance. Its result is not awaited: for a promise, use `useAsyncFactory`. */
  readonly useFactory?: Alone<
    F,
    'useFactory',
    SyncFactory<[...Lead, ...ArgumentsFrom<Given<D>>], T, 'if it is async, write useAsyncFactory'>
  >;
  /** An async function that makes the instance. Consumers get the awaited result. */
  readonly useAsyncFactory?: Alone<
    F,
    'useAsyncFactory',
    (...args: [...Lead, ...ArgumentsFrom<Given<D>>]) => PromiseLike<T> | T
  >;
}

/** What may not be left out: a way to make a key that is no concrete class, and `deps` for required parameters. */
type Complete<Default, C, F, Lead = []> = IfAny<
  F,
  FactoryField,
  { readonly deps?: object },
  Built<Default, C, F> extends Constructor
    ? [] extends Filled<Built<Default, C, F>, Lead>
      ? unknown
      : { readonly deps: NonNullable<unknown> }
    : IfAny<F, 'useClass', unknown, Mistake<'give useClass, useFactory or useAsyncFactory'>>
>;

/** The name of a method of `T` that needs no arguments. */
export type MethodName<T> = unknown extends T
  ? string | symbol
  : {
      [Name in keyof NonNullable<T>]-?: NonNullable<T>[Name] extends () => void ? Name : never;
    }[keyof NonNullable<T>];

/** Anything but a promise. */
type Immediate = void | null | boolean | number | bigint | string | symbol | (object & { readonly then?: never });

export interface Lifecycle<T> {
  /** Like `init`, but not awaited, so plain `resolve` still works. It runs after injected fields are set. */
  readonly initSync?: (instance: Given<T>) => Immediate;
  /** Runs after construction, and is awaited before any consumer gets the instance. It makes the provider async. */
  readonly init?: (instance: Given<T>) => unknown;
  /**
   * How to dispose the instance: a function, the name of one of its methods, or `true` for its own disposer. With
   * `false`, it is never disposed.
   */
  readonly dispose?: Disposer<Given<T>> | MethodName<Given<T>> | boolean;
}

export interface Placement {
  /** Allows several registrations of the key, if each has `multi`. Get their instances with `all(Key)`. */
  readonly multi?: boolean;
  /** Used only if nothing else registers the key. */
  readonly fallback?: boolean;
}

export interface SingletonFields {
  /** Makes `start()` build this singleton, instead of its first use. */
  readonly eager?: boolean;
}

export interface ScopedFields {
  /**
   * A scope's name. The instance belongs to the nearest scope of that name, and the scopes inside that one share it.
   */
  readonly in?: string;
}

/** Every field of a provider, with none required. */
export type AnyProvider<K, T, D extends Deps, C, F extends PropertyKey> = Written<F> &
  Source<Given<K>, T, D, C, F> &
  Lifecycle<T> &
  Placement;

/** How key `K` is made. */
export type Provider<K, T, D extends Deps, C, F extends PropertyKey> = AnyProvider<K, T, D, C, F> &
  Complete<Given<K>, Given<C>, F>;

/** The same, with no fields about its place among the registrations. */
export type Recipe<K, T, D extends Deps, C, F extends PropertyKey> = Written<F> &
  Source<Given<K>, T, D, C, F> &
  Lifecycle<T> &
  Complete<Given<K>, Given<C>, F>;

type NeedsProvider = 'give a provider: deps if the constructor has parameters, or else useClass or useFactory';

/**
 * The parameters of `singleton`, `scoped` and `transient`. Each is one signature, and not two overloads, so that a union of
 * the three can be called. `P` is inferred only to tell whether there is a provider at all.
 */
export type KeyArgument<K, F = never, P = LeftOut> = [F, P, 0 extends 1 & P ? 'any' : never] extends [
  never,
  LeftOut,
  never,
]
  ? (K & (new () => unknown)) | Mistake<NeedsProvider>
  : K;
export type ProviderArgument<P> = [P] extends [unknown] ? unknown : P;
export type LeftOut = undefined;

export type Wrapper<Inner, T, D extends Deps, C, F extends PropertyKey> = Written<F> &
  Source<unknown, T, D, C, F, [inner: Inner]> &
  Lifecycle<T> &
  Complete<unknown, Given<C>, F, [inner: Inner]>;

export type Override<Value, T, D extends Deps, C, F extends PropertyKey> = Written<F> &
  Source<unknown, T, D, C, F> &
  Lifecycle<T> & {
    /** An existing value, such as a mock. The container never disposes it. */
    readonly useValue?: IfAny<
      F,
      SourceField | 'deps' | keyof Lifecycle<unknown>,
      Mistake<'useValue takes no other field'>,
      Value
    >;
  } & IfAny<F, 'useValue', { readonly useValue: Value }, Complete<unknown, Given<C>, F>>;

export interface ValueOptions<T> extends Placement {
  /**
   * Has the container dispose the value: with a function, the name of one of its methods, or `true` for its own
   * disposer.
   */
  readonly dispose?: boolean | MethodName<T> | Disposer<T>;
}
