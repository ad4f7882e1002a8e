import type { Step } from '../plan/step';

/** Whether the step gives the built-in `Scope`, under any aliases. */
function givesScope(step: Step): boolean {
  return step.op === 'scope' || (step.op === 'alias' && givesScope(step.deps[0]));
}

export function takesScope(step: Step): boolean {
  return step.deps.some(givesScope);
}
