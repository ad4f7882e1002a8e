import { nameOf } from '../errors/names';
import type { PathNode } from '../errors/path';
import { TenureError } from '../errors/tenure-error';
import type { Owner } from './owner';

/** How far an owner is on its way to closed. It only ever grows. */
export const enum State {
  Open,
  /** It or an ancestor is about to close: `closing` has aborted, but all works as usual. */
  Closing,
  /** Nothing new is built. Children and builds in flight are finishing. */
  TearingDown,
  /** What it owns is being disposed. */
  Sweeping,
  Closed,
}

export function describeOwner({ isContainer, parent, privacy, name }: Owner): string {
  if (isContainer) return parent ? 'a child container' : 'the container';
  if (privacy) return `the private scope of ${nameOf(privacy.anchor.source.key)}`;
  return name === undefined ? 'an unnamed scope' : `scope "${name}"`;
}

export function disposedError(owner: Owner, subject?: PathNode): TenureError {
  const trail = subject?.key === undefined ? [] : [subject];
  const state = `${describeOwner(owner)} is ${owner.state === State.Closed ? 'disposed' : 'closing'}.`;
  return new TenureError(
    'SCOPE_DISPOSED',
    trail.length > 0 ? `Cannot resolve ${nameOf(trail[0].key)}: ${state}` : state[0].toUpperCase() + state.slice(1),
    'Finish the work before it closes, hold it open with retain(), or use a new scope.',
    { trail },
  );
}

/** The owner around a private scope that is disposing without regard to that scope's async builds, if there is one. */
export function overtakerOf(owner: Owner): Owner | undefined {
  return owner.state === State.Open ? undefined : owner.lineage().find(({ closing }) => closing?.gaveUpOnBuilds);
}
