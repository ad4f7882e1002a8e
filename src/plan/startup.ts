import type { Catalog } from '../registration/catalog';
import { Asynchrony, type Step } from './step';

/** The singletons that `start` builds, out of the checked steps of every registration. */
export function stepsToStart(roots: readonly Step[], catalog: Catalog): Step[] {
  const steps = roots.filter(isBuiltOnStart);
  const isStandby = steps.length > 0 ? catalog.standbyTest() : undefined;
  if (isStandby === undefined || !steps.some((step) => isStandby(step.registration!))) return steps;
  const wanted = new Set(roots.filter(({ registration }) => !registration || !isStandby(registration)));
  for (const step of wanted) for (const dep of step.deps) wanted.add(dep);
  return steps.filter((step) => wanted.has(step));
}

/** Async singletons include those that need an async transient: `resolve` could never build them. */
function isBuiltOnStart(step: Step): boolean {
  const { op, registration, asynchrony, deps } = step;
  return (
    op === 'singleton' &&
    (registration!.eager === true ||
      asynchrony === Asynchrony.Direct ||
      (!!registration!.inner && isBuiltOnStart(deps[0])))
  );
}
