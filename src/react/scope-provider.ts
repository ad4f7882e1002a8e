import * as React from 'react';
import type { Key, Scope } from '../index';
import { EnclosingContext, ScopeContext } from './context';
import { obtainScope } from './draft-scopes';
import { checkArgument, checkScope, FUNCTION, TenureError } from './inside';
import { sameRequest, type ProvidedScope } from './provided-scope';
import { checkReact } from './react-version';
import { readSupply, type Supply } from './supply';
import { useResource } from './use-resource';

export interface ScopeProviderProps<Keys extends readonly Key[] = readonly Key[]> {
  /** The container or scope to open the scope in. The default is the scope of the nearest provider. */
  readonly parent?: Scope | undefined;
  /** The scope's name, for registrations with `in`. */
  readonly name?: string | undefined;
  /** Values for `supplied` keys, as `[key, value]` pairs. They are compared with `Object.is`. */
  readonly supply?: Supply<Keys> | readonly [] | undefined;
  /** Gets the `DISPOSAL_FAILED` if closing the scope fails. The default is the container's `onWarning`. */
  readonly onError?: ((error: TenureError) => void) | undefined;
  readonly children?: React.ReactNode;
}

/**
 * Opens a scope for its subtree, and closes it on unmount, after the subtree's effects have cleaned up. A change of
 * `parent`, `name` or a supplied value opens a new scope and closes the old one.
 */
export function ScopeProvider<const Keys extends readonly Key[] = []>(
  props: ScopeProviderProps<Keys>,
): React.ReactElement {
  checkReact();
  const enclosing = React.useContext(EnclosingContext);
  const { parent = enclosing.at(-1)?.scope, name, supply, onError, children } = props;
  if (parent === undefined) {
    throw new TenureError(
      'SCOPE_REQUIRED',
      'A ScopeProvider has no parent, and there is no provider above it.',
      'Give the outermost one a container: <ScopeProvider parent={container}>.',
    );
  }
  checkScope("ScopeProvider's parent", parent);
  if (onError !== undefined) checkArgument("ScopeProvider's onError", onError, FUNCTION);

  const request = { parent, name, values: readSupply(supply) };
  const provided = useResource<ProvidedScope>(
    (own) => sameRequest(own.request, request) && !own.scope.disposed,
    (place) => obtainScope(request, enclosing, place),
  );
  if (provided.isDraft) provided.onError = onError;
  React.useInsertionEffect(() => void (provided.onError = onError), [provided, onError]);

  const withThis = React.useMemo(() => [...enclosing, provided], [enclosing, provided]);
  const end = React.createElement(EndOfScope, { provided });
  const inner = React.createElement(ScopeContext.Provider, { value: provided }, children, end);
  return React.createElement(EnclosingContext.Provider, { value: withThis }, inner);
}

/**
 * Renders after the provider's children. An equal provider that comes after this point is a sibling, and needs a scope
 * of its own. One that comes before it is the same provider again: React has dropped the render, or is checking it.
 */
function EndOfScope({ provided }: { provided: ProvidedScope }): null {
  provided.markTaken();
  return null;
}
