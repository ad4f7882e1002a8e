import { afterThisTask, promiseTurns } from '../request/timing';
import type { Chunks } from './body';
import { runtime } from './runtime';

type Reader = ReadableStreamDefaultReader<Uint8Array>;
type Read = ReturnType<Reader['read']>;

export interface Probed {
  /** To be sent in place of the stream. */
  readonly body: Uint8Array<ArrayBuffer> | Chunks;
  readonly isWhole: boolean;
}

/** workerd hands out a whole body 4 KB at a time. The other runtimes give it in one chunk. */
const MOST_CHUNKS = runtime.WebSocketPair ? 4096 : 1;

/**
 * Finds out whether a body is whole by reading what is there at once, one read at a time. If it is, `asBytes` says
 * whether to give it back as bytes or as a stream.
 */
export async function probe(stream: Chunks, asBytes: boolean): Promise<Probed> {
  const reader = stream.getReader();
  const chunks: Uint8Array[] = [];
  let cancelTimer: (() => void) | undefined;
  // workerd answers no read within a few promise turns. Elsewhere a timer would stall a test whose timers are fake.
  const tick = runtime.WebSocketPair && new Promise<void>((resolve) => (cancelTimer = afterThisTask(resolve)));
  try {
    for (;;) {
      const read = reader.read();
      const result = await Promise.race([read, tick ?? promiseTurns()]).catch(() => undefined);
      if (result?.done) return { body: asBytes ? join(chunks) : replay(chunks), isWhole: true };
      if (!result || chunks.length === MOST_CHUNKS) return { body: resume(reader, chunks, read), isWhole: false };
      chunks.push(result.value);
    }
  } finally {
    cancelTimer?.();
  }
}

function replay(chunks: Uint8Array[]): Chunks {
  return new ReadableStream({
    start(controller) {
      for (const chunk of chunks) controller.enqueue(chunk);
      controller.close();
    },
  });
}

function join(chunks: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.byteLength, 0));
  chunks.reduce((offset, chunk) => (bytes.set(chunk, offset), offset + chunk.byteLength), 0);
  return bytes;
}

function resume(reader: Reader, chunks: Uint8Array[], pending?: Read): Chunks {
  let cancelled = false;
  return new ReadableStream<Uint8Array>(
    {
      start(controller) {
        for (const chunk of chunks) controller.enqueue(chunk);
        reader.closed.catch((error) => controller.error(error));
      },
      async pull(controller) {
        const { done, value } = await (pending ?? reader.read());
        pending = undefined;
        if (cancelled) return;
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => ((cancelled = true), reader.cancel(reason)),
    },
    { highWaterMark: 0 },
  );
}
