import { checkFields, DURATION, rules } from '../errors/arguments';
import { ADVICE } from '../errors/flags';
import { summarize } from '../errors/names';
import { extendPath, reportOf, TenureError } from '../errors/tenure-error';
import { dispose } from '../ownership/dispose';
import { holdsUnder, overdue } from '../ownership/overdue';
import type { Settings } from '../ownership/settings';
import { startTimer } from '../ownership/wait';
import { stepsToStart } from '../plan/startup';
import { NONE } from '../registration/registration';
import { resolveAsync } from './resolve-async';
import { routeOf } from './route';
import type { Runtime } from './runtime';

export interface StartOptions {
  /** Milliseconds that starting may take and, if it fails, that each step of disposal may. */
  readonly timeout?: number;
}

const OPTIONS = rules({ timeout: DURATION });

/** @internal */
export async function start(runtime: Runtime, options: StartOptions | undefined): Promise<void> {
  checkFields(options, OPTIONS);
  const { owner } = runtime;
  const timeout = options?.timeout;
  owner.assertOpen();
  runtime.seal('start');

  const failures = new StartFailures(runtime.settings);
  let cancel: (() => void) | undefined;
  await new Promise<void>((resolve) => {
    const fail = (error: unknown): void => resolve(failures.add(error));
    try {
      const steps = stepsToStart(runtime.planEverything(), runtime.planner.catalog);
      const builds = steps.map((step) => resolveAsync(routeOf(step, owner), owner, NONE, undefined, true).catch(fail));
      void Promise.all(builds).then(() => resolve());
    } catch (error) {
      fail(error);
    }
    if (timeout === undefined) return;
    cancel = startTimer(timeout, () => {
      const pending = holdsUnder(owner, 'builds');
      fail(pending.length > 0 ? overdue(pending, timeout) : owner.disposedError());
    });
  });
  cancel?.();
  if (failures.errors.length === 0) return;

  const outcome = { status: 'failed', error: failures.errors[0] } as const;
  await dispose(owner, { timeout, outcome }).catch((error: unknown) => failures.add(error));
  throw failures.report();
}

/** What went wrong in one `start`. The first error is the one thrown, and carries the others. */
class StartFailures {
  readonly errors: unknown[] = [];
  private isReported = false;

  constructor(private readonly settings: Settings) {}

  add(error: unknown): void {
    const ours = reportOf(error) && (error as TenureError);
    // After the first, many fail because of the disposal, and say nothing new.
    if (this.errors.length > 0 && ours?.code === 'SCOPE_DISPOSED' && !ours.errors) return;
    if (this.isReported) this.warn(error);
    else this.errors.push(error);
  }

  report(): unknown {
    this.isReported = true;
    const [first, ...others] = this.errors;
    // Several singletons may have failed for the one reason.
    const distinct = others.filter((other) => causeOf(other) !== causeOf(first) || reportOf(other)?.errors?.length);
    if (reportOf(first)) return extendPath(first as TenureError, [], distinct);
    for (const other of new Set(distinct)) this.warn(other);
    return first;
  }

  /** With `wrapErrors: false`, an error may be one of the user's own. */
  private warn(cause: unknown): void {
    const problem = `start() met another error: ${summarize(cause)}`;
    const fix = ADVICE && 'See "cause".';
    this.settings.warn(
      reportOf(cause) ? (cause as TenureError) : new TenureError('CONSTRUCTION_FAILED', problem, fix, { cause }),
    );
  }
}

function causeOf(error: unknown): unknown {
  const report = reportOf(error);
  return report && 'cause' in report ? report.cause : error;
}
