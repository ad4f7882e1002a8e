import * as React from 'react';
import { TenureError } from './inside';
import type { ProvidedScope } from './provided-scope';
import { checkReact } from './react-version';

export const ScopeContext = React.createContext<ProvidedScope | undefined>(undefined);

export function useNearestProvider(): ProvidedScope | undefined {
  checkReact();
  return React.useContext(ScopeContext);
}

export function useRequiredProvider(hook: string): ProvidedScope {
  const provided = useNearestProvider();
  if (provided) return provided;
  throw new TenureError(
    'SCOPE_REQUIRED',
    `${hook}() was called outside a ScopeProvider.`,
    'Put <ScopeProvider parent={container}> above this component. A provider does not serve the component that renders it.',
  );
}
