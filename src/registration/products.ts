/** How the work of a scope ended. A disposer commits on `succeeded` and on nothing else. */
export interface Outcome {
  readonly status: 'succeeded' | 'failed' | 'unknown';
  readonly error?: unknown;
}

export interface DisposeOptions {
  /** What disposers are told. The default status is `unknown`. */
  readonly outcome?: Outcome;
  /** Milliseconds that open child scopes get to close by themselves. */
  readonly grace?: number;
  /** Milliseconds that each wait and each disposer may take. */
  readonly timeout?: number;
}

/** A handle: it keeps `value` alive until it, or its owner, is disposed. */
export interface Owned<T> extends AsyncDisposable, Disposable {
  /** Throws `SCOPE_DISPOSED` once the handle has ended. */
  readonly value: T;
  dispose(options?: DisposeOptions): Promise<void>;
}

/** What `factory` and `shared` give. Use `async` when something async has yet to be built. */
export interface Factory<Args extends readonly unknown[], T> {
  (...args: Args): T;
  async(...args: Args): Promise<Awaited<T>>;
}

/** What `lazy` gives: it resolves on the first call, and remembers. */
export type Lazy<T> = Factory<[], T>;
