import { intercept } from '../node-reply/intercept';
import { asError } from '../request/layer';
import type { Visit } from '../request/visit';
import type { Chunks } from '../web-reply/body';

/** What Hono gives the callback of `stream`, `streamText` or `streamSSE`. */
export interface Writer {
  readonly responseReadable: Chunks;
  readonly aborted?: boolean;
  abort?(): void;
}

/** The stream callbacks of one request that `watchStream` has wrapped. */
export class Callbacks {
  /** The first thing that one of them threw. */
  error: Error | undefined;
  readonly #bodies = new Set<Chunks>();
  readonly #running = new Set<Writer>();
  #aborted = false;

  constructor(private readonly visit: Visit) {}

  writes(body: Chunks): boolean {
    return this.#bodies.has(body);
  }

  async run(writer: Writer, callback: () => unknown): Promise<void> {
    const stop = this.visit.addSource(() => true);
    this.#bodies.add(writer.responseReadable);
    this.#running.add(writer);
    // Not at once: the callback must first have the chance to listen for it.
    if (this.#aborted) void Promise.resolve().then(() => writer.abort?.());
    try {
      await callback();
    } catch (thrown) {
      // A pipe into a cancelled stream rejects with nothing.
      if (thrown !== undefined || !writer.aborted) this.visit.fail((this.error ??= asError(thrown, 'A callback')));
      throw thrown;
    } finally {
      // Hono goes on to call the stream's error handler, if it has one, and then `close`.
      intercept(writer, 'close', (proceed) => (this.#running.delete(writer), stop(), proceed()));
    }
  }

  /** A write that nobody reads never returns, and a hang-up does not get through every wrapper of a body. */
  abort(): void {
    this.#aborted = true;
    for (const writer of this.#running) writer.abort?.();
  }
}
