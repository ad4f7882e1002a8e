import { nameOf } from '../../errors/names';
import type { TenureError } from '../../errors/tenure-error';
import { suspectRegistration, type Registration } from '../registration';

/** An `async` function as `useFactory`: the promise becomes the instance. */
export function checkFactory({ key, use, dispose }: Registration): TenureError | undefined {
  if (dispose !== undefined || (use as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag] !== 'AsyncFunction') {
    return undefined;
  }
  return suspectRegistration(
    key,
    `The useFactory of ${nameOf(key)} is an async function, and is not awaited: consumers get a promise, its result is never disposed, and a rejection is not retried.`,
    'Use useAsyncFactory. If the promise itself is the service, say so with dispose: false, or a dispose function.',
  );
}
