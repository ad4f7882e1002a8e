import { nameOf } from '../errors/names';
import type { TenureError } from '../errors/tenure-error';
import { suspectRegistration } from './registration';

// What a child container does to a key stops at its parent's singletons, and the parent's wrappers stop at the child.

export function overrideMissesHolder(key: unknown, holder: unknown): TenureError {
  const name = nameOf(key);
  return suspectRegistration(
    key,
    `A child container overrides ${name}, but its parent's singleton ${nameOf(holder)} keeps the real one.`,
    `To replace it for every consumer, use fork() in place of createChild(). If it is meant for the child alone, ` +
      `register ${name} in the child in place of override().`,
  );
}

export function escapesWrapper(key: unknown): TenureError {
  const name = nameOf(key);
  return suspectRegistration(
    key,
    `A child container registers ${name}, and its parent's wrapper does not go around that.`,
    `Call decorate(${name}, ...) in the child too: with the same wrapper, or with { useFactory: (inner) => inner } ` +
      `if it is meant to go without.`,
  );
}
