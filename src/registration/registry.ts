import { ADVICE, WARNINGS } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Key } from './keys';
import { invalidRegistration, type Registration } from './registration';
import { captureSite } from './site';
import { Table } from './table';

/** What one container was told, as it was told. The catalog works out what that amounts to. */
export class Registry {
  table = new Table();
  wrappers: Registration[] = [];
  overrides: Registration[] = [];
  /** Classes given to `register`: the decorated classes that they reach are registered too. */
  roots: Key[] = [];
  /** Every value ever given, so that a factory which returns one does not come to own it. */
  values: unknown[] = [];
  modules: unknown[] = [];
  /** The innermost module that `use` is applying now. */
  private applying: Registration['module'] = undefined;
  /** Looks over each step once it is linked. `tenure-di/modules` sets it, to keep private keys private. */
  guard: ((step: never, planner: never) => void) | undefined;
  readonly level: number;
  count = 0;

  constructor(
    readonly scopes: readonly string[] | undefined,
    readonly parent?: Registry,
  ) {
    this.level = parent ? parent.level + 1 : 0;
    this.guard = parent?.guard;
  }

  add(registration: Registration): void {
    const { key } = registration;
    if (registration.in !== undefined) this.checkScopeName(key, registration.in);
    const existing = this.table.get(key);
    if (existing !== undefined && !takesPlaceOf(existing, registration)) return;
    this.table.set(key, this.number(registration));
  }

  private checkScopeName(key: Key, name: string): void {
    if (this.scopes && !this.scopes.includes(name))
      throw invalidRegistration(key, `There is no scope named "${name}".`, ADVICE && scopeAdvice(this.scopes));
  }

  /** Calls a module, unless it was applied before. */
  apply<C>(module: (container: C) => unknown, container: C): void {
    if (this.modules.includes(module)) return;
    this.modules.push(module);
    const outer = this.applying;
    this.applying = module;
    try {
      module(container);
    } finally {
      this.applying = outer;
    }
  }

  /** Notes a new registration's module and site, if any. `depth` counts the calls from the user's code to this one. */
  noteOrigin(registration: Registration, debug: boolean, depth: number): Registration {
    if (this.applying) registration.module = this.applying;
    const site = WARNINGS && captureSite(debug, depth + 1);
    if (site) registration.site ??= site;
    return registration;
  }

  /** An override replaces the wrappers that came before it as well. */
  override(registration: Registration): void {
    this.dropWrappers(registration.key);
    this.overrides = [...this.overrides.filter(({ key }) => key !== registration.key), registration];
  }

  dropWrappers(key: Key): void {
    this.wrappers = this.wrappers.filter((wrapper) => wrapper.key !== key);
  }

  /** Skips the numbers that a catalog has given out, so that no later registration has the number of a planned one. */
  skipTo(count: number): void {
    this.count = Math.max(this.count, count);
  }

  number(registration: Registration): Registration {
    registration.level = this.level;
    registration.index = this.count++;
    return registration;
  }

  /** A copy that no later change to this one or its parents affects. */
  fork(): Registry {
    return this.copy(this.parent?.fork());
  }

  copy(parent = this.parent): Registry {
    const copy = new Registry(this.scopes, parent);
    copy.table = this.table.copy();
    copy.wrappers = [...this.wrappers];
    copy.overrides = [...this.overrides];
    copy.roots = [...this.roots];
    copy.values = [...this.values];
    copy.modules = [...this.modules];
    copy.count = this.count;
    copy.guard = this.guard;
    return copy;
  }
}

/** Whether a registration becomes the latest of a key that has one. It throws if the two cannot both be meant. */
function takesPlaceOf(existing: Registration, registration: Registration): boolean {
  const { key, multi, fallback } = registration;
  if (multi && existing.multi && fallback === existing.fallback) registration.previous = existing;
  else if (fallback) return false;
  else if (!existing.fallback) {
    throw new TenureError(
      'DUPLICATE_REGISTRATION',
      `${nameOf(key)} is already registered.`,
      ADVICE && 'Use override() to replace it, multi: true on each to keep them all, or fallback: true on a default.',
      { trail: [existing] },
    );
  }
  return true;
}

export function scopeAdvice(scopes: readonly string[]): string {
  return `Add it to the container's scopes option, or use one of: ${scopes.join(', ')}.`;
}
