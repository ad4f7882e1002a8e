// What a child container does to a key stops at its parent's singletons, and the parent's wrappers stop at the child.
import { nameOf } from '../errors/names';
import type { TenureError } from '../errors/tenure-error';
import type { Catalog } from './catalog';
import { Holders } from './holders';
import type { Key } from './keys';
import { innermostOf, placeOf, wrappedLayersOf } from './layers';
import { membersOf, suspectRegistration, type Registration } from './registration';

/** Each warning is about a registration of the parent's, so that a child for each request warns once. */
type Warning = [warning: TenureError, about: Registration];

const holdersByCatalog = /* @__PURE__ */ new WeakMap<Catalog, Holders>();

export function childWarnings(child: Catalog): Warning[] {
  const { overrides, table } = child.own;
  return [
    ...overrides.map((override) => checkOverride(child, override)),
    ...Array.from(table.keys(), (key) => checkWrapped(child, key)),
  ].filter((warning) => warning !== undefined);
}

function checkOverride(child: Catalog, { key, use }: Registration): Warning | undefined {
  const inherited = child.parent!.get(key);
  // A fork gives its override to each level that has the key.
  if (!inherited || (innermostOf(inherited).replaces && innermostOf(inherited).use === use)) return undefined;
  const replaced = innermostOf(child.get(key)!).replaces;
  if (replaced && innermostOf(replaced).level === child.own.level) return undefined;
  const isSeenByChild = (holder: Registration): boolean =>
    membersOf(child.get(holder.key)).flatMap(wrappedLayersOf).map(placeOf).includes(placeOf(holder));
  for (const level of child.parent!.lineage()) {
    const holders = holdersByCatalog.get(level) ?? new Holders(level, level.own.level);
    holdersByCatalog.set(level, holders);
    const holder = holders.of(key).find(isSeenByChild);
    if (holder) return [overrideMissesHolder(key, holder.key), holder];
  }
  return undefined;
}

function checkWrapped(child: Catalog, key: Key): Warning | undefined {
  const inherited = child.parent!.get(key);
  if (inherited && !inherited.inner) return undefined;
  const wrapper = inherited ?? idleWrapperOf(key, child.parent);
  const isBare = ({ level, inner, replaces }: Registration): boolean =>
    level === child.own.level && !inner && !replaces;
  return wrapper && membersOf(child.get(key)).some(isBare) ? [escapesWrapper(key), wrapper] : undefined;
}

/** A wrapper of a key that nothing registers, in this catalog or a parent. */
function idleWrapperOf(key: Key, catalog: Catalog | undefined): Registration | undefined {
  const level = catalog?.lineage().find(({ unwrappable }) => unwrappable.includes(key));
  return level?.own.wrappers.find((wrapper) => wrapper.key === key);
}

function overrideMissesHolder(key: unknown, holder: unknown): TenureError {
  const name = nameOf(key);
  return suspectRegistration(
    key,
    `A child container overrides ${name}, but its parent's singleton ${nameOf(holder)} keeps the real one.`,
    `To replace it for every consumer, use fork() in place of createChild(). If it is meant for the child alone, ` +
      `register ${name} in the child in place of override().`,
  );
}

function escapesWrapper(key: unknown): TenureError {
  const name = nameOf(key);
  return suspectRegistration(
    key,
    `A child container registers ${name}, and its parent's wrapper does not go around that.`,
    `Call decorate(${name}, ...) in the child too: with the same wrapper, or with { useFactory: (inner) => inner } ` +
      `if it is meant to go without.`,
  );
}
