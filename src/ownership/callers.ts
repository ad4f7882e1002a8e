let lastFrameNumber = 0;

/** Tells which provider, of those that were given one scope, is the one that is now calling that scope. */
export class Callers<T> {
  /** The provider on the call stack; `null` inside a call that it has made. */
  private onStack: T | null | undefined = undefined;
  /** The async providers that are waiting, by the names that mark their stack traces. */
  private readonly waiting = new Map<string, T>();

  current(): T | undefined {
    if (this.onStack !== undefined || this.waiting.size === 0) return this.onStack ?? undefined;
    return this.waiting.get(/tenureBuild\d+_/.exec(callerNames())?.[0] ?? '');
  }

  /** Runs `work` as the code of this provider, or with `null` as the code of none. */
  run<R>(provider: T | null, work: () => R): R {
    const outer = this.onStack;
    this.onStack = provider;
    try {
      return work();
    } finally {
      this.onStack = outer;
    }
  }

  /**
   * Awaits an async provider. After its first `await`, others may be using the same scope, and only the async stack
   * trace tells its calls from theirs. So it is awaited in a function whose name marks that trace.
   */
  async follow(provider: T, work: unknown): Promise<unknown> {
    const name = `tenureBuild${++lastFrameNumber}_`;
    this.waiting.set(name, provider);
    try {
      return await Object.defineProperty(async () => await work, 'name', { value: name })();
    } finally {
      this.waiting.delete(name);
    }
  }
}

function callerNames(): string {
  // Another formatter, such as one for source maps, may replace the names.
  const saved = { stackTraceLimit: Error.stackTraceLimit, prepareStackTrace: Reflect.get(Error, 'prepareStackTrace') };
  const prepareStackTrace = (_: Error, calls: { getFunctionName(): string | null }[]): string =>
    calls.map((call) => call.getFunctionName()).join();
  const apply = (settings: object): void =>
    Object.entries(settings).forEach(([name, value]) => Reflect.set(Error, name, value));
  apply({ stackTraceLimit: 200, prepareStackTrace });
  const { stack } = new Error();
  apply(saved);
  return String(stack);
}
