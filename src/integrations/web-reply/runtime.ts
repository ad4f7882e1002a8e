/** The globals that tell the runtimes apart, and those that only one of them has. */
interface Runtime {
  readonly Bun?: { inspect(value: unknown): string };
  readonly Deno?: object;
  /** workerd */
  readonly WebSocketPair?: object;
  readonly IdentityTransformStream?: new () => TransformStream<Uint8Array, Uint8Array>;
  readonly FixedLengthStream?: new (length: number) => TransformStream<Uint8Array, Uint8Array>;
}

export const runtime = globalThis as Runtime;
