import type { Source } from './entry';
import { Hold } from './holds';
import type { Owner } from './owner';
import { disposedError, State } from './state';

/** Keeps a scope, and its ancestors, from tearing down until it is released. */
export interface Lease extends Disposable {
  /** Calling it again does nothing. */
  release(): void;
}

/** @internal */
export function retain(owner: Owner, source: Source | undefined): Lease {
  if (owner.state >= State.TearingDown) throw disposedError(owner);
  const hold = new Hold(owner, 'leases', source);
  const release = (): void => hold.release();
  return { release, [Symbol.dispose]: release };
}
