import type { Builder } from '../engine/builder';
import { resolveAsync } from '../engine/resolve-async';
import { routeOf, type Route } from '../engine/route';
import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { Link } from '../ownership/link';
import { defineModifier, type Planner } from '../plan/planner';
import type { Step } from '../plan/step';
import {
  isKeyRef,
  modify,
  unwrap,
  type KeyRef,
  type Modifier,
  type ModifierData,
  type Registered,
  type Resolved,
} from '../registration/dependencies';
import { isKey } from '../registration/keys';
import { describeName, familyOf, type MemberName, type NamedKey } from '../registration/named';
import { NONE } from '../registration/registration';

/** What `keyed` gives: a function from a name to the instance of that `named` key. */
export interface Keyed<T> {
  (name: MemberName): T;
  /** For when something async has yet to be built. */
  async(name: MemberName): Promise<Awaited<T>>;
  has(name: MemberName): boolean;
  /** In registration order. */
  readonly names: readonly MemberName[];
}

/** A function that resolves `named(key, name)` from the holder's owner. It builds only what it is asked for. */
export const keyed = /* @__PURE__ */ defineModifier('keyed', planKeyed, function keyed<
  K extends KeyRef,
>(key: K): Modifier<Keyed<Resolved<K>>> {
  return { ...modify<object>('keyed', key, isKeyRef(key)), standsFor: membersOf } as unknown as Modifier<
    Keyed<Resolved<K>>
  >;
});

function membersOf({ target }: ModifierData, registered: Registered): NamedKey[] {
  const family = unwrap(target);
  return [...registered.keys()].filter((key): key is NamedKey => familyOf(key) === family);
}

function planKeyed(planner: Planner, modifier: ModifierData): Step {
  const family = unwrap(modifier.target);
  if (!isKey(family)) return planner.broken(family, () => family as TenureError);
  const members = membersOf(modifier, planner.catalog);
  const steps = members.map((member) => planner.stepFor(member));
  const names = Object.freeze(members.map(({ member }) => member));
  return planner.modifierStep('function', steps, NONE, builderFor(family, names), `keyed ${planner.numberOf(family)}`);
}

function builderFor(family: unknown, names: readonly MemberName[]): Builder {
  let positions: Map<unknown, number> | undefined;
  const positionOf = (name: unknown): number | undefined =>
    (positions ??= new Map(names.map((each, i) => [each, i]))).get(name);
  return {
    build(step, owner, _, parts): Keyed<unknown> {
      const link = new Link(owner);
      parts.push(link);
      const routeTo = (name: MemberName): Route => {
        const position = positionOf(name);
        if (position === undefined) throw unknownName(family, name, names);
        return routeOf(step.deps[position], owner);
      };
      const get = (name: MemberName): unknown => routeTo(name).resolve(owner, NONE, link);
      get.async = (name: MemberName): Promise<unknown> =>
        get.has(name)
          ? resolveAsync(routeTo(name), owner, NONE, link)
          : Promise.reject(unknownName(family, name, names));
      get.has = (name: MemberName): boolean => positionOf(name) !== undefined;
      get.names = names;
      return get;
    },
  };
}

function unknownName(family: unknown, name: unknown, names: readonly MemberName[]): TenureError {
  const key = `${nameOf(family)}[${describeName(name)}]`;
  const known = names.length > 0 ? `The names are: ${names.map(describeName).join(', ')}.` : 'No name is.';
  return new TenureError(
    'NOT_REGISTERED',
    `${key} is not registered. ${known}`,
    ADVICE && `Register named(${nameOf(family)}, ${describeName(name)}), or ask has() first.`,
    { trail: [{ key, lifetime: 'not registered' }] },
  );
}
