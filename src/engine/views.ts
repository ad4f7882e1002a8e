// Telling an object's own methods from those that it only answers to, or passes on to another object.
import { isObject, type Members } from '../ownership/disposer';

/** Names that no real object has, one of each type. */
const UNLIKELY_NAME = '__tenureProbe';
const UNLIKELY_SYMBOL = Symbol('tenure.probe');

function unlikelyLike(name: PropertyKey): PropertyKey {
  return typeof name === 'symbol' ? UNLIKELY_SYMBOL : UNLIKELY_NAME;
}

/**
 * Whether the object has this member only because it answers to any name, as an RPC client or a deep mock does. A proxy
 * that forwards to a real object shows the real members to `in`.
 */
export function isInvented(object: object, name: PropertyKey): boolean {
  const unlikely = unlikelyLike(name);
  try {
    return typeof (object as Members)[unlikely] === 'function' && (unlikely in object || !(name in object));
  } catch {
    // It refuses names that it does not know.
    return false;
  }
}

/** Whether calling the member of `object` would call that of `target`: it is a proxy of the target, or inherits from it. */
export function forwardsTo(object: object, target: unknown, name: PropertyKey): boolean {
  if (!isObject(target)) return false;
  const [outer, inner] = [object as Members, target];
  const unlikely = unlikelyLike(name);
  // No reflection shows a proxy's target, so the target is given a method for a moment, to see if it shows through.
  const marker = (): void => {};
  try {
    if (typeof inner[name] !== 'function') return false;
    if (!Reflect.defineProperty(target, unlikely, { value: marker, configurable: true }))
      return outer[name] === inner[name] && (!Object.isExtensible(object) || isPrototypeOf(target, object));
    try {
      const seen = outer[unlikely];
      if (typeof seen !== 'function') return false;
      // A proxy that binds or traces every method wraps the marker as it wraps this member.
      return outer[name] === inner[name] || (seen !== marker && sourceOf(seen) === sourceOf(outer[name]));
    } finally {
      Reflect.deleteProperty(target, unlikely);
    }
  } catch {
    return false;
  }
}

/** Whether `object` has all that `{ ...original }` would give it, and the very same function under this name. */
export function isCopyOf(object: object, original: unknown, name: PropertyKey): boolean {
  try {
    const member: unknown = Object.getOwnPropertyDescriptor(original, name)?.value;
    return member === (object as Members)[name] && Object.keys(original as object).every((key) => key in object);
  } catch {
    return false;
  }
}

export function sharesMember(object: object, other: unknown, name: PropertyKey): boolean {
  try {
    return isObject(other) && other[name] === (object as Members)[name];
  } catch {
    return false;
  }
}

export function isPrototypeOf(prototype: unknown, object: object): boolean {
  return Object.prototype.isPrototypeOf.call(prototype, object);
}

function sourceOf(method: unknown): string {
  return Function.prototype.toString.call(method);
}
