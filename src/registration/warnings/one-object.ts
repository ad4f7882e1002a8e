import { nameOf } from '../../errors/names';
import type { TenureError } from '../../errors/tenure-error';
import type { Constructor } from '../providers';
import { suspectRegistration, type Registration } from '../registration';
import { destructures } from '../signature';

/** A list of several dependencies is given to a constructor or factory that takes one object, in awilix's style. */
export function checkOneObject(
  { key, use, deps, depNames, fields }: Registration,
  lead: number,
): TenureError | undefined {
  const count = deps.length - (fields?.length ?? 0);
  // Almost every registration stops here, before its source is read.
  if (count < 2 || depNames !== undefined || (use as Constructor).length > lead + 1) return undefined;
  const parameter = destructures(use as Constructor, lead);
  if (!parameter?.isLast) return undefined;
  return suspectRegistration(
    key,
    `${nameOf(key)} takes one object, but its deps are a list of ${count}: it gets only the first, in place of that object.`,
    `Give deps as an object: deps: { ${parameter.names.map((name) => `${name}: …`).join(', ')} }.`,
  );
}
