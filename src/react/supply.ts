import type { Key, Resolved } from '../index';
import { invalidArgument, isKey, kindOf } from './inside';

/** A pair for each key, whose value has that key's type. */
export type Supply<Keys extends readonly Key[]> = {
  readonly [I in keyof Keys]: readonly [key: Keys[I], value: Resolved<Keys[I]>];
};

export type SuppliedValues = ReadonlyMap<Key, unknown>;

const FIX = 'Write supply={[[Key, value], [OtherKey, otherValue]]}.';

export function readSupply(supply: unknown = []): SuppliedValues {
  if (!Array.isArray(supply)) throw invalidArgument(`ScopeProvider's supply is ${kindOf(supply)}.`, FIX);
  const values = new Map<Key, unknown>();
  for (const [index, pair] of (supply as unknown[]).entries()) {
    const subject = `ScopeProvider's supply[${index}]`;
    if (!Array.isArray(pair) || pair.length !== 2) throw invalidArgument(`${subject} is not a pair.`, FIX);
    const [key, value] = pair as unknown[];
    if (!isKey(key)) throw invalidArgument(`${subject} has ${kindOf(key)} as its key.`, FIX);
    if (values.has(key)) throw invalidArgument(`${subject} repeats an earlier key.`, 'Supply each key once.');
    values.set(key, value);
  }
  return values;
}

export function sameValues(a: SuppliedValues, b: SuppliedValues): boolean {
  if (a.size !== b.size) return false;
  for (const [key, value] of a) if (!Object.is(value, b.get(key)) || !b.has(key)) return false;
  return true;
}
