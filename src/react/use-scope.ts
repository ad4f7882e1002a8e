import type { Scope } from '../index';
import { useRequiredProvider } from './context';
import { useHold } from './use-hold';

/** The scope of the nearest `ScopeProvider`. Use it in effects and event handlers; to render, use `useResolve`. */
export function useScope(): Scope {
  const provided = useRequiredProvider('useScope');
  useHold(provided);
  return provided.scope;
}
