import type { Dependency } from '../index';
import { takeOrSuspend } from './async-builds';
import { useRequiredProvider } from './context';
import { TenureError, type Untyped } from './inside';
import type { ProvidedScope } from './provided-scope';
import { Resolution } from './resolution';
import { sameDependency } from './same-dependency';
import { useResource } from './use-resource';

/**
 * Resolves a dependency in the scope of the nearest `ScopeProvider`, and gives the same instance at each render until
 * the scope or the dependency changes. It suspends while something async is built, and throws if that fails.
 */
export function useResolve<T = Untyped>(dependency: Dependency<T>): T {
  const provided = useRequiredProvider('useResolve');
  const resolution = useResource<Resolution>(
    (own) => own.provided === provided && !provided.scope.disposed && sameDependency(own.dependency, dependency),
    (place) => resolveNow(provided, dependency) ?? takeOrSuspend(provided, dependency, place),
  );
  resolution.markTaken();
  return resolution.value as T;
}

function resolveNow(provided: ProvidedScope, dependency: Dependency): Resolution | undefined {
  try {
    return new Resolution(provided, dependency, provided.scope.resolve(dependency));
  } catch (error) {
    if (error instanceof TenureError && error.code === 'ASYNC_REQUIRED') return undefined;
    throw error;
  }
}
