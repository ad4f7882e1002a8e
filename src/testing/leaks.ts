import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { ownerBehind } from '../inspect/inside';
import { printable } from '../inspect/printable';
import { isEntry, type Entry, type Part } from '../ownership/entry';
import { isLink } from '../ownership/link';
import { describeHold } from '../ownership/overdue';
import type { Owner } from '../ownership/owner';
import type { Scope } from '../scope';
import { callersIn } from './origin';

interface Leak {
  readonly what: string;
  readonly origin: string | undefined;
}

/**
 * Throws `LEAK` if a scope, a handle or a lease is still open inside the container or scope. With the container's
 * `debug` option, the message says where each was opened. It closes nothing.
 */
export function assertNoLeaks(container: Scope): void {
  const root = ownerBehind(container, 'assertNoLeaks');
  const leaks = root
    .subtree()
    .flatMap((owner) => [...(owner === root ? [] : openScope(owner)), ...openHandles(owner), ...openLeases(owner)]);
  if (leaks.length === 0) return;
  const hint = root.host.settings.debug ? '' : ' To see where each was opened, use new Container({ debug: true }).';
  throw new TenureError(
    'LEAK',
    `${leaks.length === 1 ? '1 thing is' : `${leaks.length} things are`} still open in ${root.describe()}:\n\n${list(leaks)}`,
    `Dispose each scope and handle, and release each lease: "await using" does it for you.${hint}`,
  );
}

/** A child container is meant to stay, and a private scope is its handle's affair. */
function openScope(owner: Owner): Leak[] {
  if (owner.isContainer || owner.isPrivate()) return [];
  const closing = owner.isOpen ? '' : ', which has not finished closing';
  return [{ what: owner.describe() + closing, origin: owner.origin }];
}

function openHandles(owner: Owner): Leak[] {
  const entries = owner.entries.toArray().reverse();
  const injected = injectedInto(entries.filter(({ source }) => source.lifetime !== 'transient'));
  return entries
    .filter((entry) => entry.extras?.scope && entry.value !== undefined && !injected.has(entry))
    .map(({ source, extras }) => ({
      what: `${source.lifetime === 'shared' ? 'a shared' : 'an owned'} handle to ${nameOf(source.key)}, held by ${owner.describe()}`,
      origin: extras!.origin,
    }));
}

/** What lasting instances were given, directly or by `lazy`. That is theirs for life, and cannot pile up. */
function injectedInto(holders: Entry[]): Set<Part> {
  const parts = new Set<Part>(holders.flatMap((holder) => holder.parts ?? []));
  for (const part of parts) {
    const inner = isEntry(part) ? part.parts : isLink(part) && part.memo ? part.got : undefined;
    for (const each of inner ?? []) if (!(isEntry(each) && each.extras?.isMovable)) parts.add(each);
  }
  return parts;
}

function openLeases(owner: Owner): Leak[] {
  return owner
    .holds()
    .filter(({ kind }) => kind === 'leases')
    .map((hold) => ({ what: describeHold(hold), origin: hold.origin }));
}

/** A leak in a loop is one line with a count. */
function list(leaks: Leak[]): string {
  const counts = new Map<string, number>();
  for (const { what, origin } of leaks) {
    const text = [printable(what), ...callersIn(origin)].join('\n    ');
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  return Array.from(counts, ([text, count]) => `  ${count > 1 ? `${count} × ` : ''}${text}`).join('\n');
}
