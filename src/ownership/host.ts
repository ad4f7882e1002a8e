import type { TenureError } from '../errors/tenure-error';
import type { Source } from './entry';
import type { Owner } from './owner';

export interface Settings {
  readonly jit: boolean;
  readonly debug: boolean;
  readonly warn: (warning: TenureError) => void;
  /** Like `warn`, but a container, its children and its forks give the same warning about one `subject` only once. */
  readonly warnOnce: (warning: TenureError, subject: unknown) => void;
  /** Told when a construction or disposal starts; the function that it returns is told how that ended. */
  tracer: ((kind: 'construct' | 'dispose', source: Source, owner: Owner) => (failed: boolean) => void) | undefined;
}

/** What ownership asks of the container that builds for it. */
export interface Host {
  readonly settings: Settings;
  /** Visits the cached entries and supplied values that what `source` builds in `owner` takes, and its `Scope`. */
  visitUses(
    source: Source,
    owner: Owner,
    asHolder: boolean,
    visit: (used: unknown) => void,
    visitScope: () => void,
  ): void;
  /** Called as a container starts to tear down, and again once it has closed. */
  forget(): void;
}

export function captureOrigin(host: Host): string | undefined {
  return host.settings.debug ? stackHere() : undefined;
}

function stackHere(): string | undefined {
  // Our own frames would use up the default ten.
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 40;
  const { stack } = new Error();
  Error.stackTraceLimit = limit;
  return stack;
}
