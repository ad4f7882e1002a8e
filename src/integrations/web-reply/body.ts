import { hiddenValue } from '../node-reply/intercept';
import { runtime } from './runtime';

export type Chunks = ReadableStream<Uint8Array>;

/** A `whole` body exists in full, or is absent. Where a runtime does not say which it is, it is `unknown`. */
export type BodyKind = 'whole' | 'stream' | 'unknown';

export function isResponse(value: unknown): value is Response {
  return Object.prototype.toString.call(value) === '[object Response]';
}

export function isStream(body: unknown): body is Chunks {
  return typeof (body as Chunks | null | undefined)?.getReader === 'function';
}

/** The status, body and headers that @hono/node-server's own `Response` keeps, until its `body` is asked for. */
function lightParts(response: Response): unknown[] | undefined {
  return hiddenValue(response, 'cache');
}

/** Asking that kind of `Response` for its `headers` would make the server add a Content-Type. */
function headersOf(response: Response): ResponseInit['headers'] {
  const light = lightParts(response);
  return light ? (light[2] as ResponseInit['headers']) : response.headers;
}

export function headerOf(response: Response, name: string): string | undefined {
  const headers = headersOf(response);
  return (headers instanceof Headers ? headers : new Headers(headers)).get(name) ?? undefined;
}

export function withBody(response: Response, body: Chunks | Uint8Array<ArrayBuffer>): Response {
  return new Response(
    body,
    lightParts(response) ? { status: response.status, headers: headersOf(response) } : response,
  );
}

/** For a response that is not whole, or that has been replaced: asking for a whole body changes how it is sent. */
export function streamOf(response: Response): Chunks | undefined {
  const body = lightParts(response)?.[1];
  return isStream(body) ? body : (response.body ?? undefined);
}

/** Every `body` looks like a stream, so this asks each runtime in its own way, and reads nothing. */
export function kindOf(response: Response): BodyKind {
  const light = lightParts(response);
  if (light) return isStream(light[1]) ? 'stream' : 'whole';
  if (runtime.Bun) return /^ {2}ReadableStream/m.test(runtime.Bun.inspect(response)) ? 'stream' : 'whole';
  type Inner = { body?: { source: unknown } | null } | null;
  const inner = hiddenValue<Inner>(response, runtime.Deno ? 'response' : 'state');
  if (inner !== undefined) return inner?.body?.source === null ? 'stream' : 'whole';
  if (response.body === null) return 'whole';
  const native = hiddenValue<Response>(response, 'responseCache');
  if (native) return kindOf(native);
  return mayWrapWholeBody(response.body) ? 'unknown' : 'stream';
}

/** Whether the stream could be the `body` of a whole response. Except on Bun, that is always a byte stream. */
export function mayWrapWholeBody(stream: Chunks): boolean {
  try {
    if (!runtime.Bun) stream.getReader({ mode: 'byob' }).releaseLock();
    return true;
  } catch {
    return false;
  }
}
