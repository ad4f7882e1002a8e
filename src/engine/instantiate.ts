// Calling a provider's constructor or factory, and finishing the instance.
import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { isThenable } from '../ownership/disposer';
import type { Part } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { ScopeLink } from '../ownership/scope-link';
import { MAX_SIMPLE_DEPS, type Step } from '../plan/step';
import { needsFinishing, type Registration } from '../registration/registration';
import { keepForRollback } from './keep';

type Class = new (...args: unknown[]) => object;

/** Makes an instance from the values of the step's dependencies. `parts` and `start` are as for `keep`. */
export function make(step: Step, owner: Owner, values: unknown[], parts: Part[], start: number): unknown {
  return step.takesScope
    ? makeWithScope(step, owner, values, parts, start)
    : instantiate(step, owner, values, parts, start);
}

/** Whether `make` does nothing but call the constructor or factory. */
export function isOneCall({ takesScope, registration }: Step): boolean {
  return !takesScope && !needsFinishing(registration!);
}

function makeWithScope(step: Step, owner: Owner, values: unknown[], parts: Part[], start: number): unknown {
  const link = new ScopeLink(owner);
  parts.push(link);
  return link.run(() => instantiate(step, owner, values, parts, start));
}

function instantiate(step: Step, owner: Owner, values: unknown[], parts: Part[], start: number): unknown {
  const registration = step.registration!;
  const { recipe, use, depNames, fields } = registration;
  const list = fields === undefined && depNames === undefined ? values : argumentsFrom(registration, values);
  let instance: unknown;
  if (recipe !== 'class') instance = (use as (...args: unknown[]) => unknown)(...list);
  else if (list.length > MAX_SIMPLE_DEPS) instance = new (use as Class)(...list);
  else instance = construct(use, list.length, list.at(0), list.at(1), list.at(2));

  // An async factory has given only a promise so far. Its task finishes the instance.
  if (!needsFinishing(registration) || recipe === 'asyncFactory') return instance;
  try {
    finishInstance(step, values, instance);
  } catch (error) {
    throw keepForRollback(step, owner, instance, values, error, parts, start);
  }
  return instance;
}

/** Passes exactly `count` arguments. They are written out, because a spread is slow where many classes are seen. */
export function construct(use: unknown, count: number, a: unknown, b: unknown, c: unknown): object {
  const Made = use as Class;
  if (count < 2) return count === 0 ? new Made() : new Made(a);
  return count === 2 ? new Made(a, b) : new Made(a, b, c);
}

/** The values are those of a wrapper's inner instance, then of the parameters, then of the fields. */
function argumentsFrom({ inner, depNames, fields }: Registration, values: unknown[]): unknown[] {
  if (depNames === undefined) return values.slice(0, values.length - fields!.length);
  const lead = inner ? 1 : 0;
  const object = Object.fromEntries(depNames.map((name, i) => [name, values[lead + i]]));
  return inner ? [values[0], object] : [object];
}

/** All that is done to a new instance before `init`, if its registration `needsFinishing`. */
export function finishInstance(step: Step, values: unknown[], instance: unknown): void {
  const { fields } = step.registration!;
  for (let i = 0; fields !== undefined && i < fields.length; i++)
    fields[i](instance, values[values.length - fields.length + i]);
  runInitSync(step, instance);
}

function runInitSync({ key, registration }: Step, instance: unknown): void {
  const { initSync } = registration!;
  const result = initSync?.(instance);
  // A hook may give the instance back, whatever methods that has.
  if (result === instance || !isThenable(result)) return;
  // The build fails either way, and nobody is left to hear how the promise ends.
  result.then(undefined, () => undefined);
  const fix = ADVICE && 'Use init, which is awaited, and resolve it with resolveAsync().';
  throw new TenureError('CONSTRUCTION_FAILED', `The initSync of ${nameOf(key)} returned a promise.`, fix);
}
