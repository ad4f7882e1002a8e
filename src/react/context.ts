import * as React from 'react';
import { TenureError } from './inside';
import type { ProvidedScope } from './provided-scope';
import { checkReact } from './react-version';

/** The scope of the nearest provider. */
export const ScopeContext = React.createContext<ProvidedScope | undefined>(undefined);

/** Those of all the providers above, outermost first. Only providers read it, so a change renders nothing else. */
export const EnclosingContext = React.createContext<readonly ProvidedScope[]>([]);

export function useRequiredProvider(hook: string): ProvidedScope {
  checkReact();
  const provided = React.useContext(ScopeContext);
  if (provided) return provided;
  throw new TenureError(
    'SCOPE_REQUIRED',
    `${hook}() was called outside a ScopeProvider.`,
    'Put <ScopeProvider parent={container}> above this component. A provider does not serve the component that renders it.',
  );
}
