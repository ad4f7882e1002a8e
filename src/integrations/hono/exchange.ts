import type { Context, Next } from 'hono';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { beforeAssignment } from '../node-reply/intercept';
import type { Layer } from '../request/layer';
import { visitOf } from '../request/mount';
import type { Visit } from '../request/visit';
import { streamOf, type Chunks } from '../web-reply/body';
import { cancelUnsent, drainUnsent } from '../web-reply/discard';
import { Callbacks } from './callbacks';
import { Chain } from './chain';
import { FetchTransport } from './fetch-transport';
import { replaceResponse, responseOf, saveContextHead } from './head';
import { NodeTransport } from './node-transport';
import { warnNotWatched } from './not-watched';
import { setUpOrRefuse } from './refusal';
import { Responses, type StreamedBody } from './responses';
import type { Transport } from './transport';
import { UpgradeTransport } from './upgrade-transport';

/** What @hono/node-server puts in `c.env`. */
interface NodeBindings {
  readonly incoming?: IncomingMessage;
  readonly outgoing?: ServerResponse;
}

/** A `raw` reply is written past Hono. With `none`, Hono's error handler has yet to make one. */
type Reply = 'none' | 'whole' | 'socket' | 'raw' | StreamedBody;

const exchanges = new WeakMap<Visit, Exchange>();

/** Takes one request from `setup` to its reply. All the `requestScope`s that the request passes share it. */
export class Exchange {
  readonly callbacks: Callbacks;
  watchesSocket = false;
  readonly #responses: Responses;
  readonly #chain: Chain;
  readonly #transport: Transport;
  /** Set once the outermost layer has returned. Only a handler that lost a race can still be running. */
  #isOver = false;
  #dropResponse: (() => void) | undefined;

  static of(visit: Visit, context: Context): Exchange {
    if (!exchanges.has(visit)) exchanges.set(visit, new Exchange(visit, context));
    return exchanges.get(visit)!;
  }

  static find(context: Context): Exchange | undefined {
    const visit = visitOf(context);
    return visit && exchanges.get(visit);
  }

  private constructor(
    readonly visit: Visit,
    private readonly context: Context,
  ) {
    this.callbacks = new Callbacks(visit);
    this.#responses = new Responses(context);
    this.#transport = transportFor(visit, this.callbacks, context);
    this.#chain = new Chain(visit, context, (response) => {
      if (this.#isOver) this.#discardLate(response);
      else this.#responses.note(response);
    });
  }

  /** The whole of one layer's middleware. */
  async run(layer: Layer, next: Next): Promise<void> {
    const { visit } = this;
    const isOutermost = layer === visit.layers[0];
    const release = visit.hold();
    let reply: Reply = 'none';
    this.#chain.enter(layer.scope);
    try {
      if (await this.#setUp(layer)) await this.#chain.proceed(next);
      if (!this.#isOver && (isOutermost || layer === visit.committer)) reply = await this.#conclude(release);
    } catch (error) {
      this.#chain.fail(error);
      throw error;
    } finally {
      release();
      if (isOutermost) this.#handOn(reply);
    }
  }

  /** Tells whether the request may go on. */
  async #setUp(layer: Layer): Promise<boolean> {
    const { visit, context } = this;
    const commits = layer === visit.committer;
    if (commits) {
      this.#transport.beginCommit?.(layer);
      this.#saveHead();
    }
    if (layer.mount.setup === undefined) return true;
    try {
      if (await setUpOrRefuse(layer, context, this.#responses, this.#transport)) return false;
    } catch (error) {
      // Hono's error handler runs after this middleware. Its end shows in `finalized`, unless no other handler matched.
      if (context.req.matchedRoutes.length > 1) beforeAssignment(context, 'finalized', visit.addSource());
      throw error;
    }
    if (commits) this.#saveHead();
    return true;
  }

  #saveHead(): void {
    const restorers = [saveContextHead(this.context), this.#transport.saveHeaders?.()];
    this.#dropResponse = () => restorers.forEach((restore) => restore?.());
  }

  /** Finds out what kind of reply there is, and commits one that is whole. Throws if it must not be sent. */
  async #conclude(release: () => void): Promise<Reply> {
    const { visit, context } = this;
    const raw = this.#transport.rawReply?.(responseOf(context));
    const reply = raw ? 'raw' : await this.#examine();
    if (!raw && (reply !== 'whole' || !visit.committer || visit.settled)) return reply;

    release();
    const error = await (raw ?? visit.settle({ good: this.#isGood(context.res.status), canAnswer: () => true }));
    if (error === undefined) return reply;
    this.#dropResponse?.();
    throw error;
  }

  async #examine(): Promise<Reply> {
    const { context } = this;
    const response = responseOf(context);
    if (response === undefined) return 'none';
    const isWhole = this.#responses.note(response) === 'whole';
    if (!this.#responses.isMadeByContext(response) && this.#transport.isUpgrade(response)) return 'socket';

    if (context.req.method !== 'HEAD' && !this.#transport.dropsBodies) {
      const body = await this.#responses.streamedBody();
      if (body === undefined) this.#discardUnread(context.res);
      return body ?? 'whole';
    }
    const body = isWhole ? undefined : streamOf(response);
    if (this.#discardUnread().some((each) => each === body)) {
      // Earlier middleware may yet wrap the body, or set headers because there is one.
      replaceResponse(context, new Response(new ReadableStream({ start: (empty) => empty.close() }), response));
    }
    return 'whole';
  }

  /** Whether the reply tells the client that its request has succeeded, whatever has become of that request since. */
  #isGood(status: number): boolean {
    try {
      return !this.#chain.threw && this.visit.layers.every((layer) => layer.accepts(status));
    } catch (error) {
      this.visit.fail(error);
      return true;
    }
  }

  /** Passes the reply from the outermost layer to the server. */
  #handOn(reply: Reply): void {
    this.#isOver = true;
    if (reply === 'whole') return this.#transport.sendWhole(this.context.res.status);
    if (reply === 'none') {
      this.visit.fail();
      this.#discardUnread();
      return this.#transport.sendWhole(undefined);
    }
    this.#chain.showLastScope();
    if (reply === 'socket') this.#transport.sendSocket(this.watchesSocket);
    else if (reply !== 'raw') this.#sendStream(reply);
  }

  #sendStream(body: StreamedBody): void {
    const { committer } = this.visit;
    const response = this.context.res;
    if (committer && this.#hasUnwatchedCallback(body.source)) warnNotWatched(committer, 'stream');
    const isWatched = this.callbacks.writes(body.source);
    const good = committer !== undefined && this.#isGood(response.status);
    const replacement = this.#transport.sendStream({ ...body, response, isWatched, good });
    if (replacement) replaceResponse(this.context, replacement);
  }

  /** Hono drops a body, for HEAD or for an error reply, without telling its source. Gives the bodies that it found. */
  #discardUnread(sent?: Response): Chunks[] {
    const unread = this.#responses.unread(sent);
    for (const stream of unread) this.#discard(stream);
    this.callbacks.abort();
    return unread;
  }

  #discardLate(response: Response): void {
    if (response === this.context.res || this.#responses.note(response) === 'whole') return;
    const stream = streamOf(response);
    if (stream?.locked === false) this.#discard(stream);
  }

  #discard(stream: Chunks): void {
    if (this.#hasUnwatchedCallback(stream)) void drainUnsent(this.visit, stream);
    else cancelUnsent(this.visit, stream);
  }

  #hasUnwatchedCallback(stream: Chunks): boolean {
    return this.#responses.callbackBodies.has(stream) && !this.callbacks.writes(stream);
  }
}

function transportFor(visit: Visit, callbacks: Callbacks, context: Context): Transport {
  const { incoming, outgoing } = (context.env ?? {}) as NodeBindings;
  if (incoming && typeof outgoing?.writeHead === 'function') {
    return new NodeTransport(visit, callbacks, incoming, outgoing);
  }
  if (incoming?.headers?.upgrade !== undefined && incoming.socket) return new UpgradeTransport(visit, incoming.socket);
  return new FetchTransport(visit, callbacks, context);
}
