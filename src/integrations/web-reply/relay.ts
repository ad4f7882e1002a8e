import type { Visit } from '../request/visit';
import type { Chunks } from './body';

export interface Relayed {
  readonly stream: Chunks;
  /** The Content-Length, or `NaN`. */
  readonly length: number;
  /** For `commit`: closes the scope before the body ends, and gives the error to end it with instead. */
  readonly settle: (() => Promise<Error | undefined>) | undefined;
  /** Aborts when the client leaves. */
  readonly signal: AbortSignal | undefined;
  readonly onHangUp: () => void;
}

/**
 * Gives the body to send in place of a streamed one, and tells the visit how it ends. A fetch-style runtime reports
 * nothing once it has the response, so the only sign is the reading of the body.
 */
export function relay(visit: Visit, { stream, length, settle, signal, onHangUp }: Relayed): Chunks {
  const reader = stream.getReader();
  let abandoned = false;
  let cancelled = false;
  let bytes = 0;
  const abandon = (): void => {
    abandoned = true;
    visit.fail();
    visit.setReply('stalled');
    onHangUp();
  };
  const finish = (): void => {
    signal?.removeEventListener('abort', abandon);
    visit.setReply('sent');
  };
  const fail = (error: unknown): void => {
    visit.fail(error);
    finish();
  };
  // Until the first read, nothing shows that anyone will ever ask for this body.
  visit.setReply('stalled');
  if (signal?.aborted) abandon();
  else signal?.addEventListener('abort', abandon);
  reader.closed.catch(fail);

  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    if (!abandoned) visit.setReply('open');
    // A client that has counted all the bytes takes the reply for whole, so the last of them wait for `settle`.
    const withheld: Uint8Array[] = [];
    for (;;) {
      const { done, value } = await reader.read();
      // Cancelling ends the read, and says nothing of the code that was writing.
      if (cancelled) return;
      if (done) break;
      bytes += value?.byteLength ?? 0;
      if (!settle || !(bytes >= length)) return controller.enqueue(value);
      withheld.push(value);
    }
    const error = await settle?.();
    if (error) throw error;
    if (!cancelled) {
      for (const chunk of withheld) controller.enqueue(chunk);
      controller.close();
    }
    finish();
  }

  return new ReadableStream<Uint8Array>(
    {
      pull: (controller) => pull(controller).catch((error) => (fail(error), controller.error(error))),
      cancel(reason) {
        cancelled = true;
        abandon();
        return reader.cancel(reason);
      },
    },
    { highWaterMark: 0 },
  );
}
