import { nameOf } from '../../errors/names';
import type { TenureError } from '../../errors/tenure-error';
import type { ModifierData } from '../dependencies';
import { isKey, tagOf } from '../keys';
import { lineageOf } from '../lineage';
import type { Constructor } from '../providers';
import { suspectRegistration, type Registration } from '../registration';

/** `register(Logger, FileLogger)`, which in other containers means a key and its class. */
export function checkKeyAndClass(first: Registration, second: Registration): TenureError | undefined {
  // A class that is made in another way, or an alias, shows that the writer knows how a key gets its class.
  if (first.use !== first.key || second.recipe === 'alias') return undefined;
  if (!standsFor(second.key as Constructor, first.key as Constructor)) return undefined;
  // Where one uses the other, both are needed.
  if (uses(first, second) || uses(second, first)) return undefined;
  const [key, target] = [nameOf(first.key), nameOf(second.key)];
  return suspectRegistration(
    second.key,
    `register(${key}, ${target}) registers two classes, each under its own key: what asks for ${key} does not get ${target}.`,
    `To use it as ${key}, give ${target} provides: ${key}, and register it alone. To keep both, list ${target} first.`,
  );
}

function uses(consumer: Registration, { key }: Registration): boolean {
  return consumer.deps.some((dependency) => knownKeyUnder(dependency) === key);
}

/** A forwardRef is not read: its key may not exist yet. */
function knownKeyUnder(dependency: unknown): unknown {
  if (isKey(dependency)) return dependency;
  return tagOf(dependency) === 'forwardRef' ? undefined : knownKeyUnder((dependency as ModifierData).target);
}

/** `implements` leaves no trace, so a class also counts if it has the other's methods and ends in its name. */
function standsFor(target: Constructor, key: Constructor): boolean {
  if (target === key) return false;
  if (lineageOf(target).includes(key)) return true;
  const methods = Reflect.ownKeys(Object(key.prototype) as object).filter((name) => name !== 'constructor');
  const hasMethods = methods.length > 0 && methods.every((name) => name in Object(target.prototype));
  return hasMethods && nameOf(target) !== nameOf(key) && nameOf(target).endsWith(nameOf(key));
}
