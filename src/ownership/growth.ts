import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Owner } from './owner';
import { describeOwner } from './state';

/** A server with many open connections also closes some, so it gets the higher limit. */
const LIMIT_IF_NONE_CLOSED = 20_000;
const LIMIT = 100_000;

const warned = new WeakSet<Owner>();

/** Warns, once for each owner, of scopes, child containers or handles that are opened in it and never closed. */
export function countChild(parent: Owner, child: Owner): void {
  const count = parent.openChildren;
  if (count < (parent.hasClosedChild ? LIMIT : LIMIT_IF_NONE_CLOSED) || warned.has(parent)) return;
  warned.add(parent);
  // The newest is not set up yet, so the one before it tells what they are.
  const { isContainer, privacy, name } = child.olderSibling!;
  const [kind, fix] = privacy
    ? [`handles to ${nameOf(privacy.anchor.source.key)}`, 'Dispose each handle when you are done with it.']
    : isContainer
      ? ['child containers', 'Dispose each child. For the state of one request, use withScope().']
      : [name ? `"${name}" scopes` : 'scopes', 'Dispose each scope, or open it with withScope().'];
  const problem = `${count} ${kind} are open in ${describeOwner(parent)}, which keeps them until it closes.`;
  parent.host.settings.warn(new TenureError('LEAK', problem, fix));
}
