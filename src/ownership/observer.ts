import { checkArgument, FUNCTION } from '../errors/arguments';
import { ADVICE } from '../errors/flags';
import { invalidArgument } from '../errors/tenure-error';
import { warnOfLostError } from './disposal';
import { Phase, type Entry } from './entry';
import { retain, type Lease } from './lease';
import { entryOf } from './lookup';
import type { Owner } from './owner';

/** Watches an instance without owning it. */
export interface Observer<T> {
  /** The instance, or `undefined` from the moment that its disposal begins. */
  deref(): T | undefined;
  /** Calls `listener` as disposal begins, or at once if it has begun. Returns a function that unsubscribes. */
  onExpire(listener: () => unknown): () => void;
  /** A lease on the instance's owner, or `undefined` if that is already tearing down. */
  lock(): (Lease & { readonly value: T }) | undefined;
}

/** @internal */
export function observe<T>(owner: Owner, instance: T): Observer<T> {
  owner.assertNotClosed();
  const entry = entryOf(owner, instance, true);
  if (entry !== undefined) return watch(entry);
  throw invalidArgument(
    'observe() was given something that has no owner, so it could never expire.',
    ADVICE && 'Observe a singleton, a scoped or disposable instance, or an adopted object.',
  );
}

/** Apart from `observe`, so that these closures cannot keep the instance. */
function watch<T>(entry: Entry): Observer<T> {
  return {
    deref: () => entry.value as T | undefined,
    onExpire(listener) {
      checkArgument('The listener', listener, FUNCTION);
      if (entry.phase === Phase.Live) return subscribe(entry, listener);
      notify(entry, listener);
      return () => undefined;
    },
    lock() {
      if (entry.phase !== Phase.Live || entry.owner.isTearingDown) return undefined;
      return { ...retain(entry.owner, entry.source), value: entry.value as T };
    },
  };
}

function subscribe(entry: Entry, listener: () => unknown): () => void {
  const listeners = entry.extras?.listeners ?? new Set();
  const subscription = (): void => notify(entry, listener);
  entry.note({ listeners: listeners.add(subscription) });
  return () => void listeners.delete(subscription);
}

function notify({ owner, source }: Entry, listener: () => unknown): void {
  const report = (error: unknown): void => warnOfLostError(owner, source, error, 'An onExpire listener for');
  try {
    const result = listener();
    if (result !== undefined) Promise.resolve(result).catch(report);
  } catch (error) {
    report(error);
  }
}
