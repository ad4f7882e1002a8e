import { nameOf, summarize } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { Phase, type Entry, type Source } from './entry';
import type { Owner } from './owner';

/** Ends ownership: the entry leaves its owner's list, lets go of its instance, and tells its observers. */
export function end(entry: Entry): void {
  entry.owner.unlink(entry);
  expire(entry);
}

/** Ends the owner's newest entries for as long as that runs no code of the user's, and gives the next. */
export function endInert(owner: Owner): Entry | undefined {
  let entry = owner.newest;
  while (entry !== undefined && entry.disposer === undefined && entry.extras === undefined) {
    const { older } = entry;
    entry.phase = Phase.Ended;
    entry.value = entry.parts = entry.older = entry.newer = undefined;
    entry = older;
  }
  if (entry !== undefined) entry.newer = undefined;
  return (owner.newest = entry);
}

/** Ends an entry that keeps its place in the order, because its private scope has yet to finish closing. */
export function expire(entry: Entry): void {
  entry.phase = Phase.Ended;
  entry.value = entry.disposer = entry.parts = undefined;
  if (entry.extras === undefined) return;
  const { link, listeners } = entry.extras;
  entry.extras.link = entry.extras.args = entry.extras.listeners = undefined;
  link?.got!.delete(entry);
  // A live iteration, so that a listener which is removed on the way is not called.
  for (const listener of listeners ?? []) notify(entry, listener);
  listeners?.clear();
}

export function notify({ owner, source }: Entry, listener: () => unknown): void {
  const report = (error: unknown): void => warnOf(owner, source, error, 'An onExpire listener for');
  try {
    const result = listener();
    if (result !== undefined) Promise.resolve(result).catch(report);
  } catch (error) {
    report(error);
  }
}

/** For an error that no caller is left to receive. */
export function warnOf(owner: Owner, source: Source, cause: unknown, what = 'The disposer of'): void {
  owner.host.settings.warn(
    new TenureError(
      'DISPOSAL_FAILED',
      `${what} ${nameOf(source.key)} failed with no caller to tell: ${summarize(cause)}`,
      'See "cause", and handle the error where it is thrown.',
      { trail: [source], cause, errors: [cause] },
    ),
  );
}

/** Whether closing a shared scope may come, through the handles inside it, to close `holder` and wait for it. */
export function leadsBackTo(scope: Owner, holder: Owner): boolean {
  const around = holder.lineage().filter(({ privacy }) => privacy?.handles);
  return around.length > 0 && !!scope.privacy!.handles && mayClose(scope, (owner) => around.includes(owner));
}

/** Whether closing `scope` may close an owner that `matches`: itself, a descendant, or a scope behind a handle in those. */
export function mayClose(scope: Owner, matches: (owner: Owner) => boolean): boolean {
  const reached = new Set([scope]);
  for (const owner of reached) {
    if (matches(owner)) return true;
    for (const child of owner.children()) reached.add(child);
    for (const { extras } of owner.entries()) if (extras?.scope) reached.add(extras.scope);
  }
  return false;
}

/**
 * Gives up an entry's claim on its private scope, and gives that scope if it should now close. A shared scope
 * closes with its last handle.
 */
export function scopeToClose(entry: Entry): Owner | undefined {
  const scope = entry.extras!.scope!;
  const privacy = scope.privacy!;
  if (privacy.anchor === entry || privacy.closer === entry) return scope;
  privacy.handles!.delete(entry);
  if (privacy.handles!.size + privacy.callers > 0 || scope.closing) return undefined;
  privacy.closer = entry;
  return scope;
}
