import { ADVICE } from '../errors/flags';
import { kindOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { defineModifier, type Planner } from '../plan/planner';
import type { Step } from '../plan/step';
import {
  isKeyRef,
  modify,
  type KeyRef,
  type Modifier,
  type ModifierData,
  type Noting,
  type ResolvedAll,
} from '../registration/dependencies';
import { tagOf, type Keys, type Typed, type Untyped } from '../registration/keys';
import type { Factory } from '../registration/products';
import { functionStep } from './function';
import { handleStep } from './owned';
import { planWithTarget } from './target';

/** Arguments stand in for `supplied` keys, so a product that takes some may need nothing of its holder's scope. */
type FormFor<Args> = Args extends readonly [] ? 'factory' : 'factory with arguments';

interface FactoryFunction {
  <Name extends keyof Keys, const Args extends readonly KeyRef[] = []>(
    key: Name,
    args?: Args,
  ): Modifier<Factory<ResolvedAll<Args>, Keys[Name]>, FormFor<Args>, Name>;
  <T = Untyped, const Args extends readonly KeyRef[] = [], const K = unknown>(
    key: Noting<K, KeyRef<T> | Typed<T, 'owned'>>,
    args?: Args,
  ): Modifier<Factory<ResolvedAll<Args>, T>, FormFor<Args>, K>;
}

/** A function that builds a transient, or an `owned` handle, with its arguments as the listed `supplied` keys. */
export const factory: FactoryFunction = /* @__PURE__ */ defineModifier(
  'factory',
  planFactory,
  function factory(key: unknown, args?: readonly KeyRef[]): never {
    if (args !== undefined && !Array.isArray(args)) {
      const problem = `factory() was given ${kindOf(args)} as its list.`;
      throw new TenureError('INVALID_REGISTRATION', problem, ADVICE && 'Write factory(Key, [A, B]).');
    }
    return modify('factory', key, isKeyRef(key) || tagOf(key) === 'owned', [
      ...((args as unknown[] | undefined) ?? []),
    ]);
  },
);

function planFactory(planner: Planner, modifier: ModifierData): Step {
  const isPrivate = tagOf(modifier.target) === 'owned';
  return planWithTarget(planner, modifier, isPrivate, (target) => {
    const { step, registration, args } = target;
    if (isPrivate) return functionStep(planner, handleStep(planner, target), args);
    return functionStep(planner, args.length === 0 ? step : planner.bind(registration, args), args);
  });
}
