import { ADVICE, WARNINGS } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError, type Fix } from '../errors/tenure-error';
import { childWarnings } from './child-warnings';
import { decoratorReader } from './decorated';
import { keysUsedBy } from './dependencies';
import type { Key } from './keys';
import { declaredLayersBehind, innermostOf, layersBehind, placeOf } from './layers';
import { adviceOnMiss } from './miss';
import { readDecorated } from './read';
import { createRegistration, layersOf, membersOf, NONE, type Lifetime, type Registration } from './registration';
import type { Registry } from './registry';

/**
 * What a registry amounts to once its parents, the decorated classes that it reaches, its overrides and its
 * wrappers are counted in. Working this out late is what lets them be given in any order.
 */
export class Catalog {
  /** Keys that have a wrapper and nothing to wrap. */
  readonly unwrappable: Key[] = [];
  /** What looks wrong only once everything is counted in, each with the registration that it is about. */
  readonly warnings: [warning: TenureError, about: Registration][] = [];
  private isHeldBelow: ((key: unknown) => boolean) | undefined = undefined;
  /** The registry of this level, with the reached classes, overrides and wrappers worked into its table. */
  readonly own: Registry;
  /** Keys with a wrapper around an alias, here or in a parent. */
  private wrappedAliases: readonly Key[];
  /** What overrides have taken the place of at this level. */
  private replaced: Registration[] | undefined = undefined;
  /** Registrations that are here only because a class given to `register` leads to them. */
  private implied: Registration[] | undefined = undefined;

  constructor(
    registry: Registry,
    readonly parent: Catalog | undefined,
  ) {
    const { roots, overrides, wrappers } = registry;
    this.own = registry;
    this.wrappedAliases = parent?.wrappedAliases ?? NONE;
    if (!parent && roots.length + overrides.length + wrappers.length === 0) return;
    this.own = registry.copy();
    this.addReachedClasses();
    if (parent) this.mergeWith(parent);
    for (const override of overrides) this.applyOverride(override);
    for (const key of this.wrappedAliases) this.rewrapAlias(key);
    for (const wrapper of wrappers) this.applyWrapper(wrapper);
    if (WARNINGS && parent) this.warnings.push(...childWarnings(this));
  }

  /** Gives these keys the very registrations that they had in an earlier catalog, to which steps are linked. */
  keepFrom(earlier: Catalog, keys: Iterable<unknown>): void {
    for (const key of keys as Iterable<Key>) {
      const registration = earlier.own.table.get(key);
      if (registration) this.own.table.set(key, registration);
      else this.own.table.delete(key);
    }
  }

  /** The latest registration of the key, here or in a parent. */
  get(key: unknown): Registration | undefined {
    return this.own.table.get(key as Key) ?? this.parent?.get(key);
  }

  /** How many registrations have a number at this level. */
  get size(): number {
    return this.own.count;
  }

  /** Whether this level registers or overrides the key. To wrap it is not enough. */
  holds(key: Key): boolean {
    return membersOf(this.own.table.get(key)).some((member) => innermostOf(member).level === this.own.level);
  }

  keys(): Set<Key> {
    return new Set([...(this.parent?.keys() ?? []), ...this.own.table.keys()]);
  }

  /** The latest of each key. */
  registrations(): Iterable<Registration> {
    return this.parent ? Array.from(this.keys(), (key) => this.get(key)!) : this.own.table.values();
  }

  /** What stands behind any aliases; `undefined` if they lead nowhere, or in a circle. */
  follow(start: Registration | undefined): Registration | undefined {
    let current = start;
    for (let seen: Set<Registration> | undefined; current?.lifetime === 'alias';) {
      if (seen?.has(current)) return undefined;
      (seen ??= new Set()).add(current);
      current = this.get(current.deps[0]);
    }
    return current;
  }

  /** The declaration of a `supplied` key, under any aliases, wrappers and overrides. */
  suppliedBy(key: unknown): Registration | undefined {
    let found = this.get(key);
    if (found && found.recipe !== 'supplied') found = declaredLayersBehind(found, this).pop();
    return found?.recipe === 'supplied' ? found : undefined;
  }

  /**
   * Tells the registrations that may be left over from what an override replaced: the targets of a replaced alias,
   * and classes that nobody registered by name. `undefined` if nothing is overridden.
   */
  standbyTest(): ((registration: Registration) => boolean) | undefined {
    const levels = this.lineage();
    const replaced = levels.flatMap((level) => level.replaced ?? []);
    if (replaced.length === 0) return undefined;
    const targets = replaced.flatMap((member) =>
      declaredLayersBehind(member, this).filter(({ key }) => key !== member.key),
    );
    const places = new Set([...targets, ...levels.flatMap((level) => level.implied ?? [])].map(placeOf));
    return (registration) => places.has(placeOf(innermostOf(registration)));
  }

  /** For a registration that nobody made by a call. A warning that is here already is not added again. */
  noteWarningsOf(registration: Registration): void {
    for (const warning of registration.warnings ?? []) {
      if (!this.warnings.some(([{ message }]) => message === warning.message))
        this.warnings.push([warning, registration]);
    }
  }

  /** Sets the test for whether a container below this one has a key, which makes for better advice on a miss. */
  lookBelowWith(isHeldBelow: (key: unknown) => boolean): void {
    this.isHeldBelow = isHeldBelow;
  }

  notRegistered(key: unknown, fix?: Fix): TenureError {
    return new TenureError(
      'NOT_REGISTERED',
      `${nameOf(key)} is not registered.`,
      ADVICE &&
        adviceOnMiss(key, this.keys(), this.isHeldBelow?.(key) === true, this.unwrappable.includes(key as Key), fix),
      {
        trail: [{ key, lifetime: 'not registered' }],
      },
    );
  }

  /** This catalog, then its parents. */
  lineage(): Catalog[] {
    return [this, ...(this.parent?.lineage() ?? NONE)];
  }

  private addReachedClasses(): void {
    const { roots, wrappers, overrides, level } = this.own;
    /** Each key, with the first registration that led to it. */
    const reached = new Map<unknown, Registration | undefined>(roots.map((root) => [root, undefined]));
    for (const [key, consumer] of reached) {
      if (!this.get(key) && typeof key === 'function' && lifetimeOf(key)) this.addDecorated(key, consumer);
      const changes = [...wrappers, ...overrides].filter((change) => change.key === key);
      for (const member of [...membersOf(this.get(key)), ...changes]) {
        if (member.lifetime === 'singleton' && member.level < level) continue;
        for (const layer of layersOf(member)) {
          const used = layer.deps.flatMap((dependency) => keysUsedBy(dependency, this));
          for (const next of used) if (!reached.has(next)) reached.set(next, layer);
        }
      }
    }
  }

  private addDecorated(target: Key, consumer: Registration | undefined): void {
    try {
      for (const registration of readDecorated(target)) {
        const existing = this.get(registration.key);
        if (existing && !(existing.multi && registration.multi)) continue;
        this.own.add(inheritFrom(consumer, registration));
        (this.implied ??= []).push(registration);
        if (WARNINGS) this.noteWarningsOf(registration);
      }
    } catch (error) {
      // Reported by whoever needs the class, with their path. An override can still replace it.
      this.own.add(inheritFrom(consumer, createRegistration(target, lifetimeOf(target)!, 'broken', error, undefined)));
    }
  }

  private mergeWith(parent: Catalog): void {
    for (const latest of this.own.table.values()) {
      const { key } = latest;
      const inherited = parent.get(key);
      if (!inherited) continue;
      if (latest.multi && inherited.multi && latest.fallback === inherited.fallback) {
        this.setMembers(key, [...membersOf(inherited), ...membersOf(latest)]);
      } else if (latest.fallback) this.own.table.delete(key);
    }
  }

  private applyOverride(override: Registration): void {
    const members = membersOf(this.get(override.key));
    // The shortest-lived member stands for all, so that the mock hides no captive dependency.
    const original = members.find((member) => this.lifetimeOver(member) === 'scoped') ?? members[0];
    if (!original) return;
    (this.replaced ??= []).push(...members);
    const eager = layersBehind(original, this).some((layer) => layer.eager);
    this.setMembers(override.key, [{ ...this.placeOver(original, override), eager, replaces: original }]);
  }

  /**
   * An alias of the parent's means what this child makes of its target. So must a wrapper around that alias, which
   * the parent gave the lifetime, and so perhaps the one instance, of its own target.
   */
  private rewrapAlias(key: Key): void {
    const { table, wrappers } = this.own;
    const isChanged = (layer: Registration): boolean =>
      layer.key !== key &&
      (table.get(layer.key) !== undefined || wrappers.some((wrapper) => wrapper.key === layer.key));
    const isStale = (member: Registration): boolean => layersBehind(member, this).some(isChanged);
    const rewrap = (layer: Registration): Registration => (layer.inner ? this.wrap(rewrap(layer.inner), layer) : layer);
    const members = membersOf(this.get(key));
    if (!members.some(isStale)) return;
    this.setMembers(
      key,
      members.map((member) => (isStale(member) ? rewrap(member) : member)),
    );
  }

  private applyWrapper(wrapper: Registration): void {
    const { key } = wrapper;
    const members = membersOf(this.get(key));
    if (members.length === 0) {
      this.unwrappable.push(key);
    } else {
      this.setMembers(
        key,
        members.map((inner) => this.wrap(inner, wrapper)),
      );
      if (members.some(({ lifetime }) => lifetime === 'alias')) this.wrappedAliases = [...this.wrappedAliases, key];
    }
  }

  private wrap(inner: Registration, wrapper: Registration): Registration {
    return { ...this.placeOver(inner, wrapper), inner };
  }

  private placeOver(original: Registration, cover: Registration): Registration {
    const { eager, multi, fallback } = original;
    const lifetime = this.lifetimeOver(original);
    return this.own.number({ ...cover, lifetime, eager, multi, fallback, in: this.sourceOf(original).in });
  }

  /** What gives the instance in the end, behind every wrapper and alias. */
  private sourceOf(registration: Registration): Registration {
    return layersBehind(registration, this).pop()!;
  }

  /** The lifetime of a provider that stands in for, or around, this registration. */
  private lifetimeOver(original: Registration): Lifetime {
    const { lifetime } = this.sourceOf(original);
    if (lifetime === 'alias') return 'transient';
    return lifetime === 'value' ? 'singleton' : lifetime === 'supplied' ? 'scoped' : lifetime;
  }

  private setMembers(key: Key, members: Registration[]): void {
    let previous: Registration | undefined;
    for (const member of members) previous = { ...member, previous };
    this.own.table.set(key, previous!);
  }
}

/** A class that nobody registered by name takes the module, and failing its own the site, of what led to it. */
function inheritFrom(consumer: Registration | undefined, reached: Registration): Registration {
  if (consumer?.module) reached.module = consumer.module;
  if (WARNINGS && consumer?.site) reached.site ??= consumer.site;
  return reached;
}

function lifetimeOf(decorated: Key): Lifetime | undefined {
  return decoratorReader()?.notesOf(decorated)?.lifetime;
}
