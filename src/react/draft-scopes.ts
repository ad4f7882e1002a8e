// When a provider's first render suspends, React forgets its state. If each new try opened a new scope, that scope would
// start the async build again, and the render would never end. So drafts are kept outside React, where the next try
// finds them by their props.
import { Container, type Scope } from '../index';
import { countNewScope, resetTries } from './endless-tries';
import { findFree } from './find-free';
import { ProvidedScope, sameRequest, type ScopeRequest } from './provided-scope';
import { DRAFT_MS } from './time';

/** How long a server's render may leave a scope unused, when there is no request's scope to close it. */
const SERVER_MS = 30_000;
const EXPIRED_TO_REMEMBER = 16;

interface Drafts {
  /** Each with its place in the tree, if it was opened while hydrating. */
  readonly open: Map<ProvidedScope, string | undefined>;
  /** Newest first. */
  expired: { readonly request: ScopeRequest; readonly draftMs: number }[];
}

const byParent = new WeakMap<Scope, Drafts>();

export function obtainScope(
  request: ScopeRequest,
  enclosing: readonly ProvidedScope[],
  place: string | undefined,
): ProvidedScope {
  // A server renders a provider only once, and two requests must never find each other's scopes.
  if (place !== undefined && !('document' in globalThis))
    return new ProvidedScope(request, true, request.parent instanceof Container ? SERVER_MS : undefined);

  let drafts = byParent.get(request.parent);
  if (drafts === undefined) byParent.set(request.parent, (drafts = { open: new Map(), expired: [] }));
  const { open } = drafts;
  const fits = (draft: ProvidedScope): boolean =>
    sameRequest(draft.request, request) && !draft.scope.disposed && !enclosing.includes(draft);
  const all = [...open.keys()];
  const found =
    place === undefined ? findFree(all, fits) : all.find((draft) => open.get(draft) === place && fits(draft));
  return found ?? openDraft(drafts, request, place);
}

function openDraft(drafts: Drafts, request: ScopeRequest, place: string | undefined): ProvidedScope {
  // The render may have been waiting for a slow promise from a service of the scope that expired. Each try is given
  // twice as long as the last, so that one of them gets there.
  const earlier = drafts.expired.find((expired) => sameRequest(expired.request, request));
  const draftMs = earlier ? earlier.draftMs * 2 : DRAFT_MS;
  const draft: ProvidedScope = new ProvidedScope(request, false, draftMs, (isCommitted) => {
    drafts.open.delete(draft);
    const others = drafts.expired.filter((expired) => !sameRequest(expired.request, request));
    drafts.expired = isCommitted ? others : [{ request, draftMs }, ...others].slice(0, EXPIRED_TO_REMEMBER);
    if (isCommitted) resetTries();
  });
  drafts.open.set(draft, place);
  countNewScope(request.parent);
  return draft;
}
