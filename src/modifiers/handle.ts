import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { DONE } from '../ownership/closing';
import { dispose, disposeSync, refuseIfItMustWait, startOrJoin, withValidOptions } from '../ownership/dispose';
import { Phase, type Entry, type Part } from '../ownership/entry';
import { tag } from '../ownership/entry-tag';
import type { DisposeOptions, Owned } from '../registration/products';
import { SELF, unproxied } from '../self';
import type { OwnedScope } from './private-scope';

/** Makes `entry` a handle to what the scope has built, as the newest thing in its owner, and gives that handle. */
export function issueHandle(scope: OwnedScope, entry: Entry, parts: Part[], origin: string | undefined): unknown {
  const handle = new Handle(scope, entry);
  entry.note({ scope, origin });
  entry.moveTo(entry.owner, handle);
  tag(handle, entry);
  parts.push(entry);
  return handle;
}

class Handle<T> implements Owned<T> {
  readonly #scope: OwnedScope;
  readonly #entry: Entry;

  constructor(scope: OwnedScope, entry: Entry) {
    this.#scope = scope;
    this.#entry = entry;
    (this as { [SELF]?: unknown })[SELF] = this;
  }

  /** A method may be called on a proxy of the handle. */
  static #real<T>(handle: Handle<T>): Handle<T> {
    return #entry in handle ? handle : unproxied(handle);
  }

  get [Symbol.toStringTag](): string {
    return 'Handle';
  }

  get value(): T {
    const handle = Handle.#real(this);
    const { phase, source } = handle.#entry;
    if (phase === Phase.Live) return handle.#scope.root.value as T;
    const fix = ADVICE && 'Keep the handle for as long as you use its value.';
    throw new TenureError('SCOPE_DISPOSED', `The handle to ${nameOf(source.key)} has ended.`, fix, { trail: [source] });
  }

  dispose(options?: DisposeOptions): Promise<void> {
    return withValidOptions(options, () => {
      const handle = Handle.#real(this);
      const scope = handle.#scope;
      if (!handle.#letGo()) return DONE;
      const holder = handle.#entry.owner;
      const wouldWaitForCaller = scope.couldDeadlockWith(holder) && holder.isInsideDisposer();
      return wouldWaitForCaller && !startOrJoin(scope, options).isFinished ? DONE : dispose(scope, options);
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  [Symbol.dispose](): void {
    const handle = Handle.#real(this);
    const scope = handle.#scope;
    if (!scope.closing && scope.isLastHandle(handle.#entry)) refuseIfItMustWait(scope);
    if (handle.#letGo()) disposeSync(scope);
  }

  /** Ends the handle, and says whether its scope should now close. */
  #letGo(): boolean {
    const closes = this.#scope.letGo(this.#entry);
    // It keeps its place until its scope has closed, so that its owner waits.
    if (closes) this.#entry.expire();
    else this.#entry.end();
    return closes;
  }
}
