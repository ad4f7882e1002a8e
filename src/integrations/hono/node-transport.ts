import type { IncomingMessage, ServerResponse } from 'node:http';
import { TenureError } from '../../errors/tenure-error';
import { cutOff, whenOver } from '../node-reply/connection';
import { saveHeaders } from '../node-reply/head';
import { intercept } from '../node-reply/intercept';
import { watchForRefusal } from '../node-reply/refusal';
import { NodeReply } from '../node-reply/reply';
import type { Layer } from '../request/layer';
import type { Visit } from '../request/visit';
import { headerOf } from '../web-reply/body';
import type { Callbacks } from './callbacks';
import type { StreamedReply, Transport } from './transport';

/** Tells @hono/node-server to leave the Node response alone. */
const ALREADY_SENT = 'x-hono-already-sent';

/** Under @hono/node-server the Node response shows everything, so no body is touched. */
export class NodeTransport implements Transport {
  readonly #reply: NodeReply;
  readonly #sentEarlier: boolean;
  #inHandler = true;
  /** Set while the middleware waits for a reply that the handler has ended itself. */
  #resume: ((error?: Error) => void) | undefined;

  constructor(
    private readonly visit: Visit,
    private readonly callbacks: Callbacks,
    incoming: IncomingMessage,
    private readonly outgoing: ServerResponse,
  ) {
    this.#reply = NodeReply.of(visit, incoming, outgoing);
    this.#sentEarlier = outgoing.headersSent;
    whenOver(incoming, outgoing, (cut) => cut && callbacks.abort());
  }

  isUpgrade(): boolean {
    return false;
  }

  sendWhole(): void {
    this.visit.setWriting(false);
  }

  sendStream({ source, isWatched, good }: StreamedReply): undefined {
    const { visit, outgoing, callbacks } = this;
    if (!isWatched) return void this.#reply.sources.watchBody(source);
    visit.setWriting(false);
    if (!good || !visit.committer) return;
    // Hono ends the body as if all were well when the callback throws.
    intercept(outgoing, 'end', (proceed, args) =>
      callbacks.error ? (cutOff(outgoing, callbacks.error), outgoing) : proceed(...args),
    );
  }

  sendSocket(): void {}

  beginCommit(layer: Layer): void {
    const afterEnd = postponeCleanUp(this.outgoing, () => this.#reply.gate!.holding);
    this.#reply.closeGate({
      isRaw: () => this.#inHandler,
      onPassed: () => (afterEnd(), this.#resume?.()),
      answer: (error) => {
        if (this.#resume) return this.#resume(error);
        // Hono's error handler is out of reach: the handler waits for its reply to finish, or Hono is done.
        if (error instanceof TenureError && error.code === 'DISPOSAL_FAILED') void layer.report(error);
        if (this.#inHandler) this.outgoing.end('Internal Server Error');
        else cutOff(this.outgoing, error);
      },
    });
  }

  watchSetup(): () => Response | undefined {
    const isRefused = watchForRefusal(this.#reply, this.outgoing, []);
    return () => {
      if (!isRefused()) return undefined;
      const response = new Response(null, { headers: { [ALREADY_SENT]: 'true' } });
      // The server heeds the header only in a response whose body has been asked for.
      void response.body;
      return response;
    };
  }

  saveHeaders(): () => void {
    this.#reply.gate?.keepHeaders();
    const restore = saveHeaders(this.outgoing);
    return () => void (this.outgoing.headersSent || restore());
  }

  rawReply(response: Response | undefined): Promise<Error | undefined> | undefined {
    this.#inHandler = false;
    if (this.#reply.gate?.holding) return new Promise((resolve) => (this.#resume = resolve));
    const isRaw =
      (this.outgoing.headersSent && !this.#sentEarlier) ||
      (response !== undefined && headerOf(response, ALREADY_SENT) !== undefined);
    return isRaw ? Promise.resolve(undefined) : undefined;
  }
}

/**
 * Soon after it has called `end`, the server destroys an HTTP/2 stream whose request body is unread. That must wait
 * while the gate holds the call. Returns the function that lets it happen.
 */
function postponeCleanUp(outgoing: ServerResponse, isHeld: () => boolean): () => void {
  const hooks = outgoing as unknown as Record<symbol, () => void>;
  const symbol = Object.getOwnPropertySymbols(outgoing).find((each) => each.description === 'outgoingEnded');
  let postponed: (() => void) | undefined;
  if (symbol) {
    const cleanUp = hooks[symbol];
    hooks[symbol] = () => (isHeld() ? void (postponed = cleanUp) : cleanUp());
  }
  return () => postponed?.();
}
