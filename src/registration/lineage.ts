import type { Constructor } from './providers';

/** The class, then its parents. A class that a decorator hid behind a proxy or a function follows its stand-in. */
export function lineageOf(target: Constructor): Constructor[] {
  const lineage = chainOf(target).flatMap((each) => {
    const original = originalOf(each);
    return original ? [each, ...chainOf(original)] : [each];
  });
  return [...new Set(lineage)];
}

/** The class that `target` stands in for, if any. The two share one prototype, which still names the original. */
export function originalOf(target: Constructor): Constructor | undefined {
  const prototype = target.prototype as object | undefined;
  const original = prototype?.constructor;
  return original !== target && typeof original === 'function' && original.prototype === prototype
    ? (original as Constructor)
    : undefined;
}

export function parentOf(target: Constructor): Constructor | undefined {
  const parent: unknown = Object.getPrototypeOf(target);
  return typeof parent === 'function' && parent !== Function.prototype ? (parent as Constructor) : undefined;
}

function chainOf(target: Constructor): Constructor[] {
  const parent = parentOf(target);
  return parent ? [target, ...chainOf(parent)] : [target];
}
