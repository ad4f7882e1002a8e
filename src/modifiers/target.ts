import { ADVICE } from '../errors/flags';
import type { TenureError } from '../errors/tenure-error';
import type { Planner } from '../plan/planner';
import type { Step } from '../plan/step';
import { keyUnder, unwrap, type ModifierData } from '../registration/dependencies';
import { builtInOf, isKey } from '../registration/keys';
import type { Registration } from '../registration/registration';
import { KIND } from '../registration/symbols';
import { findMisuse } from './misuse';

/** What an `owned`, `factory` or `shared` builds. */
export interface Target {
  readonly step: Step;
  /** What stands behind the key's aliases. */
  readonly registration: Registration;
  /** The `supplied` keys that a call's arguments stand for. */
  readonly args: readonly unknown[];
}

/** Gives what `plan` makes of the modifier's target, or a broken step if that target cannot be built this way. */
export function planWithTarget(
  planner: Planner,
  modifier: ModifierData,
  isPrivate: boolean,
  plan: (target: Target) => Step,
): Step {
  const { catalog } = planner;
  const key = keyUnder(modifier.target);
  if (!isKey(key)) return planner.broken(key, () => key as TenureError);
  const step = planner.stepFor(key);
  if (step.op === 'broken') return step;
  const source = planner.sourceOf(key);
  // An alias of a multi key stands for none of its members.
  if (source?.lifetime === 'alias' && catalog.get(source.deps[0])?.multi) return planner.stepFor(source.deps[0]);

  const given = modifier.args.map(unwrap);
  const missing = given.find((arg) => !catalog.get(arg));
  if (missing !== undefined && !builtInOf(missing)) {
    return planner.broken(missing, () =>
      isKey(missing)
        ? catalog.notRegistered(missing, ADVICE && 'Declare it with supplied().')
        : (missing as TenureError),
    );
  }
  const args = given.map((arg) => catalog.suppliedBy(arg)?.key);
  const registration = catalog.follow(step.registration);
  const target = { key, lifetime: step.lifetime };
  const misuse = findMisuse(catalog, { kind: modifier[KIND], target, registration, isPrivate, given, args });
  return misuse ? planner.broken(misuse.message, () => misuse) : plan({ step, registration: registration!, args });
}
