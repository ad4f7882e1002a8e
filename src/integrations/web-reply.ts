import type { Visit } from './request/visit';

type Reader = ReadableStreamDefaultReader<Uint8Array>;
type Read = ReturnType<Reader['read']>;

/**
 * Tells the visit how a fetch-style response ends, and gives the response to send in its place. Such a runtime
 * reports nothing once it has the response, so the only sign is the reading of the body.
 */
export async function watchResponse(visit: Visit, request: Request, response: Response): Promise<Response> {
  // Deno aborts the signal after good replies too, and prints a warning if it is read.
  const hangUp = 'Deno' in globalThis ? undefined : request.signal;
  if (response.status >= 500 || hangUp?.aborted) visit.fail();
  if (response.body === null) {
    closeSoon(visit);
    return response;
  }

  // Every body looks like a stream. One that is whole already stays whole, so that it keeps its Content-Length.
  const reader: Reader = response.body.getReader();
  const first = reader.read();
  const second = reader.read();
  // A failure is passed on when its turn comes, if it does.
  first.catch(() => {});
  if (await endsAtOnce(second)) {
    closeSoon(visit);
    return new Response((await first).value ?? new Uint8Array(), response);
  }

  if (request.method !== 'HEAD') return new Response(relay(visit, hangUp, reader, [first, second]), response);
  // Hono would drop this body without telling its source.
  reader.cancel().catch(() => {});
  closeSoon(visit);
  return new Response(null, response);
}

/** For a reply that needs nothing more from the scope: closes it once the runtime has been handed the response. */
export function closeSoon(visit: Visit): void {
  visit.setWriting(false);
  visit.setReply('stalled');
}

function endsAtOnce(read: Read): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 0, false);
    const answer = (ended: boolean): void => {
      clearTimeout(timer);
      resolve(ended);
    };
    read.then(
      ({ done }) => answer(done),
      () => answer(false),
    );
  });
}

function relay(
  visit: Visit,
  hangUp: AbortSignal | undefined,
  reader: Reader,
  begun: Read[],
): ReadableStream<Uint8Array> {
  let abandoned = false;
  const abandon = (): void => {
    abandoned = true;
    visit.fail();
    visit.setReply('stalled');
  };
  const finish = (): void => {
    hangUp?.removeEventListener('abort', abandon);
    visit.setReply('sent');
  };
  // Until the first read, nothing shows that anyone will ever ask for this body.
  visit.setReply('stalled');
  if (hangUp?.aborted) abandon();
  else hangUp?.addEventListener('abort', abandon);

  let cancelled = false;
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        if (!abandoned) visit.setReply('open');
        try {
          const chunk = await (begun.shift() ?? reader.read());
          // Cancelling ends the read, and says nothing of the code that was writing.
          if (cancelled) return;
          if (!chunk.done) return controller.enqueue(chunk.value);
          controller.close();
        } catch (error) {
          visit.fail(error);
          controller.error(error);
        }
        finish();
      },
      cancel(reason) {
        cancelled = true;
        abandon();
        return reader.cancel(reason);
      },
    },
    { highWaterMark: 0 },
  );
}
