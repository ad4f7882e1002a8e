import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { Visit } from '../request/visit';
import { cutOff, isGone } from './connection';
import { applyHead, byteLengthOf, saveHead } from './head';
import type { Method } from './intercept';

/** What a gate needs to know from the framework's adapter. */
export interface GateHooks {
  /** Has the framework's error handling answer in place of the reply, whose status and headers are already undone. */
  answer(error: Error): void;
  /** Whether the body that is being written was whole when the handler gave it. */
  isWhole?(): boolean;
  /** Called before the gate asks the visit whether the reply is a good one. */
  beforeVerdict?(): void;
  /** Whether the handler writes to the response itself, and so may be waiting for it to finish. */
  isRaw?(): boolean;
  /** Whether the framework has let go of the response, so that `answer` cannot reach its error handling. */
  isAbandoned?(): boolean;
  /** Called when the end of the reply starts to wait, and when it has been let through. */
  onHeld?(): void;
  onPassed?(): void;
}

const SENT_FLAGS = ['headersSent', 'writableEnded'] as const;

/**
 * For `commit`: keeps back whatever would complete a Node response, until the visit has settled. That is the call of
 * `end`, the chunk that fills a Content-Length, and the head of a reply that has no body. All else goes straight out.
 */
export class Gate {
  #state: 'watching' | 'holding' | 'open' = 'watching';
  /** The calls that are kept back. */
  #queue: (() => unknown)[] = [];
  /** The call of `writeHead` is put off until there is a body to send, so that an error can still replace it. */
  #headPending = false;
  /** Set once the head has gone out: whether it told the client of success. */
  #begunGood: boolean | undefined;
  #bytes = 0;
  #owesDrain = false;
  #restoreHead: () => void;
  readonly #piped = new Set<Readable>();
  readonly #listenersAtStart: number;

  constructor(
    private readonly visit: Visit,
    private readonly request: IncomingMessage,
    private readonly response: ServerResponse,
    private readonly hooks: GateHooks,
  ) {
    this.#restoreHead = saveHead(response);
    this.#listenersAtStart = response.listenerCount('finish');
    if (response.headersSent) this.begin();
    response.on('pipe', (source) => this.#piped.add(source)).on('unpipe', (source) => this.#piped.delete(source));
  }

  get holding(): boolean {
    return this.#state === 'holding';
  }

  /** The headers that are set now stay on an error reply. */
  keepHeaders(): void {
    this.#restoreHead = saveHead(this.response);
  }

  /** Takes away the handler's status and headers, for an error reply. */
  undoHead(): void {
    this.#restoreHead();
    this.response.statusCode = 500;
  }

  /** Notes that the head is about to go out. */
  begin(): void {
    if (this.#state !== 'watching') return;
    this.#begunGood ??= this.#isGood();
    this.#writePendingHead();
  }

  writeHead(proceed: Method, args: unknown[]): unknown {
    if (this.holding) return this.response;
    if (this.#isOpen() || this.#begunGood !== undefined || !isFinalStatus(args[0])) return proceed(...args);
    applyHead(this.response, args);
    this.#putOffHead();
    return this.response;
  }

  flushHeaders(proceed: Method): unknown {
    if (this.#isOpen()) return proceed();
    if (this.holding || this.#queue.length > 0 || this.#hasNoBody() || this.#length() === 0) return this.#putOffHead();
    this.begin();
    return proceed();
  }

  write(proceed: Method, args: unknown[]): unknown {
    const [chunk, encoding] = args;
    if (this.#isOpen() || !isChunk(chunk)) return proceed(...args);
    if (this.holding || this.hooks.isWhole?.()) {
      this.#queue.push(() => proceed(...args));
      this.#hold(false);
      this.#owesDrain = true;
      return false;
    }
    this.#bytes += byteLengthOf(chunk, encoding);
    if (!this.#hasNoBody() && !(this.#bytes >= this.#length())) {
      this.begin();
      return proceed(...args);
    }
    // The writer is told at once that this is written, since it may wait for that before it calls `end`.
    const copy = typeof chunk === 'string' ? chunk : new Uint8Array(chunk);
    if (!this.#hasNoBody()) this.#queue.push(() => proceed(copy, typeof encoding === 'string' ? encoding : undefined));
    this.#putOffHead();
    void Promise.resolve().then(() => callbackIn(args)?.());
    return true;
  }

  end(proceed: Method, args: unknown[]): unknown {
    const isValid = (!args[0] || isChunk(args[0]) || args[0] === callbackIn(args)) && isFinalStatus(this.#status);
    if (this.#isOpen() || !(isValid || this.holding)) return proceed(...args);
    this.#queue.push(() => proceed(...args));
    // Each pipe adds one listener of its own.
    const isAwaited = this.response.listenerCount('finish') - this.#piped.size > this.#listenersAtStart;
    this.#hold(this.hooks.isRaw?.() === true && (isAwaited || callbackIn(args) !== undefined));
    return this.response;
  }

  get #status(): number {
    return this.response.statusCode;
  }

  #isGood(): boolean {
    this.hooks.beforeVerdict?.();
    return this.visit.isGood(this.#status);
  }

  /** An adapter may have settled before the framework began to write. And nothing is kept from a client that has gone. */
  #isOpen(): boolean {
    if (this.#state === 'watching' && (this.visit.settled || isGone(this.request, this.response))) this.#open();
    return this.#state === 'open';
  }

  #hold(ignoresHolds: boolean): void {
    if (this.holding) return;
    this.#state = 'holding';
    const isGood = this.#isGood();
    const good = this.#begunGood ?? isGood;
    // Without the gate, nothing could change the head from here on.
    const restoreHead = saveHead(this.response);
    for (const flag of SENT_FLAGS) this.#pretend(flag);
    const canAnswer = (): boolean =>
      this.#begunGood === undefined && !isGone(this.request, this.response) && !this.hooks.isAbandoned?.();
    this.visit
      .settle({ good, canAnswer, ignoresHolds })
      .then((error) => {
        this.#stopPretending();
        if (error === undefined || isGone(this.request, this.response)) this.#pass(restoreHead);
        else this.#refuse(error);
      })
      .catch((error: Error) => cutOff(this.response, error));
    this.hooks.onHeld?.();
  }

  #pass(restoreHead: () => void): void {
    restoreHead();
    this.#open();
    if (this.#owesDrain && !this.response.writableNeedDrain) this.response.emit('drain');
    this.hooks.onPassed?.();
  }

  #open(): void {
    this.#state = 'open';
    this.#writePendingHead();
    for (const call of this.#queue.splice(0)) call();
  }

  #refuse(error: Error): void {
    this.#state = 'open';
    this.#queue = [];
    if (this.response.headersSent || this.#begunGood !== undefined) {
      cutOff(this.response, error);
      return this.hooks.onPassed?.();
    }
    for (const source of this.#piped) source.unpipe(this.response);
    this.undoHead();
    this.hooks.answer(error);
  }

  #putOffHead(): void {
    if (this.#begunGood !== undefined) return;
    this.#headPending = true;
    this.#pretend('headersSent');
  }

  #writePendingHead(): void {
    if (!this.#headPending) return;
    this.#headPending = false;
    this.#stopPretending();
    this.response.writeHead(this.#status);
  }

  /** Frameworks read these flags to learn whether the handler has replied. */
  #pretend(flag: (typeof SENT_FLAGS)[number]): void {
    Object.defineProperty(this.response, flag, { configurable: true, value: true });
  }

  #stopPretending(): void {
    for (const flag of SENT_FLAGS) Reflect.deleteProperty(this.response, flag);
  }

  #hasNoBody(): boolean {
    return this.request.method === 'HEAD' || this.#status === 204 || this.#status === 304;
  }

  /** `NaN` if the body has no declared length. */
  #length(): number {
    return Number(this.response.getHeader('content-length'));
  }
}

/** Node throws for a bad chunk or status. The gate lets such a call through, so that it throws in the handler. */
function isChunk(chunk: unknown): chunk is string | Uint8Array {
  return typeof chunk === 'string' || ArrayBuffer.isView(chunk);
}

function isFinalStatus(status: unknown): boolean {
  return Number(status) >= 200 && Number(status) <= 999;
}

function callbackIn(args: unknown[]): (() => void) | undefined {
  return args.find((arg) => typeof arg === 'function') as (() => void) | undefined;
}
