import { nameOf } from '../errors/names';
import type { Entry } from '../ownership/entry';
import { disposalOrder } from '../ownership/order';
import type { Owner } from '../ownership/owner';
import type { Scope } from '../scope';
import { ownerBehind } from './inside';
import { printable } from './printable';

/** A snapshot of one owner. It holds names, and no instance. `String(tree)` and `console.log(tree)` draw it. */
export interface OwnershipTree {
  readonly kind: 'container' | 'scope' | 'private scope';
  readonly name?: string;
  readonly state: 'open' | 'closing' | 'disposed';
  /** The leases that its disposal would wait for, not counting its descendants'. */
  readonly leases: readonly { readonly name?: string }[];
  /** Open scopes and child containers, newest first. They close before anything in `owns`. */
  readonly children: readonly OwnershipTree[];
  /** In the order in which they would be disposed now. */
  readonly owns: readonly OwnershipEntry[];
  toString(): string;
}

export interface OwnershipEntry {
  readonly name: string;
  /** `shared` is the one instance for an id, and each `shared handle` is a claim on one. */
  readonly kind:
    'singleton' | 'scoped' | 'transient' | 'value' | 'adopted' | 'deferred' | 'owned' | 'shared' | 'shared handle';
  /** False for a singleton or scoped instance that has no disposer, and is only dropped. */
  readonly disposable: boolean;
  /** For `owned` and `shared`: the private scope that closes at this place. */
  readonly scope?: OwnershipTree;
}

/** The live scopes from this one down, and what each owns, in the order of disposal. It changes nothing. */
export function ownershipTree(scope: Scope): OwnershipTree {
  return treeOf(ownerBehind(scope, 'ownershipTree'));
}

function treeOf(owner: Owner): OwnershipTree {
  const { isContainer, name } = owner;
  const root = owner.isPrivate() ? owner.root : undefined;
  const entries = owner.isInOrder ? owner.entries.toArray() : disposalOrder(owner.entries.toArray());
  const tree: OwnershipTree = {
    kind: isContainer ? 'container' : root ? 'private scope' : 'scope',
    ...(name !== undefined && { name }),
    state: owner.isOpen ? 'open' : owner.isClosed ? 'disposed' : 'closing',
    leases: owner
      .holds()
      .filter(({ kind }) => kind === 'leases')
      .map(({ source }) => (source ? { name: nameOf(source.key) } : {})),
    children: owner
      .children()
      .filter((child) => !child.isPrivate())
      .map(treeOf),
    owns: entries.filter((entry) => entry !== root).map(entryOf),
  };
  const drawing = { value: () => draw(tree) };
  return Object.defineProperties(tree, { toString: drawing, [Symbol.for('nodejs.util.inspect.custom')]: drawing });
}

function entryOf(entry: Entry): OwnershipEntry {
  const name = nameOf(entry.source.key);
  const kind = entry.source.lifetime as OwnershipEntry['kind'];
  const scope = entry.extras?.scope;
  if (!scope) return { name, kind, disposable: entry.disposer !== undefined };
  if (scope.entryInParent !== entry) return { name, kind: 'shared handle', disposable: true };
  return { name, kind, disposable: true, scope: treeOf(scope) };
}

function draw(tree: OwnershipTree): string {
  const lines = [headingOf(tree)];
  drawInside(tree, '', lines);
  return lines.map(printable).join('\n');
}

function drawInside({ leases, children, owns }: OwnershipTree, indent: string, lines: string[]): void {
  const rows: (readonly [text: string, inside?: OwnershipTree])[] = [
    ...leases.map(({ name }) => [name === undefined ? 'lease' : `lease "${name}"`] as const),
    ...children.map((child) => [headingOf(child), child] as const),
    ...owns.map(
      ({ name, kind, disposable, scope }) => [`${name} (${kind}${disposable ? '' : ', no disposer'})`, scope] as const,
    ),
  ];
  rows.forEach(([text, inside], i) => {
    const isLast = i === rows.length - 1;
    lines.push(`${indent}${isLast ? '└─' : '├─'} ${text}`);
    if (inside) drawInside(inside, indent + (isLast ? '   ' : '│  '), lines);
  });
}

function headingOf({ kind, name, state }: OwnershipTree): string {
  return `${kind}${name === undefined ? '' : ` "${name}"`}${state === 'open' ? '' : ` (${state})`}`;
}
