import { abridge, nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Source } from './entry';
import { captureOrigin } from './host';
import type { Owner } from './owner';
import { describeOwner, State } from './state';

export type HoldKind = 'leases' | 'builds';

/** Something that an owner, and so each of its ancestors, waits for as it closes. */
export class Hold {
  readonly origin: string | undefined;

  constructor(
    public owner: Owner,
    readonly kind: HoldKind,
    readonly source: Source | undefined,
  ) {
    this.origin = kind === 'leases' ? captureOrigin(owner.host) : undefined;
    this.place();
  }

  /** A closed owner is out of the tree, so its nearest open ancestor waits in its stead. */
  place(): void {
    while (this.owner.state === State.Closed && this.owner.parent) this.owner = this.owner.parent;
    (this.owner.holds ??= new Set()).add(this);
    countHolds(this.owner, this.kind, 1);
  }

  release(): void {
    if (this.owner.holds?.delete(this)) countHolds(this.owner, this.kind, -1);
  }
}

export function countHolds(from: Owner, kind: HoldKind, change: number): void {
  for (let owner: Owner | undefined = from; owner !== undefined; owner = owner.parent) {
    if ((owner[kind] += change) === 0) owner.closing?.onUnheld?.();
  }
}

/** Those on the owner and on its descendants. */
export function holdsUnder(owner: Owner, kind: HoldKind): Hold[] {
  return owner
    .subtree((child) => child[kind] > 0)
    .flatMap(({ holds }) => [...(holds ?? [])].filter((hold) => hold.kind === kind));
}

export function describeHold({ kind, source, owner }: Hold): string {
  const name = source && nameOf(source.key);
  return kind === 'builds'
    ? `the build of ${name}`
    : `${name ? `lease "${name}"` : 'a lease'} on ${describeOwner(owner)}`;
}

export function overdue(holds: Hold[], timeout: number): TenureError {
  const { kind, source } = holds.at(-1)!;
  return new TenureError(
    'TIMEOUT',
    `Gave up after ${timeout} ms of waiting for ${abridge([...new Set(holds.map(describeHold))]).join(', ')}.`,
    kind === 'leases'
      ? 'Release leases when scope.closing aborts, or allow more time.'
      : 'Have factories stop when ScopeSignal aborts, or allow more time.',
    { trail: source && [source] },
  );
}
