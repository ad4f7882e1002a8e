/**
 * Under this name, a scope or a handle holds itself. A method that is called on a proxy of it finds the private fields
 * that way. Each also has a `Symbol.toStringTag`, which is enough for Vue to make no proxy at all.
 */
export const SELF = Symbol('tenure.self');

export function unproxied<T>(proxy: object): T {
  // A descriptor is not passed through a `get` trap, which might wrap the value again.
  return (Object.getOwnPropertyDescriptor(proxy, SELF)?.value ?? (proxy as { [SELF]: T })[SELF]) as T;
}
