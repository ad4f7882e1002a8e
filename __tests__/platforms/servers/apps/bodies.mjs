// The bodies that handlers send, for any runtime.
import { SIZES, textOf } from './constants.mjs';

const texts = {};

/** A body that the client is to leave in the middle of must not fit in the connection's buffers. */
const sizeOf = ({ body, leaves }) => (leaves === 'mid-body' ? 'huge' : body === 'whole' ? 'whole' : 'large');

export const wholeText = (trial) => (texts[sizeOf(trial)] ??= textOf(SIZES[sizeOf(trial)]));
export const fileName = (trial) => `${sizeOf(trial)}.txt`;

export function statusOf({ fault, body, method }) {
  if (fault.startsWith('status-')) return Number(fault.slice('status-'.length));
  return body === 'none' ? 204 : method === 'POST' ? 201 : 200;
}

// Enough to make a compressor send something.
const FIRST_CHUNK = textOf(70_000);

/** Gives a function that makes a stream's next chunk, using the scope, and gives `undefined` at the end. */
export function chunkMaker(trial, work = (wait) => trial.work('the stream', wait)) {
  // After a hang-up it keeps writing for a while, since some servers notice only then.
  const count = trial.leaves === 'never' ? 3 : 12;
  let made = 0;
  return async () => {
    if (made++ === 0) {
      trial.use('the stream');
      return FIRST_CHUNK;
    }
    // The rest waits for the client, so a reply that is buffered whole never arrives.
    await work(made === 2 && trial.method !== 'HEAD' ? () => trial.awaitClient() : undefined);
    if (trial.fault === 'mid-stream') throw trial.error();
    if (made > count) return undefined;
    return trial.leaves === 'never' ? `chunk ${made}` : FIRST_CHUNK;
  };
}

/** For `Readable.from`, which closes only once the generator has cleaned up. */
export async function* generate(trial) {
  const next = chunkMaker(trial);
  try {
    for (let chunk; (chunk = await next());) yield Buffer.from(chunk);
  } finally {
    await trial.work("the stream's clean-up");
  }
}

/** A bare web stream: cancelling it does not wait for a `pull` that is under way. */
export function webStream(trial) {
  const next = chunkMaker(trial);
  let cancelled = false;
  return new ReadableStream({
    async pull(controller) {
      const chunk = await next();
      if (cancelled) return;
      if (chunk) controller.enqueue(new TextEncoder().encode(chunk));
      else controller.close();
    },
    cancel: () => void (cancelled = true),
  });
}

/** Writes chunk after chunk, until the end or until `stopped`. */
export async function writeChunks(trial, write, stopped, next = chunkMaker(trial)) {
  for (let chunk; !stopped() && (chunk = await next()) && !stopped();) await write(chunk);
}

export const asEvent = (chunk) => `data: ${chunk}\n\n`;
