import { TenureError } from '../errors/tenure-error';
import type { Closing } from './closing';
import { Phase, type Entry } from './entry';
import type { Hold } from './holds';
import { captureOrigin, type Host } from './host';
import { countChild } from './growth';
import type { ScopeLink } from './scope-link';
import { disposedError, State } from './state';

/** What makes a scope private: it closes with the entries that stand for it, not as its parent's child. */
export interface Privacy {
  /** Its place in its parent's order. For `owned`, this is the handle. */
  readonly anchor: Entry;
  /** Holds what it was opened to build. */
  readonly root: Entry;
  /** For `shared`: the handles that are out, and the callers still waiting for one. */
  readonly handles: Set<Entry> | undefined;
  callers: number;
  /** The handle whose end closed it. */
  closer: Entry | undefined;
}

interface Supply {
  readonly key: unknown;
  readonly value: unknown;
  readonly next: Supply | undefined;
}

const MAX_NESTING = 1000;

let lastOwnerId = 0;

/** The `order` of the latest completion. */
export const clock = { order: 0 };

/** The inside of a scope or a container. Every list is made on first need, so an empty scope is cheap. */
export class Owner {
  readonly id = ++lastOwnerId;
  state = State.Open;
  /** The public `Scope`. */
  face: unknown = undefined;
  depth = 0;

  parent: Owner | undefined = undefined;
  newestChild: Owner | undefined = undefined;
  olderSibling: Owner | undefined = undefined;
  newerSibling: Owner | undefined = undefined;
  openChildren = 0;
  hasClosedChild = false;

  /** The end of the list of what it owns, which runs in order of completion. */
  newest: Entry | undefined = undefined;
  /** Set when a late edge may make that order, reversed, the wrong one to dispose in. */
  tangled = false;
  cache: (Entry | undefined)[] | undefined = undefined;
  cacheSize = 0;
  supplies: Supply | undefined = undefined;
  borrowed: WeakSet<object> | undefined = undefined;

  /** How many of its builds, and of its disposers, are on the call stack. */
  running = 0;
  disposing = 0;
  /** Leases and async builds on it and on its descendants; `holds` has its own. */
  leases = 0;
  builds = 0;
  holds: Set<Hold> | undefined = undefined;

  /** The link of the provider on the call stack that was given this owner's `Scope`; `null` inside a call that it made. */
  scopeLink: ScopeLink | null | undefined = undefined;
  /** The links of such providers that are waiting, by the names that mark their stack traces. */
  asyncLinks: Map<string, ScopeLink> | undefined = undefined;

  closing: Closing | undefined = undefined;
  closingController: AbortController | undefined = undefined;
  teardownController: AbortController | undefined = undefined;
  onClosed: (() => void)[] | undefined = undefined;
  privacy: Privacy | undefined = undefined;
  /** With `debug`: where it was opened. */
  origin: string | undefined = undefined;

  constructor(
    readonly host: Host,
    readonly isContainer: boolean,
    readonly name: string | undefined,
    parent: Owner | undefined,
  ) {
    if (parent === undefined) return;
    if (parent.state >= State.TearingDown) throw disposedError(parent);
    checkNesting(parent.depth + 1);
    this.attachTo(parent);
    this.state = parent.state;
    this.origin = captureOrigin(host);
    countChild(parent, this);
  }

  attachTo(parent: Owner): void {
    this.parent = parent;
    this.depth = parent.depth + 1;
    this.newerSibling = undefined;
    this.olderSibling = parent.newestChild;
    if (parent.newestChild !== undefined) parent.newestChild.newerSibling = this;
    parent.newestChild = this;
    parent.openChildren++;
  }

  detach(): void {
    const { olderSibling, newerSibling, parent } = this;
    if (olderSibling !== undefined) olderSibling.newerSibling = newerSibling;
    if (newerSibling !== undefined) newerSibling.olderSibling = olderSibling;
    else if (parent !== undefined) parent.newestChild = olderSibling;
    this.olderSibling = this.newerSibling = undefined;
    if (parent === undefined) return;
    parent.openChildren--;
    parent.hasClosedChild = true;
  }

  /** Makes the entry live, as the newest thing owned here. */
  own(entry: Entry): void {
    entry.phase = Phase.Live;
    entry.order = ++clock.order;
    this.append(entry);
  }

  append(entry: Entry): void {
    entry.older = this.newest;
    if (this.newest !== undefined) this.newest.newer = entry;
    this.newest = entry;
  }

  /** Takes constant time, and does nothing to an entry that is already out. */
  unlink(entry: Entry): void {
    const { older, newer } = entry;
    if (older !== undefined) older.newer = newer;
    if (newer !== undefined) newer.older = older;
    else if (this.newest === entry) this.newest = older;
    entry.older = entry.newer = undefined;
  }

  /** Newest first. */
  entries(): Entry[] {
    const entries: Entry[] = [];
    for (let entry = this.newest; entry; entry = entry.older) entries.push(entry);
    return entries;
  }

  /** Newest first. */
  children(): Owner[] {
    const children: Owner[] = [];
    for (let child = this.newestChild; child; child = child.olderSibling) children.push(child);
    return children;
  }

  /** This owner, then each descendant that `enters` lets the walk into. */
  subtree(enters: (child: Owner) => boolean = () => true): Owner[] {
    const owners: Owner[] = [this];
    for (const owner of owners) for (const child of owner.children()) if (enters(child)) owners.push(child);
    return owners;
  }

  /** This owner, then its ancestors. */
  lineage(): Owner[] {
    const owners: Owner[] = [this];
    for (let at = this.parent; at; at = at.parent) owners.push(at);
    return owners;
  }

  isWithin(ancestor: Owner): boolean {
    return this === ancestor || (this.parent !== undefined && this.parent.isWithin(ancestor));
  }

  nearest(name: string): Owner | undefined {
    return this.name === name ? this : this.parent?.nearest(name);
  }

  supply(key: unknown, value: unknown): void {
    this.supplies = { key, value, next: this.supplies };
  }

  ownSupply(key: unknown): Supply | undefined {
    let supply = this.supplies;
    while (supply !== undefined && supply.key !== key) supply = supply.next;
    return supply;
  }

  /** The nearest owner, from this one up, that was given a value for the key. */
  supplierOf(key: unknown): Owner | undefined {
    return this.ownSupply(key) ? this : this.parent?.supplierOf(key);
  }

  borrow(object: object): void {
    (this.borrowed ??= new WeakSet()).add(object);
  }

  /** Whether the object is lent to this owner or an ancestor, or is one of those scopes. */
  borrows(object: object): boolean {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- a walk up from here
    for (let at: Owner | undefined = this; at !== undefined; at = at.parent) {
      if (at.face === object || at.borrowed?.has(object)) return true;
      for (let supply = at.supplies; supply !== undefined; supply = supply.next)
        if (supply.value === object) return true;
    }
    return false;
  }

  /** The signal that aborts on reaching a state: `closing`, or `ScopeSignal`. */
  signal(state: State.Closing | State.TearingDown): AbortSignal {
    const controller = (this[state === State.Closing ? 'closingController' : 'teardownController'] ??=
      new AbortController());
    if (this.state >= state) controller.abort();
    return controller.signal;
  }

  whenClosed(listener: () => void): void {
    (this.onClosed ??= []).push(listener);
  }
}

export function checkNesting(depth: number): void {
  if (depth > MAX_NESTING) {
    throw new TenureError(
      'LIMIT_EXCEEDED',
      `Scopes are nested more than ${MAX_NESTING} deep.`,
      'Open them side by side, from one parent.',
    );
  }
}
