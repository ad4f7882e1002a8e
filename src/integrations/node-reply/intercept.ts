export type Method = (...args: unknown[]) => unknown;
/** Stands in for a method. `proceed` is the method that it replaced, bound to its object. */
export type Around = (proceed: Method, args: unknown[]) => unknown;

/** Wraps a method of one object, if it has that method. */
export function intercept(target: object, name: string, around: Around): void {
  const methods = target as Record<string, Method | undefined>;
  const proceed = methods[name]?.bind(target);
  if (proceed) methods[name] = (...args) => around(proceed, args);
}

/**
 * Like `intercept`, but stays outside the wrappers that later middleware adds, so that `around` sees the handler's own
 * calls and not what compression makes of them. Returns a function that removes those later wrappers.
 */
export function interceptOutermost(target: object, name: string, around: Around): () => void {
  const original = (target as Record<string, Method>)[name];
  let outermost: Method;
  const wrap = (method: Method): void => {
    const proceed = method.bind(target);
    // A later wrapper calls the function that it found here, which must then let it through.
    const wrapper: Method = (...args) => (wrapper === outermost ? around(proceed, args) : proceed(...args));
    outermost = wrapper;
  };
  wrap(original);
  Object.defineProperty(target, name, { configurable: true, enumerable: true, get: () => outermost, set: wrap });
  return () => wrap(original);
}

/** Calls `listener` just before each assignment to the property. */
export function beforeAssignment<T extends object, K extends keyof T>(
  target: T,
  name: K,
  listener: (value: T[K], previous: T[K]) => void,
): void {
  const earlier = Object.getOwnPropertyDescriptor(target, name);
  let current = target[name];
  Object.defineProperty(target, name, {
    configurable: true,
    enumerable: true,
    get: () => current,
    set(value: T[K]) {
      earlier?.set?.call(target, value);
      listener(value, current);
      current = value;
    },
  });
}

/** What a library keeps on an object under a symbol that it does not export. */
export function hiddenValue<T>(target: object | null | undefined, description: string): T | undefined {
  const symbol = Object.getOwnPropertySymbols(target ?? {}).find((each) => each.description === description);
  return symbol && (target as Record<symbol, T>)[symbol];
}
