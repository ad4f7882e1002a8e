import { Hold } from './hold';
import type { Owner } from './owner';
import { captureOrigin } from './settings';
import type { Source } from './source';

/** Keeps a scope, and its ancestors, from tearing down until it is released. */
export interface Lease extends Disposable {
  /** Calling it again does nothing. */
  release(): void;
}

/** @internal */
export function retain(owner: Owner, source: Source | undefined): Lease {
  owner.assertOpen();
  const hold = new Hold(owner, 'leases', source, captureOrigin(owner.host.settings));
  const release = (): void => hold.release();
  return { release, [Symbol.dispose]: release };
}
