import * as React from 'react';
import type { Resource } from './resource';
import { useHold } from './use-hold';

/** One hook's memory. Unlike `useMemo`'s, it outlasts a Fast Refresh. */
interface Slot<R> {
  committed?: R;
  /** From the latest render, which may be a transition that is still pending. */
  rendered?: R;
}

/**
 * Gives the resource that the component has if it `fits`, and otherwise one from `obtain`. On a server and while
 * hydrating, `obtain` is told the hook's place in the tree, which is the same each time that React tries the render.
 */
export function useResource<R extends Resource>(
  fits: (resource: R) => boolean,
  obtain: (place: string | undefined) => R,
): R {
  const slot = React.useRef<Slot<R>>({}).current;
  const place = usePlace();
  const resource = [slot.committed, slot.rendered].find((own) => own?.isFor(slot) && fits(own)) ?? obtain(place);
  resource.claim(slot);
  slot.rendered = resource;

  // While a render is paused, its draft can expire or go to another component. React reads external stores again before
  // it commits most such renders, and always afterwards, and renders again if one has changed. The snapshot is the
  // resource and not just `true`, because React drops a render whose snapshot is the same as before.
  const snapshot = React.useCallback(() => resource.isFor(slot) && resource, [resource, slot]);
  React.useSyncExternalStore(subscribeToNothing, snapshot, snapshot);

  React.useInsertionEffect(() => {
    resource.commit(slot);
    slot.committed = resource;
  }, [resource, slot]);
  useHold(resource);
  return resource;
}

function usePlace(): string | undefined {
  const id = React.useId();
  let place: string | undefined;
  // React asks for the server's snapshot in just the renders in which `useId` follows the tree and not a counter.
  React.useSyncExternalStore(subscribeToNothing, nothing, () => void (place = id));
  return place;
}

function nothing(): void {}

function subscribeToNothing(): () => void {
  return nothing;
}
