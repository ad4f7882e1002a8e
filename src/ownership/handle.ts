import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { DisposeOptions, Owned } from '../registration/products';
import { begin, dispose, disposeSync, DONE, refuseIfWaiting, withOptions } from './dispose';
import { end, expire, leadsBackTo, scopeToClose } from './ending';
import { createEntry, extrasOf, Phase, type Entry, type Source } from './entry';
import { Owner } from './owner';
import { SELF, unproxied } from './self';
import { stamp } from './stamp';
import { isInsideDisposerOf } from './sweep';

/**
 * Opens a private scope. Its anchor joins the parent's order at once, so that the scope is closed even if its build
 * never ends.
 */
export function openPrivate(parent: Owner, label: Source, root: Source, isShared: boolean): Owner {
  const scope = new Owner(parent.host, false, undefined, parent);
  const anchor = createEntry(parent, label);
  extrasOf(anchor).scope = scope;
  scope.privacy = {
    anchor,
    root: createEntry(scope, root),
    handles: isShared ? new Set() : undefined,
    callers: 0,
    closer: undefined,
  };
  parent.own(anchor);
  parent.tangled = true;
  return scope;
}

/** Makes a handle to what a private scope has built, as the newest thing that `owner` has. */
export function issueHandle(scope: Owner, owner: Owner): Entry {
  const { anchor, handles } = scope.privacy!;
  const entry = handles ? createEntry(owner, anchor.source) : anchor;
  const handle = new Handle(entry);
  handles?.add(entry);
  extrasOf(entry).scope = scope;

  entry.value = handle;
  stamp(handle, entry, undefined);
  owner.unlink(entry);
  owner.own(entry);
  return entry;
}

class Handle<T> implements Owned<T> {
  readonly #own: Entry;
  readonly [SELF] = this;

  constructor(entry: Entry) {
    this.#own = entry;
  }

  get [Symbol.toStringTag](): string {
    return 'Handle';
  }

  static #entryOf(handle: Handle<unknown>): Entry {
    return (#own in handle ? handle : unproxied<Handle<unknown>>(handle)).#own;
  }

  get value(): T {
    const { phase, source, extras } = Handle.#entryOf(this);
    if (phase === Phase.Live) return extras!.scope!.privacy!.root.value as T;
    throw new TenureError(
      'SCOPE_DISPOSED',
      `The handle to ${nameOf(source.key)} has ended.`,
      'Keep the handle for as long as you use its value.',
      {
        trail: [source],
      },
    );
  }

  dispose(options?: DisposeOptions): Promise<void> {
    return withOptions(options, () => {
      const scope = letGo(Handle.#entryOf(this));
      if (scope === undefined) return DONE;
      const { owner } = Handle.#entryOf(this);
      // Waiting would be waiting for the caller itself.
      if (isInsideDisposerOf(owner) && leadsBackTo(scope, owner) && !begin(scope, options).finished) return DONE;
      return dispose(scope, options);
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  [Symbol.dispose](): void {
    const scope = Handle.#entryOf(this).extras!.scope!;
    const { handles, callers } = scope.privacy!;
    if (!scope.closing && (!handles || (handles.size + callers === 1 && handles.has(Handle.#entryOf(this)))))
      refuseIfWaiting(scope);
    if (letGo(Handle.#entryOf(this))) disposeSync(scope);
  }
}

function letGo(entry: Entry): Owner | undefined {
  const scope = scopeToClose(entry);
  // It keeps its place until its scope has closed, so that its owner waits.
  if (scope) expire(entry);
  else end(entry);
  return scope;
}
