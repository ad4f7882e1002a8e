import { ADVICE } from '../errors/flags';
import { kindOf, nameOf } from '../errors/names';
import { invalidArgument } from '../errors/tenure-error';
import { keyAdvice, type Resolved } from './dependencies';
import { builtInOf, isKey, type Key, type Token } from './keys';
import { KIND } from './symbols';

export type MemberName = string | number | symbol;

/** What `named` gives: a key for one of several things of one type. */
export interface NamedKey<K extends Key = Key, Name extends MemberName = MemberName> extends Token<Resolved<K>> {
  /** The key and the name that it was made from. */
  readonly of: K;
  readonly member: Name;
}

type Members = Map<MemberName, NamedKey>;

interface NamedKeys {
  readonly byObject: WeakMap<object, Members>;
  readonly byPrimitive: Map<unknown, Members>;
}

/** The key for one of several things of a key's type, which `keyed` chooses among. The same pair gives the same key. */
export function named<K extends Key, const Name extends MemberName>(key: K, name: Name): NamedKey<K, Name> {
  if (!isKey(key) || builtInOf(key))
    throw invalidArgument(
      `named() was given ${isKey(key) ? nameOf(key) : kindOf(key)} as its key.`,
      ADVICE && keyAdvice(key),
    );
  if (!['string', 'number', 'symbol'].includes(typeof name))
    throw invalidArgument(
      `named() was given ${kindOf(name)} as its name.`,
      ADVICE && 'Pass a string, a number or a symbol.',
    );

  const members = membersOf(key);
  if (!members.has(name)) {
    const made = { [KIND]: 'token', name: `${nameOf(key)}[${describeName(name)}]`, of: key, member: name };
    members.set(name, Object.freeze(made) as unknown as NamedKey);
  }
  return members.get(name) as unknown as NamedKey<K, Name>;
}

/** @internal */
export function describeName(name: unknown): string {
  if (typeof name === 'string') return `"${name}"`;
  return typeof name === 'number' || typeof name === 'symbol' ? String(name) : kindOf(name);
}

/** @internal The key that `named` made this one from, if it did. */
export function familyOf(key: unknown): unknown {
  return typeof key === 'object' ? (key as Partial<NamedKey> | null)?.of : undefined;
}

function membersOf(key: Key): Members {
  // Global, so that two installed copies of the package agree.
  const globals = globalThis as unknown as Record<symbol, NamedKeys | undefined>;
  const all = (globals[Symbol.for('tenure.named')] ??= { byObject: new WeakMap(), byPrimitive: new Map() });
  const table = (Object(key) === key ? all.byObject : all.byPrimitive) as Map<unknown, Members>;
  if (!table.has(key)) table.set(key, new Map());
  return table.get(key)!;
}
