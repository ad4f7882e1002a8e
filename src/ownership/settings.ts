import type { TenureError } from '../errors/tenure-error';
import type { Source } from './source';

/** A container's options. Its children share the one object, and a fork gets a copy. */
export interface Settings {
  readonly jit: boolean;
  readonly debug: boolean;
  readonly sealsByKey: boolean;
  readonly wrapErrors: boolean;
  readonly warn: (warning: TenureError) => void;
  /** Like `warn`, but a container, its children and its forks give the same warning about one `subject` only once. */
  readonly warnOnce: (warning: TenureError, subject: unknown) => void;
  tracer: Tracer | undefined;
}

/** Told when a construction or disposal starts in an `Owner`. The function that it returns is told how that ended. */
export type Tracer = (kind: 'construct' | 'dispose', source: Source, owner: object) => TraceEnd;
export type TraceEnd = (failed: boolean) => void;

export function setTracer(settings: Settings, tracer: Tracer | undefined): void {
  settings.tracer = tracer;
}

/** With `debug`: the stack trace of the call that is opening something. */
export function captureOrigin(settings: Settings): string | undefined {
  return settings.debug ? stackHere() : undefined;
}

function stackHere(): string | undefined {
  // Our own frames would use up the default ten.
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 40;
  const { stack } = new Error();
  Error.stackTraceLimit = limit;
  return stack;
}
