import type { Visit } from '../request/visit';
import type { Chunks } from './body';
import { runtime } from './runtime';

/**
 * When a client leaves, workerd may just stop reading a script's stream. A write to one of its own streams fails
 * instead, so there the body is passed through one. Only such a stream can have a `length`, too.
 */
export function throughNativeStream(visit: Visit, body: Chunks, length: number): Chunks {
  const { FixedLengthStream, IdentityTransformStream } = runtime;
  if (!FixedLengthStream || !IdentityTransformStream) return body;
  const { readable, writable } = length >= 0 ? new FixedLengthStream(length) : new IdentityTransformStream();
  const reader = body.getReader();
  const writer = writable.getWriter();
  async function pump(): Promise<void> {
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      // Behind earlier middleware's wrapper, even this write may never return.
      visit.setReply('stalled');
      await writer.write(read.value);
    }
    await writer.close();
  }
  pump().catch((error) => Promise.allSettled([reader.cancel(error), writer.abort(error)]));
  return readable;
}
