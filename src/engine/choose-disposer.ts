// Finding the disposer of an instance that may be a proxy, a view or a stub.
import { ADVICE, WARNINGS } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import {
  disposerNamed,
  isObject,
  methodOf,
  METHODS,
  type AnyDisposer,
  type Members,
  type Method,
} from '../ownership/disposer';
import type { Owner } from '../ownership/owner';
import { markExamined, type Step } from '../plan/step';
import { instanceWarning } from './disposal-warnings';
import { unreadableDisposer } from './failures';
import { forwardsTo, isCopyOf, isInvented, isPrototypeOf, sharesMember } from './views';

/** In place of a disposer: the instance stands for a dependency, whose own rule applies. */
export const VIEW = Symbol('view');

/** Classes whose instances were examined and found ordinary, so that each fork need not examine them again. */
const ordinaryClasses = new WeakSet<object>();

/** Whether the step's instances need only the quick look for a disposer. */
export function isOrdinaryClass(step: Step): boolean {
  if (!step.isPlainClass) return false;
  const mayBeKnown = !step.isExamined && !step.takesScope;
  if (mayBeKnown && ordinaryClasses.has(step.registration!.use as object)) markExamined(step, true);
  return step.isOrdinary;
}

/** The disposer of an instance that nobody owns yet, whose provider has no `dispose`. */
export function findDisposer(
  step: Step,
  owner: Owner,
  instance: Members,
  deps: readonly unknown[],
): Method | typeof VIEW | undefined {
  const { inner, use, recipe } = step.registration!;
  const method = read(step, instance, realMethodOf);
  // A constructor that gave an instance of its own class has made something new.
  const isNew = recipe === 'class' && !inner && isPrototypeOf((use as Members).prototype ?? {}, instance);
  if (method !== undefined && !isNew && isView(step, instance, method, deps)) return VIEW;
  if (step.isExamined) return method;

  markExamined(step, !inner && !step.takesScope && method === read(step, instance, methodOf));
  const warning = WARNINGS && instanceWarning(step, owner, instance, method, deps);
  if (warning) owner.host.settings.warnOnce(warning, use);
  else if (isNew && step.isOrdinary) ordinaryClasses.add(use as object);
  return method;
}

/** Whether the instance's disposer is really that of a dependency. */
function isView(
  { isOrdinary, registration }: Step,
  instance: Members,
  method: Method,
  deps: readonly unknown[],
): boolean {
  for (let i = 0; i < deps.length; i++)
    if ((!isOrdinary || sharesMember(instance, deps[i], method)) && forwardsTo(instance, deps[i], method)) return true;
  return registration!.inner !== undefined && isCopyOf(instance, deps[0], method);
}

/** The disposer that a provider asks for with `true` or a method's name. `null` and `undefined` need none. */
export function statedDisposer(step: Step, value: unknown, dispose: true | string | symbol): AnyDisposer | undefined {
  if (value === undefined || value === null) return undefined;
  const disposer = read(step, value, (it) => {
    if (dispose !== true) return disposerNamed(it, dispose);
    // On purpose, even a `dispose` that is only answered to is called.
    return isObject(it) ? (realMethodOf(it) ?? disposerNamed(it, 'dispose')) : undefined;
  });
  if (disposer !== undefined) return disposer;
  const [given, missing] = dispose === true ? [true, 'disposer'] : [`'${nameOf(dispose)}'`, 'such method'];
  throw new TenureError(
    'CONSTRUCTION_FAILED',
    `${nameOf(step.key)} has dispose: ${given}, but its instance has no ${missing}.`,
    ADVICE && 'Name a method that it has, or give a function: dispose: (it) => it.close().',
  );
}

/** The disposer that an instance really has, and does not just answer to. */
function realMethodOf(instance: Members): Method | undefined {
  const first = methodOf(instance);
  if (first === undefined || !isInvented(instance, first)) return first;
  return METHODS.find((method) => typeof instance[method] === 'function' && !isInvented(instance, method));
}

function read<I, T>(step: Step, instance: I, find: (instance: I) => T): T {
  try {
    return find(instance);
  } catch (error) {
    throw unreadableDisposer(step, error);
  }
}
