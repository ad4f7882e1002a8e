import type { Owner } from '../../ownership/owner';
import { OWNER, type Scope } from '../../scope';
import { checkScope } from '../scopes';
import type { Visit } from './visit';

const visitsIn = new WeakMap<Owner, Set<Visit>>();

/** Lists the visit under the container, and under the container's ancestors, until it has closed. */
export function listVisit(visit: Visit, container: Scope): void {
  for (const owner of container[OWNER].lineage()) {
    const visits = visitsIn.get(owner) ?? new Set();
    visitsIn.set(owner, visits.add(visit));
    void visit.closed.then(() => visits.delete(visit));
  }
}

/**
 * Resolves once every request that `requestScope` has begun in the container, or in its children, has closed its scope
 * and reported its errors.
 */
export async function requestsClosed(container: Scope): Promise<void> {
  checkScope('The argument of requestsClosed()', container);
  for (const visit of visitsIn.get(container[OWNER]) ?? []) {
    visit.hurry();
    await visit.closed;
  }
}
