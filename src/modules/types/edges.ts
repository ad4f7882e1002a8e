// What a dependency asks of the key under its modifiers. `forwardRef`, `keyed`, and a modifier whose type was written
// by hand lead to no key, and so are accepted.
import type { Modifier, OwnedModifier } from '../../registration/dependencies';
import type { Id, Unmistakable } from './identity';
import type { Single } from './sets';

/** For each question about a dependency, the modifiers that pass it on to their key. A bare key answers all four. */
interface Passes {
  /** Must the key be registered? */
  requires: 'lazy' | 'owned' | 'factory' | 'factory with arguments' | 'shared' | 'create';
  /** Is it taken from the holder's scope, now or later? */
  keeps: 'lazy' | 'optional' | 'all' | 'factory' | 'create';
  /** Is it taken from the holder's scope as the holder is built? */
  builds: 'all' | 'create';
  /** Must the holder wait for it? */
  awaits: 'optional' | 'all' | 'owned' | 'create';
}

export type Question = keyof Passes;

/** The members of a list or an object of `deps`, as a union. `'declared'` has none that the types can see. */
export type Members<Deps> = Single<Deps> extends infer One ? MembersOfOne<One> : never;

type MembersOfOne<Deps> = Deps extends string
  ? never
  : Deps extends readonly unknown[]
    ? { [I in keyof Deps]: Single<Deps[I]> }[number]
    : { [Name in keyof Deps]: Single<Deps[Name]> }[keyof Deps];

/** The ids under these dependencies for which the answer to `Q` is yes. */
export type Reached<D, Q extends Question> =
  D extends Modifier<unknown, infer Form, infer Target>
    ? Through<Form, Target, Q>
    : D extends OwnedModifier<unknown, infer Target>
      ? Through<'owned', Target, Q>
      : Id<D>;

type Through<Form, Target, Q extends Question> = [Form] extends [Passes[Q]]
  ? Form extends 'create'
    ? Reached<Members<Target>, Q>
    : Form extends 'optional' | 'all'
      ? // These allow a key that nobody registers, so a plain token need not be the one that is in sight.
        Unmistakable<Reached<Single<Target>, Q>>
      : Reached<Single<Target>, Q>
  : never;
