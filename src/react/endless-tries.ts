// A provider whose props are new objects at each try never finds its draft, so it builds, suspends and starts over for
// ever. All that the user would see is a fallback that stays.
import type { Scope } from '../index';
import { TenureError, warn } from './inside';

const TRIES_BEFORE_WARNING = 20;

let tries = 0;
let draftHasBuilt = false;

export function noteBuildInDraft(): void {
  draftHasBuilt = true;
}

export function countNewScope(parent: Scope): void {
  if (!draftHasBuilt) return;
  draftHasBuilt = false;
  if (++tries !== TRIES_BEFORE_WARNING) return;
  const problem = `A ScopeProvider has suspended ${tries} times without mounting, and opened a new scope each time.`;
  const fix =
    'Its parent or a value in its supply is probably made during the render. Make that above the Suspense boundary, or put a Suspense boundary inside the provider.';
  warn(parent, new TenureError('LEAK', problem, fix));
}

export function resetTries(): void {
  tries = 0;
  draftHasBuilt = false;
}
