import { nameOf } from '../../errors/names';
import type { TenureError } from '../../errors/tenure-error';
import { declarerOf } from '../declaration';
import { lineageOf } from '../lineage';
import type { Constructor } from '../providers';
import { suspectRegistration } from '../registration';
import {
  firstUnfilled,
  namesIn,
  signatureOf,
  unfilledBaseOf,
  withOwnConstructor,
  wordsIn,
  type Signature,
} from '../signature';
import { argumentCount, leadOf, listsDeps, titleOf, type Subject } from './subject';

/** The constructor that will run is not the one that the dependencies were declared for. */
export function checkConstructor(subject: Subject): TenureError | undefined {
  if (listsDeps(subject.provider)) return undefined;
  const declarer = subject.described ? declarerOf(subject.target) : undefined;
  return declarer ? checkInherited(subject, declarer) : checkUndeclared(subject);
}

/** No class declares dependencies, yet an inherited constructor has parameters. */
function checkUndeclared(subject: Subject): TenureError | undefined {
  const base = unfilledBaseOf(subject.target, argumentCount(subject));
  if (base === undefined) return undefined;
  return suspectRegistration(
    subject.registration.key,
    `${titleOf(subject)} inherits the constructor of ${nameOf(base)}, which has parameters, but no dependencies are declared: they get undefined.`,
    'List them in deps, or write deps: [] if they are optional.',
  );
}

/** A parent's list is used, though a class on the way to that parent has a constructor of its own. */
function checkInherited(subject: Subject, declarer: Constructor): TenureError | undefined {
  const lineage = lineageOf(subject.target);
  const between = withOwnConstructor(lineage.slice(0, lineage.indexOf(declarer)));
  const fault = between.length > 0 ? faultIn(between, declarer, subject) : undefined;
  if (fault === undefined) return undefined;
  return suspectRegistration(
    subject.registration.key,
    `${titleOf(subject)} is given the dependencies that were declared for ${nameOf(declarer)}, but ${fault}.`,
    "List that constructor's dependencies in deps, or write deps: [] for none.",
  );
}

function faultIn(between: Constructor[], declarer: Constructor, subject: Subject): string | undefined {
  const lead = leadOf(subject.role);
  let carried = argumentCount(subject);
  for (const each of between) {
    const signature = signatureOf(each);
    const own = `the constructor of ${nameOf(each)}`;
    if (typeof signature === 'object') {
      const { parameters } = signature;
      // The fake itself comes out right, but the test builds the real things that it meant to do without.
      if (each === between[0] && subject.role === 'override' && parameters.length === 0 && carried > 0) {
        return `${own} takes none, so they are built for nothing`;
      }
      for (let i = lead; i < Math.min(carried, parameters.length); i++) {
        if (!keepsPlace(signature, i, declarer)) return `${own} uses parameter ${i + 1} for something else`;
      }
      if (!parameters.at(-1)?.startsWith('...')) carried = Math.min(carried, parameters.length);
    }
    const unfilled = each === between[0] ? firstUnfilled(each, argumentCount(subject)) : undefined;
    if (unfilled !== undefined) return `they leave nothing for parameter ${unfilled + 1} of ${own}`;
  }
  return undefined;
}

/** Whether a parameter means what the declarer's does: it goes to `super` in the same place, or has the same name. */
function keepsPlace({ parameters, superArguments }: Signature, position: number, declarer: Constructor): boolean {
  if (superArguments.slice(0, position + 1).some((argument) => argument.startsWith('...'))) return true;
  const declared = signatureOf(declarer);
  // A minifier gives every parameter in one place the same short name.
  const sameName = namesIn((typeof declared === 'object' && declared.parameters[position]) || '').filter(
    (name) => name.length > 1,
  );
  const matches = [...wordsIn(superArguments[position] ?? ''), ...sameName];
  return namesIn(parameters[position]).some((name) => matches.includes(name));
}
