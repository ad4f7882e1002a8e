import type { Duplex, Readable } from 'node:stream';
import { isAsyncFunction } from '../../errors/names';
import type { Visit } from '../request/visit';
import { hiddenValue, intercept } from './intercept';

/** What Node's own `finished()` uses to watch a web stream without reading it. */
const WEB_STREAM_CLOSED = Symbol.for('nodejs.webstream.isClosedPromise');

const CANCELLATIONS: unknown[] = [
  'ERR_STREAM_PREMATURE_CLOSE',
  'ABORT_ERR',
  'ERR_STREAM_UNABLE_TO_PIPE',
  'ERR_HTTP2_INVALID_STREAM',
];

interface WebStreamState {
  readonly controller?: object;
  readonly closeRequested?: boolean;
}

export function isNodeStream(body: unknown): body is Readable {
  const stream = body as Partial<Readable> | null | undefined;
  return typeof stream?.pipe === 'function' && typeof stream.once === 'function';
}

/** The web stream that a body is, or holds. */
export function webStreamOf(body: unknown): ReadableStream | undefined {
  const stream = Object.prototype.toString.call(body) === '[object Response]' ? (body as Response).body : body;
  return typeof (stream as ReadableStream | null)?.getReader === 'function' ? (stream as ReadableStream) : undefined;
}

/** The streams that make a Node response's body. It tells the visit when each has stopped, and why. */
export class Sources {
  readonly #watched = new WeakSet<object>();
  readonly #piped = new WeakSet<object>();
  readonly #hangUpListeners: (() => void)[] = [];
  #hungUp = false;
  #replaced = false;

  constructor(private readonly visit: Visit) {}

  /** Watches what a handler gave its framework as the body. Returns whether that is a stream. */
  watchBody(body: unknown): boolean {
    const webStream = webStreamOf(body);
    if (webStream) this.#watchWebStream(webStream, isWholeResponse(body));
    else if (isNodeStream(body)) this.#watch(body, 'body');
    return webStream !== undefined || isNodeStream(body);
  }

  /** Watches a stream that is piped into the response. */
  watchPiped(source: Readable): void {
    this.#piped.add(source);
    this.#watch(source, 'piped');
  }

  /** Notes that another reply takes the body's place. Whatever has begun to read that body may go on after the reply. */
  replace(): void {
    this.#replaced = true;
  }

  hangUp(): void {
    this.#hungUp = true;
    for (const listener of this.#hangUpListeners) listener();
  }

  /** One that is made from a generator closes only when the generator has returned. */
  #watch(source: Readable, role: 'body' | 'piped' | 'upstream'): void {
    if (this.#watched.has(source)) return;
    this.#watched.add(source);
    const { visit } = this;
    // For HEAD, Fastify reads the body to its end after the reply has gone.
    const isDrained = (): boolean => !!source.readableFlowing && !this.#piped.has(source);
    const isLeftToReader = (): boolean => this.#replaced && source.readableFlowing !== null;
    const stop = visit.addSource(() => source.destroyed || isDrained() || isLeftToReader());
    let hasUpstream = false;
    // The only sign of what feeds a stream, such as a compressor, comes as the two part.
    source.on('unpipe', (upstream: Readable) => {
      hasUpstream = true;
      this.#watch(upstream, 'upstream');
    });
    const stopAtCall = (names: string[]): void => {
      for (const name of names) intercept(source, name, (proceed, args) => (stop(), proceed(...args)));
    };
    const onClose = (): void => {
      const { errored, readableEnded } = source;
      const failed = Boolean(errored) && !isCancellation(errored);
      // A handler may send something else in place of a stream of its own that gave nothing.
      if (failed && (role === 'body' || source.readableDidRead)) visit.fail(errored);
      else if (failed) this.#failWithReply(errored);
      if (role === 'body' || (role === 'piped' && !readableEnded)) visit.setWriting(false);
      const isFedByHand = role !== 'body' && !hasUpstream && (source as Duplex).writableEnded === false;
      if (failed || readableEnded) stop();
      else if (isFedByHand) stopAtCall(['end', 'destroy']);
      else if (isAwaitingRead(source)) stopAtCall(['push', 'destroy']);
      else if (!wrapsWebStream(source)) stop();
    };
    if (source.readableEnded) stop();
    if (source.closed) onClose();
    else source.once('end', stop).once('close', onClose);
  }

  #failWithReply(error: unknown): void {
    if (this.#hungUp) this.visit.fail(error);
    else this.#hangUpListeners.push(() => this.visit.fail(error));
  }

  /** A web stream that is cancelled does not show when its source stops, so that one is left to `hangUpTimeout`. */
  #watchWebStream(stream: ReadableStream, whole: boolean): void {
    if (this.#watched.has(stream)) return;
    this.#watched.add(stream);
    const { visit } = this;
    const stopSource = visit.addSource(() => this.#replaced && stream.locked);
    const stop = (): void => {
      visit.setWriting(false);
      stopSource();
    };
    const stopIfAllWritten = (): void => {
      const { controller } = hiddenValue<WebStreamState>(stream, 'kState') ?? {};
      if (whole || hiddenValue<WebStreamState>(controller, 'kState')?.closeRequested) stop();
    };
    if (this.#hungUp) stopIfAllWritten();
    else this.#hangUpListeners.push(stopIfAllWritten);
    const closed = (stream as { [WEB_STREAM_CLOSED]?: { promise: Promise<void> } })[WEB_STREAM_CLOSED];
    closed?.promise.then(
      () => this.#hungUp || stop(),
      (error) => {
        visit.fail(error);
        stop();
      },
    );
  }
}

/** Node closes a stream without waiting for its async `read`. */
function isAwaitingRead(source: Readable): boolean {
  const { _read, _readableState } = source as { _read?: unknown; _readableState?: { reading?: boolean } };
  return isAsyncFunction(_read) && _readableState?.reading === true;
}

/** One from `Readable.fromWeb` closes when it has cancelled its web stream, whose source may still be running. */
function wrapsWebStream(source: Readable): boolean {
  return Object.hasOwn(source, '_read') && String(Reflect.get(source, '_read')).includes('PromisePrototypeThen');
}

/** Whether it is a `Response` that Node made from a string, bytes or a blob. */
export function isWholeResponse(body: unknown): boolean {
  if (Object.prototype.toString.call(body) !== '[object Response]') return false;
  return Boolean(hiddenValue<{ body?: { source?: unknown } }>(body as object, 'state')?.body?.source);
}

/** The errors that Node gives a stream whose reader has gone. They are not the stream's own. */
export function isCancellation(error: unknown): boolean {
  const code = (error as { code?: unknown } | null)?.code;
  return CANCELLATIONS.includes(code);
}
