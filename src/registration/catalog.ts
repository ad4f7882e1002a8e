import { nameOf } from '../errors/names';
import { suggest } from '../errors/suggest';
import { TenureError } from '../errors/tenure-error';
import { notesOf } from './declaration';
import { keyUnder } from './dependencies';
import type { Key } from './keys';
import { readDecorated } from './read';
import { createRegistration, layersOf, membersOf, type Lifetime, type Registration } from './registration';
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
  private readonly own: Registry;

  constructor(
    registry: Registry,
    readonly parent: Catalog | undefined,
  ) {
    const { roots, overrides, wrappers } = registry;
    this.own = registry;
    if (!parent && roots.length + overrides.length + wrappers.length === 0) return;
    this.own = registry.copy(registry.parent);
    this.addReachedClasses();
    if (parent) this.mergeWith(parent);
    for (const override of overrides) this.applyOverride(override);
    for (const wrapper of wrappers) this.applyWrapper(wrapper);
  }

  /** The latest registration of the key, here or in a parent. */
  get(key: unknown): Registration | undefined {
    return this.own.table.get(key as Key) ?? this.parent?.get(key);
  }

  /** How many registrations have a number at this level. */
  get size(): number {
    return this.own.count;
  }

  holds(key: Key): boolean {
    return this.own.table.has(key);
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
    let found = this.follow(this.get(key));
    if (found && found.recipe !== 'supplied') found = this.follow(layersOf(found).pop());
    return found?.recipe === 'supplied' ? found : undefined;
  }

  notRegistered(key: unknown, fix?: string): TenureError {
    fix ??= this.unwrappable.includes(key as Key)
      ? 'decorate() wraps a registration: add one, or remove the wrapper.'
      : `Register it, or depend on optional(${nameOf(key)}) if it may be absent.`;
    return new TenureError('NOT_REGISTERED', `${nameOf(key)} is not registered.`, suggest(key, this.keys()) + fix, {
      trail: [{ key, lifetime: 'not registered' }],
    });
  }

  private addReachedClasses(): void {
    const { roots, wrappers, overrides, level } = this.own;
    const reached = new Set<unknown>(roots);
    for (const key of reached) {
      if (!this.get(key) && typeof key === 'function' && notesOf(key)?.lifetime) this.addDecorated(key);
      const changes = [...wrappers, ...overrides].filter((change) => change.key === key);
      for (const member of [...membersOf(this.get(key)), ...changes]) {
        if (member.lifetime === 'singleton' && member.level < level) continue;
        for (const layer of layersOf(member)) for (const dependency of layer.deps) reached.add(keyUnder(dependency));
      }
    }
  }

  private addDecorated(target: Key): void {
    try {
      for (const registration of readDecorated(target)) {
        const existing = this.get(registration.key);
        if (existing && !(existing.multi && registration.multi)) continue;
        this.own.add(registration);
        for (const warning of registration.warnings ?? []) this.warnings.push([warning, registration]);
      }
    } catch (error) {
      // Reported by whoever needs the class, with their path. An override can still replace it.
      this.own.add(createRegistration(target, notesOf(target)!.lifetime!, 'broken', error, undefined));
    }
  }

  private mergeWith(parent: Catalog): void {
    for (const [key, latest] of this.own.table) {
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
    if (original) this.setMembers(override.key, [{ ...this.placeOver(original, override), replaces: original }]);
  }

  private applyWrapper(wrapper: Registration): void {
    const { key } = wrapper;
    const members = membersOf(this.get(key));
    if (members.length === 0) {
      this.unwrappable.push(key);
    } else {
      this.setMembers(
        key,
        members.map((inner) => ({ ...this.placeOver(inner, wrapper), inner })),
      );
    }
  }

  private placeOver(original: Registration, cover: Registration): Registration {
    const { eager, multi, fallback } = original;
    const lifetime = this.lifetimeOver(original);
    return this.own.number({ ...cover, lifetime, eager, multi, fallback, in: this.follow(original)?.in });
  }

  /** The lifetime of a provider that stands in for, or around, this registration. */
  private lifetimeOver(original: Registration): Lifetime {
    const lifetime = this.follow(original)?.lifetime ?? 'transient';
    return lifetime === 'value' ? 'singleton' : lifetime === 'supplied' ? 'scoped' : lifetime;
  }

  private setMembers(key: Key, members: Registration[]): void {
    let previous: Registration | undefined;
    for (const member of members) previous = { ...member, previous };
    this.own.table.set(key, previous!);
  }
}
