// Sets of types, held as unions and compared by identity. `extends` compares by shape, and would take two classes
// of one shape for one key.

/** Whether the compiler holds two types to be identical. */
export type Same<A, B> = (<G>() => G extends A ? 1 : 2) extends <G>() => G extends B ? 1 : 2 ? true : false;

interface Box<T> {
  readonly content: T;
}

/**
 * A union drops a repeated member, by identity. So if `Item` is in `Set`, the two boxes are one type. If not, they make
 * a union, which is never identical to one box. Use it only under a distributive conditional: elsewhere the compiler
 * answers `false` before it knows `Item`.
 */
type Has<Set, Item> = Same<Box<Set | Item> | Box<Set>, Box<Set>>;

/** The `Items` that are in `Set`. */
export type Within<Items, Set> = Items extends unknown ? (Has<Set, Items> extends true ? Items : never) : never;

/** The `Items` that are not in `Set`. */
export type Without<Items, Set> = Items extends unknown ? (Has<Set, Items> extends true ? never : Items) : never;

/** Each member in a box. `Boxed<Set>['content']` is the same set, but prints as its members and not as an alias. */
export type Boxed<Set> = Set extends unknown ? Box<Set> : never;

/** `Then` if the set has no member, and otherwise `Else`. */
export type IfEmpty<Set, Then, Else> = [Set] extends [never] ? Then : Else;

/** `T` if it is one type, and `never` if it is a union or `any`: which member it will be is not known. */
export type Single<T, Whole = T> = 0 extends 1 & T
  ? never
  : T extends unknown
    ? Same<T, Whole> extends true
      ? T
      : never
    : never;

/** Keeps a position from taking part in inference. `NoInfer` needs TypeScript 5.4. */
export type Given<T> = [T][T extends unknown ? 0 : never];
