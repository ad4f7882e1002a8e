import { checkFields, DURATION, rules } from '../errors/arguments';
import { extendPath, type TenureError } from '../errors/tenure-error';
import { dispose } from '../ownership/dispose';
import { holdsUnder, overdue } from '../ownership/overdue';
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

  let first: TenureError | undefined;
  let others: unknown[] | undefined = [];
  let cancel: (() => void) | undefined;
  await new Promise<void>((resolve) => {
    const fail = (error: unknown): void => {
      const { code, errors } = error as TenureError;
      if (first === undefined) first = error as TenureError;
      // The rest fail because of the disposal, and say nothing new.
      else if (code === 'SCOPE_DISPOSED' && !errors) return;
      else if (others) others.push(error);
      else runtime.settings.warn(error as TenureError);
      resolve();
    };
    try {
      const steps = stepsToStart(runtime.validate(), runtime.planner.catalog);
      const builds = steps.map((step) => resolveAsync(routeOf(step, owner), owner, NONE, undefined, true).catch(fail));
      void Promise.all(builds).then(() => resolve());
    } catch (error) {
      fail(error);
    }
    if (timeout !== undefined) {
      cancel = startTimer(timeout, () => {
        const pending = holdsUnder(owner, 'builds');
        fail(pending.length > 0 ? overdue(pending, timeout) : owner.disposedError());
      });
    }
  });
  cancel?.();
  if (first === undefined) return;

  await dispose(owner, { timeout, outcome: { status: 'failed', error: first } }).catch((error: unknown) =>
    others!.push(error),
  );
  // Several singletons may have failed for the one reason.
  const distinct = others.filter(
    (other) => !('cause' in first!) || (other as TenureError).cause !== first.cause || (other as TenureError).errors,
  );
  others = undefined;
  throw extendPath(first, [], distinct);
}
