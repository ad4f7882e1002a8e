import type { FastifyReply } from 'fastify';
import { whenOver } from './node-reply/connection';
import { saveHeaders } from './node-reply/head';
import { hiddenValue, intercept } from './node-reply/intercept';
import { NodeReply } from './node-reply/reply';
import { isWholeResponse } from './node-reply/sources';
import type { Visit } from './request/visit';

const progressOf = new WeakMap<object, Progress>();

/** How far Fastify has got with one request's reply. */
export class Progress {
  readonly raw: NodeReply;
  /** Whether a payload has reached the `onSend` hooks. */
  sending = false;
  /** Whether an async function has awaited or returned the reply. */
  awaited = false;
  /** The holds of the functions that may await the reply. */
  readonly #releases: (() => void)[] = [];
  readonly #awaiting: (() => void)[] = [];
  #hijacked = false;
  #restoreHeaders: (() => void) | undefined;

  static of(request: object): Progress | undefined {
    return progressOf.get(request);
  }

  static begin(visit: Visit, reply: FastifyReply): Progress {
    if (!progressOf.has(reply.request)) progressOf.set(reply.request, new Progress(visit, reply));
    return progressOf.get(reply.request)!;
  }

  private constructor(
    readonly visit: Visit,
    readonly reply: FastifyReply,
  ) {
    this.raw = NodeReply.of(visit, reply.request.raw, reply.raw);
    intercept(reply, 'hijack', (proceed) => {
      this.#hijacked = true;
      // @fastify/websocket takes the socket, and never writes the response.
      if ((reply.request as { ws?: boolean }).ws) visit.setWriting(false);
      return proceed();
    });
    const then = reply.then.bind(reply);
    reply.then = (fulfilled, rejected) => this.#await(then, fulfilled, rejected);
  }

  /**
   * A reply is a thenable that never settles if the client leaves before it is sent, which strands an async function
   * that returns or awaits it. Such a function gives up this hold, and is waited for like one that uses callbacks.
   */
  releaseIfStranded(release: () => void): void {
    this.#releases.push(release);
  }

  send(payload: unknown): void {
    const { raw, reply } = this;
    if (this.sending) raw.sources.replace();
    this.sending = true;
    this.visit.setWriting(true);
    const isWhole = !raw.sources.watchBody(payload) || isWholeResponse(payload);
    const encoding = reply.getHeader('content-encoding');
    // A later hook may make a stream of a whole payload. Only one that compresses it is known to need no scope.
    raw.isWhole = (piped) => isWhole && (!piped || reply.getHeader('content-encoding') !== encoding);
  }

  closeGate(): void {
    this.raw.closeGate({
      answer: (error) => this.#answer(error),
      isAbandoned: () => this.#hijacked,
      isRaw: () => !this.sending,
      // The reply waits for the handler, so the handler cannot wait for the reply.
      onHeld: () => this.#awaiting.splice(0).forEach((resume) => resume()),
    });
    this.keepHeaders();
  }

  keepHeaders(): void {
    const { reply } = this;
    this.raw.gate!.keepHeaders();
    this.#restoreHeaders = saveHeaders({
      getHeaders: () => reply.getHeaders(),
      setHeader: (name, value) => reply.header(name, value),
      removeHeader: (name) => reply.removeHeader(name),
    });
  }

  #answer(error: Error): void {
    const { reply } = this;
    if (this.#hijacked) return void reply.raw.end();
    this.#restoreHeaders!();
    for (const name of Object.keys(hiddenValue(reply, 'fastify.reply.trailers') ?? {})) reply.removeTrailer(name);
    reply.code(500).send(error);
  }

  #await(then: FastifyReply['then'], fulfilled: () => void, rejected: (error: Error) => void): void {
    const { request, response, gate } = this.raw;
    this.awaited = true;
    let resumed = false;
    const resume = (): void => {
      if (!resumed) fulfilled();
      resumed = true;
    };
    if (gate) this.#awaiting.push(resume);
    const releases = [...this.#releases];
    // Fastify decides within a tick of the response's closing.
    whenOver(request, response, () => setImmediate(() => resumed || releases.forEach((release) => release())));
    then(resume, rejected && ((error) => ((resumed = true), rejected(error))));
  }
}
