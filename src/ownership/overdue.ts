// Finding and naming what an owner is waiting for.
import { ADVICE } from '../errors/flags';
import { abridge, nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Hold, HoldKind } from './hold';
import type { Owner } from './owner';

/** Those on the owner and on its descendants. */
export function holdsUnder(owner: Owner, kind: HoldKind): Hold[] {
  return owner
    .subtree((child) => child.countOf(kind) > 0)
    .flatMap((each) => each.holds().filter((hold) => hold.kind === kind));
}

export function describeHold({ kind, source, owner }: Hold): string {
  const name = source && nameOf(source.key);
  return kind === 'builds' ? `the build of ${name}` : `${name ? `lease "${name}"` : 'a lease'} on ${owner.describe()}`;
}

export function overdue(holds: Hold[], timeout: number): TenureError {
  const { kind, source } = holds.at(-1)!;
  return new TenureError(
    'TIMEOUT',
    `Gave up after ${timeout} ms of waiting for ${abridge([...new Set(holds.map(describeHold))]).join(', ')}.`,
    ADVICE &&
      (kind === 'leases'
        ? 'Release leases when scope.closing aborts, or allow more time.'
        : 'Have factories stop when ScopeSignal aborts, or allow more time.'),
    { trail: source && [source] },
  );
}
