import type { Context } from 'hono';
import { intercept } from '../node-reply/intercept';
import {
  headerOf,
  isResponse,
  isStream,
  kindOf,
  mayWrapWholeBody,
  streamOf,
  withBody,
  type BodyKind,
  type Chunks,
} from '../web-reply/body';
import { probe } from '../web-reply/probe';
import { runtime } from '../web-reply/runtime';
import { replaceResponse, responseOf } from './head';

/** The methods of a context that make a response from a body. The others, such as `redirect`, call one of these. */
const MAKERS = ['text', 'json', 'html', 'body', 'newResponse'] as const;

export interface StreamedBody {
  /** The stream that the handler gave, which middleware may have compressed since. */
  readonly source: Chunks;
  /** Whether the runtime made the stream, and so may know its length. */
  readonly isNative: boolean;
}

/**
 * The responses of one request, oldest first. Middleware wraps or compresses the handler's response, and what comes out
 * no longer shows whether the body was whole.
 */
export class Responses {
  /** What the context's methods gave last. `c.html()` may give a promise. */
  lastMade: Response | Promise<Response> | undefined;
  /** The bodies that `stream()`, `streamText()` or `streamSSE()` seem to have made. A callback writes each. */
  readonly callbackBodies = new Set<Chunks>();
  readonly #kinds = new Map<Response, BodyKind>();
  readonly #made = new Set<Response>();

  constructor(private readonly context: Context) {
    for (const name of MAKERS) {
      intercept(context, name, (proceed, args) => {
        const made = proceed(...args) as Response | Promise<Response>;
        const [body] = args;
        if (name === 'newResponse' && args.length === 1 && isStream(body)) this.callbackBodies.add(body);
        if (!('then' in made)) this.#noteMade(made, name === 'json' ? '' : body);
        return (this.lastMade = made);
      });
    }
    this.#followCopies();
  }

  /** To be called before middleware can touch the response. */
  note(response: Response): BodyKind {
    let kind = this.#kinds.get(response);
    if (kind) return kind;
    kind = kindOf(response);
    // Hono's error handler wraps an exception's text. That reply may be with the client by now, so it cannot be probed.
    if (kind !== 'whole' && this.context.error && response.status >= 400 && this.#mayBeWhole(response)) kind = 'whole';
    this.#kinds.set(response, kind);
    return kind;
  }

  isMadeByContext(response: Response): boolean {
    return this.#made.has(response);
  }

  /** Gives nothing if the context's response is whole. It may have to put an equal response in its place. */
  async streamedBody(): Promise<StreamedBody | undefined> {
    const response = this.context.res;
    const origin = this.#originOf(response);
    const kind = this.note(origin);
    if (kind === 'whole' || streamOf(response)!.locked) return undefined;
    const source = streamOf(origin)!;
    const isNative = kind === 'unknown';
    if (source !== streamOf(response) || !this.#mayBeWhole(response)) return { source, isNative };

    const { body, isWhole } = await probe(source, isNative);
    replaceResponse(this.context, withBody(response, body));
    this.#kinds.set(this.context.res, isWhole ? 'whole' : 'stream');
    return isWhole ? undefined : { source: body as Chunks, isNative };
  }

  /** The streamed bodies that nothing reads, other than that of `sent`. */
  unread(sent?: Response): Chunks[] {
    const streamed = [...this.#kinds.keys()].filter((each) => this.note(each) !== 'whole');
    const streams = new Set(streamed.map(streamOf));
    if (sent && streamed.includes(sent)) streams.delete(streamOf(sent));
    // One that only wraps a whole body has no source to stop.
    for (const each of streamed) if (this.note(this.#originOf(each)) === 'whole') streams.delete(streamOf(each));
    return [...streams].filter((stream): stream is Chunks => stream?.locked === false);
  }

  /**
   * Hono copies a response that is put over another, as after `cors()`, or that gets a header late. The copy of a whole
   * body looks like a stream, and on Bun loses its Content-Type and its ranges if it is looked into.
   */
  #followCopies(): void {
    const { context } = this;
    const copying = (original: Response | undefined, makeCopy: () => unknown): void => {
      const isWhole = isResponse(original) && (this.#kinds.get(original) ?? kindOf(original)) === 'whole';
      makeCopy();
      if (isWhole) this.#kinds.set(context.res, 'whole');
    };
    const prototype = Object.getPrototypeOf(context) as Context;
    Object.defineProperty(context, 'res', {
      configurable: true,
      get: () => Reflect.get(prototype, 'res', context),
      set: (response?: Response) => copying(response, () => Reflect.set(prototype, 'res', response, context)),
    });
    intercept(context, 'header', (proceed, args) => copying(responseOf(context), () => proceed(...args)));
  }

  /** The first response with the body that this one carries, as it is or compressed. */
  #originOf(response: Response): Response {
    if (this.note(response) === 'whole') return response;
    const all = [...this.#kinds.keys()];
    const earlier = all.slice(0, all.indexOf(response));
    const firstWith = (stream?: Chunks): Response | undefined => earlier.find((each) => streamOf(each) === stream);
    const carrier = firstWith(streamOf(response)) ?? response;
    if (this.note(carrier) === 'whole' || !isEncoded(response)) return carrier;
    // What was compressed is an earlier body that has a reader, or had. Deno copies a whole body, and leaves it unread.
    const isRead = (each: Response): boolean =>
      streamOf(each)?.locked === true || each.bodyUsed || (runtime.Deno !== undefined && this.note(each) === 'whole');
    const read = earlier.filter((each) => !isEncoded(each) && isRead(each));
    const origins = [...new Set(read.map((each) => firstWith(streamOf(each))!))];
    const isClear = origins.length === 1 || origins.every((each) => this.note(each) === 'whole');
    return (isClear && origins[0]) || carrier;
  }

  #mayBeWhole(response: Response): boolean {
    const stream = streamOf(response)!;
    return !this.callbackBodies.has(stream) && mayWrapWholeBody(stream);
  }

  #noteMade(response: Response, body: unknown): void {
    this.#made.add(response);
    if (body === null || typeof body === 'string' || ArrayBuffer.isView(body)) this.#kinds.set(response, 'whole');
    else this.note(response);
  }
}

function isEncoded(response: Response): boolean {
  return headerOf(response, 'content-encoding') !== undefined;
}
