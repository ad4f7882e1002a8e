import { isKey, unwrap } from './inside';

/** Deeper than any real dependency. It stops the comparison at data that contains itself. */
const MAX_DEPTH = 32;

/**
 * Whether two dependencies ask for the same thing. An inline `lazy(Key)` is a new object at each render, so modifiers
 * are compared field by field, whatever their kind. Keys, functions and instances of classes are compared by identity.
 */
export function sameDependency(first: unknown, second: unknown, depth = 0): boolean {
  if (Object.is(first, second)) return true;
  const [a, b] = [unwrap(first), unwrap(second)];
  if (!isData(a) || !isData(b) || depth > MAX_DEPTH) return Object.is(a, b);
  const fields = Reflect.ownKeys(a);
  return (
    fields.length === Reflect.ownKeys(b).length &&
    fields.every((field) => Object.hasOwn(b, field) && sameDependency(a[field], b[field], depth + 1))
  );
}

function isData(thing: unknown): thing is Record<PropertyKey, unknown> {
  if (typeof thing !== 'object' || thing === null || isKey(thing)) return false;
  return Array.isArray(thing) || Object.getPrototypeOf(thing) === Object.prototype;
}
