import { ADVICE, WARNINGS } from '../errors/flags';
import { nameOf } from '../errors/names';
import type { PathNode } from '../errors/path';
import { TenureError } from '../errors/tenure-error';
import { Borrowed, type Supply } from './borrowed';
import { createCache, enlarged, isCrowded, slotOf, type Cache } from './cache';
import { Callers } from './callers';
import { Entry, type Part, type Usage } from './entry';
import { OpenCount } from './growth';
import type { Hold, HoldKind } from './hold';
import { List, type Linked } from './list';
import { captureOrigin, type Settings } from './settings';
import { Signals } from './signals';
import { setSingleton, type Source } from './source';

/** How far an owner is on its way to closed. It only grows, and only `Closing` moves it on. */
export const enum State {
  Open,
  /** It or an ancestor has been told to close. Its `closing` signal has aborted, but all works as usual. */
  Draining,
  /** Nothing new is built. Its children and its async builds are finishing. */
  TearingDown,
  /** What it owns is being disposed. */
  Disposing,
  Closed,
}

const MAX_NESTING = 1000;

/** What an owner asks of the container that builds for it. */
export interface Host {
  readonly settings: Settings;
  /** The owners of singletons, by the level of their registration. The last is the container itself. */
  readonly containers: readonly Owner[];
  /** Makes the public `Scope` of an owner that has none yet. */
  scopeFor(owner: Owner): object;
  /**
   * Visits the cached entries and supplied values that an instance of `source` in `owner` is built with, and calls
   * `visitScope` if it takes the `Scope`. With `isTarget`, `source` is what a function was called for, and counts itself.
   */
  visitUses(
    source: Source,
    owner: Owner,
    isTarget: boolean,
    visit: (used: unknown) => void,
    visitScope: () => void,
  ): void;
  /** Drops the instances that the engine has kept at hand. Called as a container tears down, and once it has closed. */
  forget(): void;
}

/** What others may know of an owner's `Closing`. */
export interface ClosingProgress {
  readonly grace: number | undefined;
  /** Whether it stopped waiting for async builds, and so may dispose what they have taken. */
  readonly gaveUpOnBuilds: boolean;
  /** The closing or rollback that began it, if no caller did. */
  readonly partOf: object | undefined;
  /** What the entry that is being disposed still uses, though it has left the list. */
  readonly current: Usage | undefined;
  /** Called when the last lease, or the last build, ends. */
  onHoldsEnded(): void;
}

/** The scope behind an `owned` or `shared` handle. It closes with the entries that stand for it, not as a child. */
export interface PrivateScope extends Owner {
  /** Its place in its parent's order. For `owned`, this is also the handle's entry. */
  readonly entryInParent: Entry;
  /** Holds the instance that it was opened to build. */
  readonly root: Entry;
  /** Gives up an entry's claim on the scope, and says whether the scope should now close. */
  letGo(entry: Entry): boolean;
  /** Whether it is shared, and closes if this many more of its handles end. */
  closesWith(handles: number): boolean;
  /** Whether closing it may close an owner that `matches`: itself, a descendant, or a scope behind a handle in those. */
  mayClose(matches: (owner: Owner) => boolean): boolean;
  /** Whether closing it may come, through the handles inside it, to close `holder` and wait for that. */
  couldDeadlockWith(holder: Owner): boolean;
}

/** The inside of a scope or a container: its place in the tree, and what it owns. Most lists are made on first need. */
export class Owner implements Linked<Owner> {
  older: Owner | undefined = undefined;
  newer: Owner | undefined = undefined;
  /** Tells it from the others of its tree, where keeping the owner itself would be slow. */
  readonly id: number;
  parent: Owner | undefined = undefined;
  private depth = 0;
  private childList: List<Owner> | undefined = undefined;
  private openCount: OpenCount | undefined = undefined;

  state = State.Open;
  closing: ClosingProgress | undefined = undefined;
  private signals: Signals | undefined = undefined;
  private closeListeners: (() => void)[] | undefined = undefined;

  /** What it owns, in order of completion. */
  readonly entries = new List<Entry>();
  /** False once something older may be using something newer, so that newest first is no longer a safe order. */
  isInOrder = true;
  private readonly counter: { completions: number };
  private cache: Cache<Entry> | undefined = undefined;
  private cacheSize = 0;
  private borrowed: Borrowed | undefined = undefined;

  /** How many leases and async builds it and its descendants have. */
  leases = 0;
  builds = 0;
  private holdList: List<Hold> | undefined = undefined;
  /** How many of its builds, and of its disposers, are on the call stack. */
  buildsOnStack = 0;
  private disposersOnStack = 0;

  private publicScope: object | undefined = undefined;
  /** Made when a provider is first given its `Scope`. */
  callers: Callers<Part> | undefined = undefined;
  /** With `debug`: where it was opened. */
  readonly origin: string | undefined = undefined;

  constructor(
    readonly host: Host,
    readonly isContainer: boolean,
    readonly name: string | undefined,
    parent: Owner | undefined,
  ) {
    this.counter = parent === undefined ? { completions: 0 } : parent.counter;
    this.id = this.nextOrder();
    if (parent === undefined) return;
    parent.assertOpen();
    checkNesting(parent.depth + 1);
    this.attachTo(parent);
    this.state = parent.state;
    this.origin = captureOrigin(host.settings);
  }

  // Its place in the tree

  isPrivate(): this is PrivateScope {
    return false;
  }

  /** Its name in a message. */
  describe(): string {
    if (this.isContainer) return this.parent ? 'a child container' : 'the container';
    return this.name === undefined ? 'an unnamed scope' : `scope "${this.name}"`;
  }

  get hasChildren(): boolean {
    return this.childList?.newest !== undefined;
  }

  /** Newest first. */
  children(): Owner[] {
    return this.childList?.toArray() ?? [];
  }

  /** This owner, then each descendant that `enters` lets the walk into, level by level. */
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

  /** The container whose plan it follows. */
  get container(): Owner {
    return this.host.containers.at(-1)!;
  }

  isWithin(ancestor: Owner): boolean {
    return this === ancestor || (this.parent !== undefined && this.parent.isWithin(ancestor));
  }

  nearest(name: string): Owner | undefined {
    return this.name === name ? this : this.parent?.nearest(name);
  }

  /** Moves it, with all that is inside it. Nothing changes if that would nest too deep. */
  moveUnder(target: Owner): void {
    const from = this.parent!;
    const moving = this.subtree();
    checkNesting(moving.at(-1)!.depth - from.depth + target.depth);
    this.detach();
    this.attachTo(target);
    for (const inner of moving) inner.depth = inner.parent!.depth + 1;
    for (const kind of ['leases', 'builds'] as const) {
      target.countHolds(kind, this.countOf(kind));
      from.countHolds(kind, -this.countOf(kind));
    }
  }

  private attachTo(parent: Owner): void {
    this.parent = parent;
    this.depth = parent.depth + 1;
    (parent.childList ??= new List()).append(this);
    if (WARNINGS && (parent.openCount ??= new OpenCount()).add()) {
      // This one is not set up yet, so the one before it tells what they are.
      const like = this.older!;
      const handleTo = like.isPrivate() ? nameOf(like.entryInParent.source.key) : undefined;
      parent.host.settings.warn(parent.openCount.warning(parent.describe(), like, handleTo));
    }
  }

  private detach(): void {
    this.parent?.childList!.remove(this);
    if (WARNINGS) this.parent?.openCount!.remove();
  }

  /** The public `Scope`. A private scope gets one only if a provider asks for it. */
  get scope(): object {
    return this.publicScope ?? this.host.scopeFor(this);
  }

  setScope(scope: object): void {
    this.publicScope = scope;
  }

  trackCallers(): Callers<Part> {
    return (this.callers ??= new Callers());
  }

  // What it owns and borrows

  /** The entry of a singleton or scoped step, in any phase. */
  cached(source: Source): Entry | undefined {
    if (this.isContainer) return source.singleton as Entry | undefined;
    return this.cache === undefined ? undefined : this.cache[slotOf(this.cache, source)];
  }

  /** The same, but a step that has none gets an unbuilt one. */
  entryFor(source: Source): Entry {
    if (this.isContainer) return (source.singleton as Entry | undefined) ?? this.addSingleton(source);
    const cache = (this.cache ??= createCache());
    const slot = slotOf(cache, source);
    let entry = cache[slot];
    if (entry === undefined) {
      cache[slot] = entry = new Entry(this, source);
      if (isCrowded(cache, ++this.cacheSize)) this.cache = enlarged(cache);
    }
    return entry;
  }

  /** A container's cache is only a list: a singleton's step leads straight to its entry. */
  private addSingleton(source: Source): Entry {
    const entry = new Entry(this, source);
    setSingleton(source, entry);
    (this.cache ??= []).push(entry);
    return entry;
  }

  cachedEntries(): readonly (Entry | undefined)[] {
    return this.cache ?? [];
  }

  nextOrder(): number {
    return ++this.counter.completions;
  }

  setInOrder(isInOrder: boolean): void {
    this.isInOrder = isInOrder;
  }

  supply(key: unknown, value: unknown): void {
    (this.borrowed ??= new Borrowed()).supply(key, value);
  }

  ownSupply(key: unknown): Supply | undefined {
    return this.borrowed?.supplyOf(key);
  }

  /** The nearest value for a `supplied` key, from this owner up. */
  supplyOf(key: unknown): Supply | undefined {
    return this.ownSupply(key) ?? this.parent?.supplyOf(key);
  }

  borrow(object: object): void {
    (this.borrowed ??= new Borrowed()).add(object);
  }

  /** Whether the object is lent to this owner or an ancestor, or is one of those scopes. */
  borrows(object: object): boolean {
    if (this.publicScope === object || this.borrowed?.has(object)) return true;
    return this.parent !== undefined && this.parent.borrows(object);
  }

  // What it waits for

  /** Its own leases and async builds, oldest first. */
  holds(): Hold[] {
    return this.holdList?.toArray().reverse() ?? [];
  }

  countOf(kind: HoldKind): number {
    return kind === 'leases' ? this.leases : this.builds;
  }

  addHold(hold: Hold): void {
    (this.holdList ??= new List()).append(hold);
    this.countHolds(hold.kind, 1);
  }

  removeHold(hold: Hold): void {
    this.holdList!.remove(hold);
    this.countHolds(hold.kind, -1);
  }

  private countHolds(kind: HoldKind, change: number): void {
    if ((kind === 'leases' ? (this.leases += change) : (this.builds += change)) === 0) this.closing?.onHoldsEnded();
    this.parent?.countHolds(kind, change);
  }

  countBuildOnStack(change: 1 | -1): void {
    this.buildsOnStack += change;
  }

  /** Goes around each call of user code as it closes, so that a `dispose()` in that code does not wait for itself. */
  countDisposerOnStack(change: 1 | -1): void {
    this.disposersOnStack += change;
  }

  /** Whether to wait for this owner to close would be to wait for the very disposer that is calling. */
  isInsideDisposer(): boolean {
    return this.disposersOnStack > 0 || (this.hasChildren && this.subtree().some((each) => each.disposersOnStack > 0));
  }

  // How far it has closed

  get isOpen(): boolean {
    return this.state === State.Open;
  }

  /** True from the moment that it builds nothing new. Like the next, it stays true once the owner has closed. */
  get isTearingDown(): boolean {
    return this.state >= State.TearingDown;
  }

  get isDisposing(): boolean {
    return this.state >= State.Disposing;
  }

  get isClosed(): boolean {
    return this.state === State.Closed;
  }

  /** Whether it has begun to tear down, or gone further with that, since it was in this `state`. */
  hasTornDownSince(state: State): boolean {
    return this.state !== state && this.isTearingDown;
  }

  /** The owner, at or above this one, that has stopped waiting for async builds and is disposing regardless. */
  impatientOwner(): Owner | undefined {
    return this.isOpen ? undefined : this.lineage().find(({ closing }) => closing?.gaveUpOnBuilds);
  }

  /** Throws unless it may still take on something new. `subject` is what was asked for. */
  assertOpen(subject?: PathNode): void {
    if (this.state >= State.TearingDown) throw this.disposedError(subject);
  }

  /** Throws during a grace period, which is for the scopes that are open already. A child container shares its parent's. */
  assertTakesChildren(): void {
    if (this.closing?.grace !== undefined) throw this.disposedError();
    if (this.isContainer && !this.isOpen) this.parent?.assertTakesChildren();
  }

  assertNotClosed(subject?: PathNode): void {
    if (this.isClosed) throw this.disposedError(subject);
  }

  disposedError(subject?: PathNode): TenureError {
    const trail = subject?.key === undefined ? [] : [subject];
    const state = `${this.describe()} is ${this.isClosed ? 'disposed' : 'closing'}.`;
    return new TenureError(
      'SCOPE_DISPOSED',
      trail.length > 0 ? `Cannot resolve ${nameOf(trail[0].key)}: ${state}` : state[0].toUpperCase() + state.slice(1),
      ADVICE && 'Finish the work before it closes, hold it open with retain(), or use a new scope.',
      { trail },
    );
  }

  /** The signal behind `scope.closing`. */
  get drainSignal(): AbortSignal {
    return (this.signals ??= new Signals()).get('drain', !this.isOpen);
  }

  /** The signal behind `ScopeSignal`. */
  get teardownSignal(): AbortSignal {
    return (this.signals ??= new Signals()).get('teardown', this.isTearingDown);
  }

  /** Aborts `ScopeSignal` ahead of the teardown, for a build that may be waiting for it. */
  cancelBuilds(): void {
    (this.signals ??= new Signals()).abort('teardown');
  }

  whenClosed(listener: () => void): void {
    if (this.closeListeners === undefined) this.closeListeners = [listener];
    else this.closeListeners.push(listener);
  }

  stopListening(listener: () => void): void {
    this.closeListeners = this.closeListeners?.filter((each) => each !== listener);
  }

  // The changes of state, in their order. `Closing` decides when each comes.

  setClosing(closing: ClosingProgress): void {
    this.closing = closing;
  }

  /** Also changes every descendant that has not heard yet. */
  startDraining(): void {
    if (!this.isOpen) return;
    if (!this.hasChildren) {
      this.state = State.Draining;
      return this.signals?.abortIfMade('drain');
    }
    const owners = this.subtree((child) => child.isOpen);
    // Listeners run user code, so all the states change first.
    for (const each of owners) each.state = State.Draining;
    for (const each of owners) each.signals?.abortIfMade('drain');
  }

  startTearingDown(): void {
    this.state = State.TearingDown;
    if (this.isContainer) this.host.forget();
    this.onTeardown();
    this.signals?.abortIfMade('teardown');
  }

  startDisposing(): void {
    this.state = State.Disposing;
  }

  finishClosing(): void {
    const listeners = this.closeListeners;
    this.state = State.Closed;
    this.detach();
    if (this.isContainer) for (const entry of this.cachedEntries()) setSingleton(entry!.source, undefined);
    this.cache = this.borrowed = this.closeListeners = undefined;
    if (this.isContainer) this.host.forget();
    if (this.builds > 0) for (const hold of this.holds()) hold.passToAncestor();
    this.onClosed();
    if (listeners !== undefined) for (let i = 0; i < listeners.length; i++) listeners[i]();
  }

  // For a private scope, whose handles end with it.

  protected onTeardown(): void {}

  protected onClosed(): void {}
}

function checkNesting(depth: number): void {
  if (depth <= MAX_NESTING) return;
  throw new TenureError(
    'LIMIT_EXCEEDED',
    `Scopes are nested more than ${MAX_NESTING} deep.`,
    ADVICE && 'Open each scope from the same parent, and not from the scope before it.',
  );
}
