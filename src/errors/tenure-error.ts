import { keepName, nameOf } from './names';
import { drawPath, type PathNode } from './path';

export type ErrorCode =
  | 'INVALID_REGISTRATION'
  | 'DUPLICATE_REGISTRATION'
  | 'CONTAINER_SEALED'
  | 'NOT_REGISTERED'
  | 'NOT_SUPPLIED'
  | 'CIRCULAR_DEPENDENCY'
  | 'CAPTIVE_DEPENDENCY'
  | 'INVALID_GRAPH'
  | 'SCOPE_REQUIRED'
  | 'ASYNC_REQUIRED'
  | 'CONSTRUCTION_FAILED'
  | 'SCOPE_DISPOSED'
  | 'DISPOSAL_FAILED'
  | 'TIMEOUT'
  | 'OWNERSHIP_CONFLICT'
  | 'INVALID_ARGUMENT'
  | 'SUSPECT_REGISTRATION'
  | 'UNCLEAR_DISPOSAL'
  | 'LIMIT_EXCEEDED'
  | 'LEAK'
  | 'NOT_COMMITTED'
  | 'NOT_WATCHED';

/** How to mend an error. It is `false` in a build without `ADVICE`. */
export type Fix = string | false;

export interface ErrorDetails {
  readonly trail?: readonly PathNode[];
  readonly cause?: unknown;
  readonly errors?: readonly unknown[];
}

interface Report extends ErrorDetails {
  readonly problem: string;
  readonly fix: Fix;
}

// Registered, so that two installed copies of the package know each other's errors.
const REPORT = Symbol.for('tenure.error');

/** Everything that Tenure throws. Branch on `code`; the message is for people. */
export class TenureError extends Error {
  readonly code: ErrorCode;
  /** Key names, from what was asked for down to the problem. */
  readonly path: readonly string[];
  /** The separate errors behind this one, where there are several. */
  declare readonly errors?: readonly unknown[];

  /** @internal */
  constructor(code: ErrorCode, problem: string, fix: Fix, details: ErrorDetails = {}) {
    // Copied, so that a kept error does not keep a whole plan alive.
    const trail = (details.trail ?? []).map(({ key, lifetime, registration }) => ({
      key,
      lifetime: registration?.in ? `${lifetime} in "${registration.in}"` : lifetime,
    }));
    const drawing = trail.length > 1 ? `\n\n${drawPath(trail)}` : '';
    super(`${problem}${drawing}${fix ? `\n\n${fix}` : ''}`, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.path = trail.map(({ key }) => nameOf(key));
    if (details.errors?.length) this.errors = details.errors;
    this.stack = this.stack?.replace(/^\w*Error/, `TenureError [${code}]`);
    Object.defineProperty(this, REPORT, { value: { ...details, trail, problem, fix } });
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === TenureError ? reportOf(value) !== undefined : super[Symbol.hasInstance](value);
  }

  override toString(): string {
    return `TenureError [${this.code}]: ${this.message}`;
  }
}
keepName(TenureError, 'TenureError');
TenureError.prototype.name = 'TenureError';

/** The parts that a TenureError was made from, or `undefined` for anything else that can be thrown. */
export function reportOf(thrown: unknown): Report | undefined {
  try {
    return Object.getOwnPropertyDescriptor(thrown, REPORT)?.value as Report | undefined;
  } catch {
    return undefined;
  }
}

export function invalidArgument(problem: string, fix: Fix): TenureError {
  return new TenureError('INVALID_ARGUMENT', problem, fix);
}

/** The same error as seen from further up. A copy, since concurrent callers may share the original. */
export function extendPath(
  error: TenureError,
  above: readonly PathNode[],
  others: readonly unknown[] = [],
): TenureError {
  const report = reportOf(error)!;
  let trail = [...above, ...report.trail!];
  if (error.code === 'CIRCULAR_DEPENDENCY') {
    // A cycle made at run time may go round more than once before it is caught.
    const seen = new Set<unknown>();
    trail = trail.slice(0, trail.findIndex(({ key }) => seen.size === seen.add(key).size) + 1 || undefined);
  }
  const { code, path: _, errors: __, ...addedByUser } = error;
  const copy = new TenureError(code, report.problem, report.fix, {
    ...report,
    trail,
    errors: [...(report.errors ?? []), ...others],
  });
  return Object.assign(copy, addedByUser);
}
