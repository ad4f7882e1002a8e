import { checkFields, DURATION, rules } from '../errors/arguments';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { DisposeOptions, Outcome } from '../registration/products';
import { Closing } from './closing';
import { mustBeAwaited } from './disposers';
import type { Source } from './entry';
import { describeHold, holdsUnder } from './holds';
import type { Owner } from './owner';
import { describeOwner, disposedError } from './state';
import { isInsideDisposerOf } from './sweep';

export const DONE = Promise.resolve();

const SUCCEEDED: Outcome = Object.freeze({ status: 'succeeded' });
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
export function withOptions(options: unknown, close: () => Promise<void>): Promise<void> {
  try {
    checkFields(options, OPTIONS);
  } catch (error) {
    return Promise.reject(error as TenureError);
  }
  return close();
}

export function dispose(owner: Owner, options: DisposeOptions | undefined): Promise<void> {
  const closing = begin(owner, options);
  // Waiting here would be waiting for the caller itself.
  if (!closing.finished && isInsideDisposerOf(owner)) return DONE;
  return (closing.completion ??= completionOf(closing));
}

export function begin(owner: Owner, options: DisposeOptions | undefined): Closing {
  const outcome = options?.outcome;
  let { closing } = owner;
  if (closing === undefined) {
    closing = new Closing(owner, outcome);
    closing.timeout = options?.timeout;
    closing.grace = options?.grace;
    closing.start();
  } else if (!closing.finished) {
    closing.limit(options?.timeout);
    if (outcome?.status === 'failed') closing.spoil(outcome.error);
  }
  return closing;
}

function completionOf(closing: Closing): Promise<void> {
  if (!closing.finished) return closing.join().then(() => completionOf(closing));
  return closing.failures === undefined ? DONE : Promise.reject(closing.error());
}

export function disposeSync(owner: Owner, options?: DisposeOptions): void {
  checkFields(options, OPTIONS);
  let { closing } = owner;
  if (closing?.finished !== true) {
    if (closing && isInsideDisposerOf(owner)) return;
    refuseIfWaiting(owner);
    closing = new Closing(owner, options?.outcome);
    closing.timeout = options?.timeout;
    closing.sync = true;
    closing.start();
    if (!closing.finished)
      throw mustWait(
        owner,
        closing.awaited,
        'returned a promise',
        'The rest goes on in order: join it with await dispose().',
      );
  }
  if (closing.failures) throw closing.error();
}

/** Throws if anything that closing the owner would close is known to need waiting for. */
export function refuseIfWaiting(root: Owner): void {
  const refuse = (source: Source | undefined, reason: string): never => {
    throw mustWait(root, source, reason, 'Nothing was disposed. Use await dispose(), or await using.');
  };
  const owners = new Set([root]);
  const handlesEnding = new Map<Owner, number>();
  for (const owner of owners) {
    if (owner.closing) refuse(undefined, `${describeOwner(owner)} is already closing`);
    if (owner.running > 0) refuse(undefined, 'a build is running');
    for (const kind of ['leases', 'builds'] as const) {
      if (owner[kind] > 0) refuse(undefined, `it must wait for ${describeHold(holdsUnder(owner, kind)[0])}`);
    }
    for (const child of owner.children()) owners.add(child);
    for (const entry of owner.entries()) {
      if (mustBeAwaited(entry)) refuse(entry.source, 'is async');
      const scope = entry.extras?.scope;
      if (!scope?.privacy!.handles) continue;
      const ending = (handlesEnding.get(scope) ?? 0) + 1;
      handlesEnding.set(scope, ending);
      if (ending >= scope.privacy.handles.size + scope.privacy.callers) owners.add(scope);
    }
  }
}

function mustWait(owner: Owner, source: Source | undefined, reason: string, fix: string): TenureError {
  const why = source
    ? `the disposer of ${nameOf(source.key)} ${reason}`
    : reason.replace(/^returned/, 'a disposer returned');
  return new TenureError('ASYNC_REQUIRED', `Cannot close ${describeOwner(owner)} synchronously: ${why}.`, fix, {
    trail: source && [source],
  });
}

/** Awaits `work`, then closes the owner with the outcome that it had. */
export async function closeAfter<T>(owner: Owner, work: () => T): Promise<Awaited<T>> {
  let outcome = SUCCEEDED;
  let result: Awaited<T> | undefined;
  try {
    result = await work();
  } catch (error) {
    outcome = Object.freeze({ status: 'failed', error });
  }
  const closing = begin(owner, { outcome });
  if (!closing.finished) await closing.join();
  if (outcome !== SUCCEEDED) throw closing.failures ? closing.error({ cause: outcome.error }) : outcome.error;
  // Its disposers did not see `succeeded`, so it must not look as if they had.
  if (closing.forced) throw disposedError(owner);
  if (closing.failures) throw closing.error();
  return result as Awaited<T>;
}
