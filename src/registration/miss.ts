import { nameOf } from '../errors/names';
import { suggest } from '../errors/suggest';
import type { Fix } from '../errors/tenure-error';

/** Advice for a key that is not registered. `fix` is what the caller would say, in place of the usual. */
export function adviceOnMiss(
  key: unknown,
  registered: Set<unknown>,
  isInChild: boolean,
  isWrapped: boolean,
  fix?: Fix,
): string {
  const advice = isInChild ? childAdvice(key) : subclassAdvice(key, registered);
  if (isWrapped) fix ??= 'decorate() wraps a registration: add one, or remove the wrapper.';
  if (advice) return fix ? `${advice} ${fix}` : advice;
  return suggest(key, registered) + (fix ?? `Register it, or depend on optional(${nameOf(key)}) if it may be absent.`);
}

/** Advice for a class that is not registered while a subclass of it is; `undefined` if none is. */
function subclassAdvice(key: unknown, registered: Iterable<unknown>): string | undefined {
  if (typeof key !== 'function') return undefined;
  // Not `instanceof`, which would run a class's own `Symbol.hasInstance`.
  const subclasses = [...registered].filter((other) => Object.prototype.isPrototypeOf.call(key, other as object));
  if (subclasses.length === 0) return undefined;
  const [first, second] = subclasses.map(nameOf);
  const more = subclasses.length > 2 ? ` and ${subclasses.length - 2} more` : '';
  const found = second ? `subclasses ${first}${more ? ',' : ' and'} ${second}${more} are` : `subclass ${first} is`;
  return `Its ${found} registered, but a key stands only for itself: add alias(${nameOf(key)}, ${first}), or depend on ${first}.`;
}

function childAdvice(key: unknown): string {
  return (
    `Only a child container has it. A parent, and so each of its singletons, sees nothing that a child registers: ` +
    `register ${nameOf(key)} in the parent, or register and resolve what needs it in the child.`
  );
}
