import { nameOf } from '../../errors/names';
import { TenureError } from '../../errors/tenure-error';
import type { Entry } from '../../ownership/entry';
import type { Owner } from '../../ownership/owner';

/** The names of what is in the scope, or in its private scopes, with a disposer that asks for the outcome. */
export function outcomeTakers(owner: Owner): string[] {
  return owner
    .subtree((child) => child.isPrivate())
    .flatMap((each) => each.entries.toArray().filter(takesOutcome))
    .map(({ source }) => nameOf(source.key));
}

function takesOutcome({ source, value, disposer }: Entry): boolean {
  if (source.lifetime === 'deferred') return (value as () => unknown).length >= 1;
  return typeof disposer === 'function' && disposer.length >= 2;
}

export function notCommitted(names: readonly string[]): TenureError {
  return new TenureError(
    'NOT_COMMITTED',
    `A request had a good reply, but its scope closed as "unknown", and this takes the outcome: ${names.join(', ')}. ` +
      'If it commits on "succeeded", the work was rolled back.',
    'Pass commit: true to requestScope(), or commit: false if this is what you want.',
    { trail: [{ key: names[0], lifetime: 'scoped' }] },
  );
}
