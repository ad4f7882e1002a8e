import { nameOf } from '../../errors/names';
import type { TenureError } from '../../errors/tenure-error';
import { declaredFields, declarerOf, listedDeps, notesOf } from '../declaration';
import type { ModifierData } from '../dependencies';
import { tagOf } from '../keys';
import { lineageOf } from '../lineage';
import { suspectRegistration } from '../registration';
import { hasMarks, marksOf, type HookMark, type InjectionMark } from './marks';
import { DISPOSERS, leadOf, listsDeps, titleOf, type Subject } from './subject';

type Finding = readonly [what: string, fix: string];

/** Another container's decorators ask for something that this registration does not do. */
export function checkLeftovers(subject: Subject): TenureError | undefined {
  if (!hasMarks(subject.target)) return undefined;
  // A wrapper extends a class to have its type. What that class asks for concerns the inner instance.
  const classes = subject.role === 'wrapper' ? [subject.target] : lineageOf(subject.target);
  const members = classes.flatMap(marksOf).flatMap((mark) => {
    if ('hook' in mark) return checkHook(mark, subject);
    return typeof mark.place === 'number' ? [] : checkField(mark, subject);
  });
  const findings = [...checkParameters(subject), ...members];
  if (findings.length === 0) return undefined;
  const column = (index: 0 | 1): string[] => [...new Set(findings.map((finding) => finding[index]))];
  return suspectRegistration(
    subject.registration.key,
    `${titleOf(subject)} has another container's decorators, which Tenure does not follow: ${column(0).join('; ')}.`,
    column(1).join(' '),
  );
}

function checkParameters({ target, provider, registration, role, described }: Subject): Finding[] {
  const declarer = (described && declarerOf(target)) || target;
  if (listsDeps(provider) || listedDeps(declarer)) return [];
  const parameters = registration.deps.slice(0, registration.deps.length - (registration.fields?.length ?? 0));
  return marksOf(declarer).flatMap((mark): Finding[] => {
    if ('hook' in mark || typeof mark.place !== 'number' || mark.place < leadOf(role)) return [];
    const hasOurs = notesOf(declarer)?.parameters[mark.place] !== undefined;
    const given = parameters[mark.place - leadOf(role)];
    const key = tagOf(given) === 'optional' ? (given as ModifierData).target : given;
    const agrees = !mark.qualified && (mark.token === undefined || mark.token === key);
    if (hasOurs ? !isStray(mark) : agrees) return [];
    return [[`${mark.from}'s on constructor parameter ${mark.place + 1}`, "List the constructor's keys in deps."]];
  });
}

function checkField(mark: InjectionMark, { target }: Subject): Finding[] {
  const name = nameOf(mark.place);
  const what = `${mark.from}'s on the field ${name}`;
  if (declaredFields(target).some(({ identity }) => identity === mark.place)) {
    return isStray(mark) ? [[what, `Remove it from ${name}, and give Tenure's @inject a key of its own.`]] : [];
  }
  return mark.token !== undefined || mark.qualified ? [[what, `Mark ${name} with Tenure's @inject.`]] : [];
}

/** A name or tag beside our `@inject`. With a token of its own, it would be for a container that is still in use. */
function isStray({ qualified, token }: InjectionMark): boolean {
  return qualified && token === undefined;
}

function checkHook({ from, hook, method }: HookMark, { provider }: Subject): Finding[] {
  if (
    hook in provider ||
    (hook === 'init' && 'initSync' in provider) ||
    (hook === 'dispose' && DISPOSERS.includes(method))
  )
    return [];
  const name = nameOf(method);
  return [
    [
      `${from} would call ${name}()`,
      `Write ${hook}: (it) => it.${name}()${hook === 'init' ? ' (initSync, if it is not async)' : ''}, or ${hook}: undefined to do without.`,
    ],
  ];
}
