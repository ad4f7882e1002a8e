import { checkArgument, FUNCTION } from '../errors/arguments';
import { invalidArgument } from '../errors/tenure-error';
import { notify } from './ending';
import { extrasOf, Phase, type Entry } from './entry';
import { retain, type Lease } from './lease';
import { entryOf } from './lookup';
import type { Owner } from './owner';
import { disposedError, State } from './state';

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
  if (owner.state === State.Closed) throw disposedError(owner);
  const entry = entryOf(owner, instance, true);
  if (entry === undefined) {
    throw invalidArgument(
      'observe() was given something that has no owner, so it could never expire.',
      'Observe a singleton, a scoped or disposable instance, or an adopted object.',
    );
  }
  return watch(entry);
}

/** Apart from `observe`, so that these closures cannot keep the instance. */
function watch<T>(entry: Entry): Observer<T> {
  return {
    deref: () => entry.value as T | undefined,
    onExpire(listener) {
      checkArgument('The listener', listener, FUNCTION);
      if (entry.phase !== Phase.Live) {
        notify(entry, listener);
        return () => undefined;
      }
      return subscribe((extrasOf(entry).listeners ??= new Set()), listener);
    },
    lock() {
      if (entry.phase !== Phase.Live || entry.owner.state >= State.TearingDown) return undefined;
      return { ...retain(entry.owner, entry.source), value: entry.value as T };
    },
  };
}

function subscribe(listeners: Set<() => unknown>, listener: () => unknown): () => void {
  // Wrapped, so that one function can be subscribed twice.
  const subscription = (): unknown => listener();
  listeners.add(subscription);
  return () => void listeners.delete(subscription);
}
