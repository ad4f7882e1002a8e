// The compile errors. Each is an interface that no argument fits: the compiler prints its name, which is the problem,
// its arguments, which are the keys, and its missing member, which is the fix. For a string it prints no member, so
// those that a key can meet have the fix as an argument instead.
import type { Reached } from './edges';
import type { Id, Missing } from './identity';
import type { EdgesOf, KeyOf, WithRole } from './provided';
import type { Boxed, Given, IfEmpty, Within } from './sets';
import type { AnyWiring, Available, BoundIn, Read, Sure, Visible } from './summary';

interface NotProvided<K> {
  'add it to providers or needs, or import a module that exports it': K;
}
interface SingletonKeepsScoped<Holder, Kept> {
  'make the holder scoped, or depend on factory(owned(Key))': [Holder, Kept];
}
interface CannotExport<K, Fix = 'provide it, or import a module that exports it'> {
  mistake: [K, Fix];
}
interface UnmetNeed<K> {
  'provide it in this module, or import a module that exports it': K;
}
interface PrivateOrUnknown<K, Fix = 'provide it, and export it from the started module'> {
  mistake: [K, Fix];
}
interface NeedsScope<K, Fix = 'resolve it from a scope, as in withScope'> {
  mistake: [K, Fix];
}
interface IsAsync<K, Fix = 'use resolveAsync'> {
  mistake: [K, Fix];
}

/** What is wrong with each of these providers, or `never`. */
type Faults<P, W extends AnyWiring> = P extends unknown
  ? Missing<EdgesOf<P, 'requires'> | KeyOf<WithRole<P, 'wrapper'>>, Visible<W>> extends infer Absent
    ? [Absent] extends [never]
      ? Captives<LongLived<P, W>, W>
      : NotProvided<Boxed<Absent>['content']>
    : never
  : never;

/** `P` if it is a singleton, or wraps one of this module. */
type LongLived<P, W extends AnyWiring> = [WithRole<P, 'wrapper'>] extends [never]
  ? WithRole<P, 'singleton'>
  : IfEmpty<Within<KeyOf<P>, KeyOf<Sure<W, 'singleton'>>>, never, P>;

type Captives<P, W extends AnyWiring> = P extends unknown
  ? Within<EdgesOf<P, 'keeps'>, BoundIn<W>> extends infer Kept
    ? IfEmpty<Kept, never, SingletonKeepsScoped<KeyOf<P>, Boxed<Kept>['content']>>
    : never
  : never;

/** A type that anything fits if there is no fault. */
type Demand<Fault> = IfEmpty<Fault, unknown, Fault>;

/** The list itself if it is right. Otherwise a list of its faults, which puts each error on its provider's line. */
export type CheckedProviders<P extends readonly unknown[], W extends AnyWiring> = [Faults<P[number], W>] extends [never]
  ? P
  : FaultList<Given<P>, W>;

type FaultList<P, W extends AnyWiring> = { [I in keyof P]: Demand<Faults<P[I], W>> };

/** The same for `exports`. */
export type CheckedExports<X extends readonly unknown[], W extends AnyWiring> = [ExportFaults<X[number], W>] extends [
  never,
]
  ? X
  : ExportFaultList<Given<X>, W>;

type ExportFaults<K, W extends AnyWiring> = K extends unknown
  ? IfEmpty<Missing<Id<K>, Available<W>>, never, CannotExport<Id<K>>>
  : never;

type ExportFaultList<X, W extends AnyWiring> = { [I in keyof X]: Demand<ExportFaults<X[I], W>> };

/** What `start` demands of a module. */
export type Startable<M> = Read<M, 'needs'> extends infer N ? IfEmpty<N, unknown, UnmetNeed<N>> : never;

/** What `resolve` demands of a dependency, given the keys that are exported, and those that this call cannot build. */
export type Resolvable<D, Exports, Scoped, Async> = [
  Missing<Reached<D, 'requires'>, Exports>,
  Within<Reached<D, 'builds'>, Scoped>,
  Within<Reached<D, 'awaits'>, Async>,
] extends [infer Absent, infer Unscoped, infer Unbuilt]
  ? IfEmpty<
      Absent,
      IfEmpty<Unscoped, IfEmpty<Unbuilt, unknown, IsAsync<Unbuilt>>, NeedsScope<Unscoped>>,
      PrivateOrUnknown<Absent>
    >
  : never;
