// A decorator's fields count only when `register` reads that very class. These checks find the ones that are missed.
import { nameOf } from '../../errors/names';
import type { TenureError } from '../../errors/tenure-error';
import { notesOf } from '../declaration';
import { lineageOf } from '../lineage';
import type { Constructor } from '../providers';
import { HOOKS, suspectRegistration, type Hook } from '../registration';
import { DISPOSERS, titleOf, type Subject } from './subject';

/** The decorator of the class, or of a parent, has a hook that this provider does not mention. */
export function checkHooks(subject: Subject): TenureError | undefined {
  if (!subject.described) return undefined;
  const lost = HOOKS.flatMap((hook) => {
    const holder = hook in subject.provider ? undefined : holderOf(hook, subject);
    return holder ? [{ hook, holder }] : [];
  });
  if (lost.length === 0) return undefined;
  const list = (describe: (each: (typeof lost)[number]) => string): string => lost.map(describe).join(' and ');
  return suspectRegistration(
    subject.registration.key,
    `${titleOf(subject)} does not get ${list(({ hook, holder }) => `the ${hook} in the decorator of ${nameOf(holder)}`)}: hooks are not inherited, and only register() reads them.`,
    `Give this registration its own ${list(({ hook }) => hook)}, or write ${list(({ hook }) => `${hook}: undefined`)} to do without.`,
  );
}

/** The class's decorator says how it is made, but it was registered by hand, which calls its constructor. */
export function checkRecipe(subject: Subject): TenureError | undefined {
  const { target, provider, described } = subject;
  if (!described || provider.useClass) return undefined;
  const field = ['useClass', 'useFactory', 'useAsyncFactory'].find((name) => notesOf(target)?.options[name]);
  if (field === undefined) return undefined;
  return suspectRegistration(
    subject.registration.key,
    `${titleOf(subject)} is built with its constructor, and not with the ${field} in its decorator, which only register() reads.`,
    `Use register(${nameOf(target)}), or write useClass: ${nameOf(target)} if the constructor is meant.`,
  );
}

/** The nearest class whose decorator mentions the hook, if doing without it makes a difference. */
function holderOf(hook: Hook, { target, role }: Subject): Constructor | undefined {
  // A wrapper extends a class to have its type. The inner instance keeps that class's hooks.
  const candidates = role === 'wrapper' ? [target] : lineageOf(target);
  const holder = candidates.find((each) => hook in (notesOf(each)?.options ?? {}));
  const value = notesOf(holder)?.options[hook];
  // With no field, an instance's own disposer is used. That is all that `true` asks for, and all that `false` forbids.
  if (value === undefined || value === true || DISPOSERS.includes(value)) return undefined;
  return value !== false || DISPOSERS.some((name) => (name as PropertyKey) in Object(target.prototype))
    ? holder
    : undefined;
}
