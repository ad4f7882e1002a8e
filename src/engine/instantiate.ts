// Calling a provider's constructor or factory.
import type { Part } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { ScopeLink } from '../ownership/scope-link';
import type { Step } from '../plan/step';
import { NONE } from '../registration/registration';
import { keep } from './keep';

/** Makes an instance from the values of the step's dependencies. `parts` and `start` are as for `keep`. */
export function make(step: Step, owner: Owner, values: unknown[], parts: Part[], start: number): unknown {
  if (!step.takesScope) return instantiate(step, owner, values, parts, start);
  const link = new ScopeLink(owner);
  parts.push(link);
  return link.run(() => instantiate(step, owner, values, parts, start));
}

function instantiate(step: Step, owner: Owner, values: unknown[], parts: Part[], start: number): unknown {
  const { recipe, use, fields } = step.registration!;
  if (recipe !== 'class') return (use as (...args: unknown[]) => unknown)(...values);
  const Class = use as new (...args: unknown[]) => unknown;
  if (fields === undefined) {
    // The usual lengths are written out, because a spread is slow where many classes are seen.
    if (values.length === 0) return new Class();
    if (values.length === 1) return new Class(values[0]);
    if (values.length === 2) return new Class(values[0], values[1]);
    return values.length === 3 ? new Class(values[0], values[1], values[2]) : new Class(...values);
  }
  const count = values.length - fields.length;
  const instance = new Class(...values.slice(0, count));
  try {
    fields.forEach((set, i) => set(instance, values[count + i]));
  } catch (error) {
    // It was constructed, so the rollback must dispose it.
    keep(step, owner, instance, values, NONE, undefined, parts, start);
    throw error;
  }
  return instance;
}
