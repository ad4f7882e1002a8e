import { nameOf, summarize } from '../errors/names';
import { extendPath, reportOf, TenureError } from '../errors/tenure-error';
import { subjectOf, trailOf, type Step } from '../plan/step';

/**
 * What both engines throw while they unwind: one link for each step that a failure passes through. The path is
 * gathered only on this way out, and concurrent callers can share the links below their own.
 */
export class Unwinding {
  readonly #step: Step | undefined;

  constructor(
    step: Step | undefined,
    private readonly inner: unknown,
    /** What other branches, or the disposers of a rollback, threw as well. */
    private readonly others: readonly unknown[] = [],
  ) {
    this.#step = step;
  }

  /** The steps passed, from the top down; what was first thrown; and what else was. */
  static read(thrown: unknown): { steps: Step[]; cause: unknown; others: unknown[] } {
    const steps: Step[] = [];
    let cause = thrown;
    for (; Unwinding.is(cause); cause = cause.inner) if (cause.#step) steps.push(cause.#step);
    const everything = new Set([thrown]);
    for (const each of everything)
      if (Unwinding.is(each)) for (const next of [each.inner, ...each.others]) everything.add(next);
    everything.delete(cause);
    return { steps, cause, others: [...everything].filter((each) => !Unwinding.is(each)) };
  }

  private static is(thrown: unknown): thrown is Unwinding {
    return typeof thrown === 'object' && thrown !== null && #step in thrown;
  }
}

/** The error for the caller. */
export function explain(thrown: unknown, rollbackErrors: readonly unknown[]): TenureError {
  const { steps, cause, others } = Unwinding.read(thrown);
  const trail = trailOf(steps);
  const errors = [...others, ...rollbackErrors];
  if (reportOf(cause)) return extendPath(cause as TenureError, trail, errors);
  return new TenureError(
    'CONSTRUCTION_FAILED',
    `Building ${nameOf(trail.at(-1)!.key)} failed: ${summarize(cause)}`,
    'See "cause" for what its constructor, factory or init threw.',
    { trail, cause, errors },
  );
}

export function unreadableDisposer(step: Step, cause: unknown): TenureError {
  return new TenureError(
    'CONSTRUCTION_FAILED',
    `Looking for the disposer of ${nameOf(step.key)} threw: ${summarize(cause)}`,
    'Give its provider a dispose function, or dispose: false.',
    { cause },
  );
}

export function cycleError(step: Step): TenureError {
  const subject = subjectOf(step);
  return new TenureError(
    'CIRCULAR_DEPENDENCY',
    `${nameOf(subject.key)} was asked for while it was being built.`,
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
    `Resolve it from a scope: open one with createScope(${name ? `"${name}"` : ''}) or withScope().`,
    { trail: trailOf(chain) },
  );
}

export function notSupplied(step: Step): TenureError {
  const name = nameOf(step.key);
  return new TenureError(
    'NOT_SUPPLIED',
    `${name} has no value in this scope.`,
    `Call scope.supply(${name}, value) first, or depend on optional(${name}).`,
    { trail: [step] },
  );
}

export function asyncRequired(chain: Step[]): TenureError {
  const subject = subjectOf(chain.at(-1)!);
  return new TenureError(
    'ASYNC_REQUIRED',
    `${nameOf(subject.key)} is async${subject.op === 'transient' ? '' : ', and is not built yet'}.`,
    `Use resolveAsync(), or .async() on a lazy, factory or shared function${subject.op === 'singleton' ? ', or await start() first' : ''}.`,
    { trail: trailOf(subject === chain.at(-1) ? chain : [...chain, subject]) },
  );
}
