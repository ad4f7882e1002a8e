import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import type { PathNode } from '../errors/path';
import { TenureError, type Fix } from '../errors/tenure-error';
import type { Catalog } from '../registration/catalog';
import { directKey } from '../registration/dependencies';
import { declaredLayersBehind } from '../registration/layers';
import type { Registration } from '../registration/registration';

/** One use of `owned`, `factory` or `shared`. */
interface Use {
  readonly kind: string;
  /** Its key, and that key's lifetime. */
  readonly target: PathNode;
  /** What stands behind that key's aliases. */
  readonly registration: Registration | undefined;
  readonly isPrivate: boolean;
  /** Its arguments as they were listed, and the supplied keys that they stand for. */
  readonly given: readonly unknown[];
  readonly args: readonly unknown[];
}

/** Why that use cannot work with these registrations, if it cannot. */
export function findMisuse(
  catalog: Catalog,
  { kind, target, registration, isPrivate, given, args }: Use,
): TenureError | undefined {
  const name = nameOf(target.key);
  const refuse = (why: string, fix: Fix): TenureError =>
    new TenureError('INVALID_REGISTRATION', `${kind}(${name}) cannot work: ${why}.`, fix, { trail: [target] });

  const lifetime = registration?.lifetime;
  if (registration === undefined || (lifetime !== 'transient' && !(isPrivate && lifetime === 'scoped'))) {
    return refuse(
      lifetime ? `it is registered with ${lifetime}()` : 'it leads to no registration',
      ADVICE &&
        (!lifetime
          ? 'Give it the key of a service that you register.'
          : isPrivate
            ? 'Make it scoped or transient.'
            : `Make it transient, or use factory(owned(${name})).`),
    );
  }
  if (registration.in !== undefined) {
    return refuse(
      `it belongs to the scope named "${registration.in}"`,
      ADVICE && 'Remove its "in", or depend on it directly.',
    );
  }
  const takes = (arg: unknown): boolean =>
    declaredLayersBehind(registration, catalog).some(({ deps }) =>
      deps.some((dep) => catalog.suppliedBy(directKey(dep))?.key === arg),
    );
  for (const [i, arg] of args.entries()) {
    const argName = nameOf(given[i]);
    if (arg === undefined)
      return refuse(`${argName} is not a supplied key`, ADVICE && `Declare it with supplied(${argName}).`);
    if (args.indexOf(arg) < i) return refuse(`${argName} is listed twice`, ADVICE && 'List each key once.');
    if (!isPrivate && !takes(arg)) {
      return refuse(
        `${argName} is not among its direct dependencies`,
        ADVICE && `Use factory(owned(${name}), [...]), which gives the arguments to its indirect dependencies too.`,
      );
    }
  }
  return undefined;
}
