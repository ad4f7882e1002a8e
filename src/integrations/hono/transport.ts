import type { Layer } from '../request/layer';
import type { StreamedBody } from './responses';

export interface StreamedReply extends StreamedBody {
  readonly response: Response;
  /** Whether `watchStream` shows the end of the code that writes it. */
  readonly isWatched: boolean;
  /** Whether it tells the client that the request has succeeded. */
  readonly good: boolean;
}

/** Tells a visit what becomes of a response after Hono has returned it. Each kind of server shows that differently. */
export interface Transport {
  /** Set if the server sends only the status and the headers. */
  readonly dropsBodies?: boolean;
  /** Whether the response accepts a WebSocket. */
  isUpgrade(response: Response): boolean;
  /** `status` is absent if Hono's error handler has yet to answer. */
  sendWhole(status: number | undefined): void;
  /** Gives the response to send in its place, if there is one. */
  sendStream(reply: StreamedReply): Response | undefined;
  sendSocket(isWatched: boolean): void;

  // The rest are for a server that lets code reply past Hono.

  /** Called before the `setup` of the layer that commits. */
  beginCommit?(layer: Layer): void;
  /** Called before `setup`. The function that it returns gives a response for Hono if `setup` has replied. */
  watchSetup?(): () => Response | undefined;
  /** Returns a function that drops the headers that have been set since this call. */
  saveHeaders?(): () => void;
  /** If the reply is made past Hono: settles once `commit` no longer holds it, with any error to answer instead. */
  rawReply?(response: Response | undefined): Promise<Error | undefined> | undefined;
}
