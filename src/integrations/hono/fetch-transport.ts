import type { Context } from 'hono';
import type { Visit } from '../request/visit';
import { headerOf, streamOf, withBody } from '../web-reply/body';
import { relay } from '../web-reply/relay';
import { runtime } from '../web-reply/runtime';
import { throughNativeStream } from '../web-reply/workerd';
import type { Callbacks } from './callbacks';
import { warnNotWatched } from './not-watched';
import type { StreamedReply, Transport } from './transport';

const SWITCHING_PROTOCOLS = 101;

/** Bun, Deno, workerd and `app.request()`: a `Request` goes in, a `Response` comes out, and nothing more is told. */
export class FetchTransport implements Transport {
  /** Deno aborts the signal after good replies too, and prints a warning if it is read. */
  readonly #signal: AbortSignal | undefined;
  readonly #mayUpgradeOnBun: boolean;
  readonly #onAbort = (): void => this.visit.fail();

  constructor(
    private readonly visit: Visit,
    private readonly callbacks: Callbacks,
    private readonly context: Context,
  ) {
    this.#signal = runtime.Deno ? undefined : context.req.raw.signal;
    this.#mayUpgradeOnBun = runtime.Bun !== undefined && context.req.header('upgrade') !== undefined;
    if (this.#signal?.aborted) visit.fail();
    else this.#signal?.addEventListener('abort', this.#onAbort);
    try {
      // An edge runtime may stop all work once the reply is out or the client has left, unless it is asked to wait.
      context.executionCtx.waitUntil(visit.closed);
    } catch {
      // The getter throws on the runtimes that have no such thing.
    }
  }

  isUpgrade(response: Response): boolean {
    if (response.status === SWITCHING_PROTOCOLS) return true;
    if (!this.#mayUpgradeOnBun || response.status !== 200) return false;
    // Bun's server forgets a request once it has upgraded it.
    type Server = { requestIP?(request: Request): object | null; server?: Server } | undefined;
    const env = this.context.env as Server;
    return (env?.server ?? env)?.requestIP?.(this.context.req.raw) === null;
  }

  /** The scope closes once the runtime has been handed the response. */
  sendWhole(status: number | undefined): void {
    this.#handOn(status);
    this.visit.setWriting(false);
    this.visit.setReply('stalled');
  }

  sendStream({ response, isWatched, isNative, good }: StreamedReply): Response {
    const { visit } = this;
    this.#handOn(response.status);
    // With `commit`, only the end of the body may close the scope as a success.
    if (isWatched && !visit.committer) visit.setWriting(false);
    const length = Number(headerOf(response, 'content-length'));
    const body = relay(visit, {
      stream: streamOf(response)!,
      length,
      settle: visit.committer && (() => visit.settle({ good, canAnswer: () => false })),
      signal: this.#signal,
      onHangUp: () => {
        if (isWatched) visit.setWriting(false);
        this.callbacks.abort();
      },
    });
    const keepsLength = isNative && headerOf(response, 'content-encoding') === undefined;
    return withBody(response, throughNativeStream(visit, body, keepsLength ? length : NaN));
  }

  sendSocket(isWatched: boolean): void {
    this.#handOn(undefined);
    if (isWatched) return;
    warnNotWatched(this.visit.layers[0], 'socket');
    this.visit.setReply('stalled');
  }

  #handOn(status: number | undefined): void {
    this.#signal?.removeEventListener('abort', this.#onAbort);
    if (status !== undefined) this.visit.setStatus(status);
  }
}
