/** Tells a disposer whether the scope's work succeeded. Commit only if `status` is `succeeded`. */
export interface Outcome {
  readonly status: 'succeeded' | 'failed' | 'unknown';
  readonly error?: unknown;
}

export interface DisposeOptions {
  /** The outcome that disposers get. The default status is `unknown`. */
  readonly outcome?: Outcome;
  /** Milliseconds that open child scopes get to close by themselves. */
  readonly grace?: number;
  /** The time limit, in milliseconds, for each wait and each disposer, not for the whole closing. */
  readonly timeout?: number;
}

/**
 * A handle to an instance. Disposing it disposes `value` and what was built for it, or for `shared`, does so if it is
 * the last handle. If you do not dispose it, its owner does on closing.
 */
export interface Owned<T> extends AsyncDisposable, Disposable {
  /** The instance. Reading it throws `SCOPE_DISPOSED` once the handle is disposed. */
  readonly value: T;
  dispose(options?: DisposeOptions): Promise<void>;
}

/** The function that `factory` and `shared` give. Call `.async(...)` if it needs an async build. */
export interface Factory<Args extends readonly unknown[], T> {
  (...args: Args): T;
  async(...args: Args): Promise<Awaited<T>>;
}

/** The function that `lazy` gives. The first call resolves the instance, and later calls return the same one. */
export type Lazy<T> = Factory<[], T>;
