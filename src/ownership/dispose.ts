// The ways in which a caller closes an owner.
import { checkFields, DURATION, rules } from '../errors/arguments';
import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError, type Fix } from '../errors/tenure-error';
import type { DisposeOptions, Outcome } from '../registration/products';
import { Closing, closingOf, DONE } from './closing';
import { mustBeAwaited, type AnyDisposer } from './disposer';
import { describeHold, holdsUnder } from './overdue';
import type { Owner } from './owner';
import type { Source } from './source';

const SUCCEEDED: DisposeOptions = { outcome: Object.freeze({ status: 'succeeded' }) };
const STATUSES: unknown[] = ['succeeded', 'failed', 'unknown'];
const OPTIONS = rules({
  outcome: [
    "{ status: 'succeeded' | 'failed' | 'unknown', error? }",
    (value) => STATUSES.includes((value as Outcome | null)?.status),
  ],
  grace: DURATION,
  timeout: DURATION,
});

/** Runs `close` if the options are valid, and rejects, having closed nothing, if they are not. */
export function withValidOptions(options: unknown, close: () => Promise<void>): Promise<void> {
  try {
    checkFields(options, OPTIONS);
  } catch (error) {
    return Promise.reject(error as TenureError);
  }
  return close();
}

/** Starts to close the owner. If it has begun already, the options can only tighten the timeout, or make it fail. */
export function startOrJoin(owner: Owner, options: DisposeOptions | undefined): Closing {
  const closing = closingOf(owner);
  if (closing === undefined) return Closing.start(owner, options);
  if (closing.isFinished) return closing;
  if (options?.timeout !== undefined) closing.limit(options.timeout);
  if (options?.outcome?.status === 'failed') closing.markFailed(options.outcome.error);
  return closing;
}

export function dispose(owner: Owner, options: DisposeOptions | undefined): Promise<void> {
  const closing = startOrJoin(owner, options);
  // Waiting here would be waiting for the caller itself.
  return !closing.isFinished && owner.isInsideDisposer() ? DONE : closing.result();
}

/** Awaits `work(argument)`, then closes the owner with the outcome that the work had. */
export async function closeAfter<A>(owner: Owner, work: (argument: A) => unknown, argument: A): Promise<unknown> {
  let options = SUCCEEDED;
  let result: unknown;
  try {
    result = await work(argument);
  } catch (error) {
    options = { outcome: Object.freeze({ status: 'failed', error }) };
  }
  const closing = startOrJoin(owner, options);
  if (!closing.isFinished) await closing.join();
  const cause = options.outcome!.error;
  if (options !== SUCCEEDED) throw closing.failures ? closing.error({ cause }) : cause;
  // Its disposers did not see `succeeded`, so it must not look as if they had.
  if (closing.isForced) throw owner.disposedError();
  if (closing.failures) throw closing.error();
  return result;
}

export function disposeSync(owner: Owner, options?: DisposeOptions): void {
  checkFields(options, OPTIONS);
  let closing = closingOf(owner);
  if (closing?.isFinished !== true) {
    if (closing && owner.isInsideDisposer()) return;
    refuseIfItMustWait(owner);
    closing = Closing.start(owner, options && { ...options, grace: undefined }, true);
    if (!closing.isFinished) {
      const source = closing.current?.source;
      const fix = ADVICE && 'Closing goes on in the background. Call await dispose() to wait for it.';
      const disposer = source ? disposerOf(source) : 'a disposer';
      const reason = owner.leases > 0 ? 'a lease was taken as it closed' : `${disposer} returned a promise`;
      throw cannotCloseSync(owner, reason, fix, source);
    }
  }
  if (closing.failures) throw closing.error();
}

/** Throws if anything that closing the owner would close is known to need waiting for. It must know every wait of `Closing`. */
export function refuseIfItMustWait(root: Owner): void {
  const refuse = (reason: string, source?: Source): never => {
    throw cannotCloseSync(root, reason, ADVICE && 'Nothing was disposed. Use await dispose(), or await using.', source);
  };
  const owners = new Set([root]);
  const handlesEnding = new Map<Owner, number>();
  for (const owner of owners) {
    if (owner.closing) refuse(`${owner.describe()} is already closing`);
    if (owner.buildsOnStack > 0) refuse('a build is running');
    for (const kind of ['leases', 'builds'] as const)
      if (owner.countOf(kind) > 0) refuse(`it must wait for ${describeHold(holdsUnder(owner, kind)[0])}`);
    for (const child of owner.children()) owners.add(child);
    for (const { source, value, disposer, extras } of owner.entries.toArray()) {
      const code = source.lifetime === 'deferred' ? (value as AnyDisposer) : disposer;
      if (mustBeAwaited(code, value)) refuse(`${disposerOf(source)} is async`, source);
      if (!extras?.scope) continue;
      const ending = (handlesEnding.get(extras.scope) ?? 0) + 1;
      handlesEnding.set(extras.scope, ending);
      if (extras.scope.closesWith(ending)) owners.add(extras.scope);
    }
  }
}

function disposerOf(source: Source): string {
  return `the disposer of ${nameOf(source.key)}`;
}

function cannotCloseSync(owner: Owner, reason: string, fix: Fix, source: Source | undefined): TenureError {
  const problem = `Cannot close ${owner.describe()} synchronously: ${reason}.`;
  return new TenureError('ASYNC_REQUIRED', problem, fix, { trail: source && [source] });
}
