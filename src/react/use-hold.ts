import * as React from 'react';
import { HAS_ACTIVITY } from './react-version';
import type { Resource } from './resource';

/** Keeps the resource open until the component has unmounted or moved on to another, and its effects are cleaned up. */
export function useHold(resource: Resource): void {
  // Insertion effects are the only ones that <Activity> leaves in place when it hides a component. Before React had
  // Activity they are no use here: it skipped their clean-up for a component that unmounted behind a Suspense fallback.
  React.useInsertionEffect(() => (HAS_ACTIVITY ? resource.hold() : undefined), [resource]);
  // Passive effects are the last to be cleaned up.
  React.useEffect(() => resource.hold(), [resource]);
}
