import { ADVICE } from '../errors/flags';
import { nameOf, summarize } from '../errors/names';
import { extendPath, reportOf, TenureError } from '../errors/tenure-error';
import type { Settings } from '../ownership/settings';
import { subjectOf, trailOf, type Path, type Step } from '../plan/step';

/**
 * What a build throws on its way out: one of these for each step that the failure passes through. So the path is
 * gathered only when something fails, and concurrent callers can share the part of it that is below them.
 */
export class BuildFailure {
  /** What was first thrown. */
  readonly #cause: unknown;

  constructor(
    readonly step: Step | undefined,
    readonly inner: unknown,
    /** What other branches, or the disposers of a rollback, threw as well. */
    readonly others: readonly unknown[] = [],
  ) {
    this.#cause = BuildFailure.causeOf(inner);
  }

  /** Not `instanceof`, which would run the traps of a proxy that was thrown. */
  static is(thrown: unknown): thrown is BuildFailure {
    return typeof thrown === 'object' && thrown !== null && #cause in thrown;
  }

  static causeOf(thrown: unknown): unknown {
    return BuildFailure.is(thrown) ? thrown.#cause : thrown;
  }
}

/** What to throw at the caller. */
export function explain(thrown: unknown, rollbackErrors: readonly unknown[], settings: Settings): unknown {
  const cause = BuildFailure.causeOf(thrown);
  const steps: Step[] = [];
  for (let at = thrown; BuildFailure.is(at); at = at.inner) if (at.step) steps.push(at.step);
  const everything = new Set([thrown]);
  for (const each of everything)
    if (BuildFailure.is(each)) for (const next of [each.inner, ...each.others]) everything.add(next);
  everything.delete(cause);
  const errors = [...[...everything].filter((each) => !BuildFailure.is(each)), ...rollbackErrors];
  const trail = trailOf(steps);
  if (reportOf(cause)) return extendPath(cause as TenureError, trail, errors);
  const error = new TenureError(
    'CONSTRUCTION_FAILED',
    `Building ${nameOf(trail.at(-1)!.key)} failed: ${summarize(cause)}`,
    ADVICE && 'See "cause" for what its constructor, factory or init threw.',
    { trail, cause, errors },
  );
  if (settings.wrapErrors) return error;
  // The original has no place for the other errors, which must not be lost.
  if (errors.length > 0) settings.warn(error);
  return cause;
}

export function unreadableDisposer(step: Step, cause: unknown): TenureError {
  return new TenureError(
    'CONSTRUCTION_FAILED',
    `Looking for the disposer of ${nameOf(step.key)} threw: ${summarize(cause)}`,
    ADVICE && 'Give its provider a dispose function, or dispose: false.',
    { cause },
  );
}

export function cycleError(step: Step): TenureError {
  const subject = subjectOf(step);
  return new TenureError(
    'CIRCULAR_DEPENDENCY',
    `${nameOf(subject.key)} was asked for while it was being built.`,
    ADVICE &&
      'Call lazy, factory and Scope.resolve from a method, not from the constructor or factory that leads back here.',
    { trail: [subject] },
  );
}

export function scopeRequired(chain: Step[]): TenureError {
  const { key, lifetime, registration } = chain.at(-1)!;
  const name = registration!.in;
  return new TenureError(
    'SCOPE_REQUIRED',
    `${nameOf(key)} is ${lifetime}, and was asked for outside ${name ? `a scope named "${name}"` : 'any scope'}.`,
    ADVICE && `Resolve it from a scope: open one with createScope(${name ? `"${name}"` : ''}) or withScope().`,
    { trail: trailOf(chain) },
  );
}

export function notSupplied(step: Step): TenureError {
  const name = nameOf(step.key);
  return new TenureError(
    'NOT_SUPPLIED',
    `${name} has no value in this scope.`,
    ADVICE && `Call scope.supply(${name}, value) first, or depend on optional(${name}).`,
    { trail: [step] },
  );
}

export function asyncRequired(path: Path): TenureError {
  const chain: Step[] = [];
  for (let at: Path | undefined = path; at; at = at.below) chain.push(at.step);
  const subject = subjectOf(chain.at(-1)!);
  return new TenureError(
    'ASYNC_REQUIRED',
    `${nameOf(subject.key)} is async${subject.op === 'transient' ? '' : ', and is not built yet'}.`,
    ADVICE &&
      `Use resolveAsync(), or .async() on a lazy, factory or shared function${subject.op === 'singleton' ? ', or await start() first' : ''}.${isAsyncOnlyForInit(subject) ? ' If its init awaits nothing, make that initSync.' : ''}`,
    { trail: trailOf(subject === chain.at(-1) ? chain : [...chain, subject]) },
  );
}

function isAsyncOnlyForInit({ registration }: Step): boolean {
  return registration?.init !== undefined && registration.recipe !== 'asyncFactory';
}
