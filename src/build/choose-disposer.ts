import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { isObject, methodOf, nameOfMethod, type Method } from '../ownership/disposers';
import type { Entry } from '../ownership/entry';
import { disposerNamed, realMethodOf } from '../ownership/own-disposer';
import type { Owner } from '../ownership/owner';
import { forwardsTo, isCopyOf, isPrototypeOf, sharesMember } from '../ownership/views';
import type { Step } from '../plan/step';
import { instanceWarning } from './disposal-warnings';
import { unreadableDisposer } from './failures';
import { takesScope } from './scope-use';

/** In place of a disposer: the instance stands for a dependency, whose own rule applies. */
export const VIEW = Symbol('view');

/** The disposer of an instance that nobody owns yet, whose provider has no `dispose`. */
export function findDisposer(
  step: Step,
  owner: Owner,
  instance: object,
  deps: readonly unknown[],
): Method | typeof VIEW | undefined {
  const { inner, use, recipe } = step.registration!;
  const method = read(step, instance, realMethodOf);
  // A constructor that gave an instance of its own class has made something new.
  const isNew =
    recipe === 'class' && isPrototypeOf((use as { prototype: unknown }).prototype ?? {}, instance) && !inner;
  if (method !== undefined && !isNew) {
    const name = nameOfMethod(method);
    const suspects = step.ordinary ? deps.filter((dep) => sharesMember(instance, dep, name)) : deps;
    if (suspects.some((dep) => forwardsTo(instance, dep, name))) return VIEW;
    if (inner && isCopyOf(instance, deps[0], name)) return VIEW;
  }
  if (!step.examined) {
    step.examined = true;
    step.ordinary = !inner && !takesScope(step) && method === read(step, instance, methodOf);
    const warning = instanceWarning(step, owner, instance, method, deps);
    if (warning) owner.host.settings.warnOnce(warning, use);
  }
  return method;
}

/** The disposer that a provider asks for with `true` or a method's name. Nothing needs none. */
export function statedDisposer(step: Step, instance: unknown, dispose: true | string | symbol): Entry['disposer'] {
  if (instance === undefined || instance === null) return undefined;
  const disposer = read(step, instance, (it) => {
    if (dispose !== true) return disposerNamed(it, dispose);
    // On purpose, even a `dispose` that is only answered to is called.
    return isObject(it) ? (realMethodOf(it) ?? disposerNamed(it, 'dispose')) : undefined;
  });
  if (disposer !== undefined) return disposer;
  const [given, missing] = dispose === true ? [true, 'disposer'] : [`'${nameOf(dispose)}'`, 'such method'];
  throw new TenureError(
    'CONSTRUCTION_FAILED',
    `${nameOf(step.key)} has dispose: ${given}, but its instance has no ${missing}.`,
    'Name a method that it has, or give a function: dispose: (it) => it.close().',
  );
}

function read<T>(step: Step, instance: object, find: (instance: object) => T): T {
  try {
    return find(instance);
  } catch (error) {
    throw unreadableDisposer(step, error);
  }
}
