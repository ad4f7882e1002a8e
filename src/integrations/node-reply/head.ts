import type { OutgoingHttpHeader, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { http2StreamOf } from './connection';

/** A Node response, or a framework's own store of headers. */
export interface HeaderStore {
  getHeaders(): Record<string, OutgoingHttpHeader | undefined>;
  setHeader(name: string, value: OutgoingHttpHeader): unknown;
  removeHeader(name: string): unknown;
}

/** Returns a function that puts the headers back as they are now. */
export function saveHeaders(store: HeaderStore): () => void {
  // Lists are copied, since a cookie is added by pushing onto one.
  const saved = new Map(
    Object.entries(store.getHeaders()).map(([name, value]) => [name, Array.isArray(value) ? [...value] : value]),
  );
  return () => {
    const current = store.getHeaders();
    for (const name of new Set([...Object.keys(current), ...saved.keys()])) {
      const value = saved.get(name);
      if (String(current[name]) === String(value)) continue;
      store.removeHeader(name);
      if (value !== undefined) store.setHeader(name, value);
    }
  };
}

/** Returns a function that puts the status and the headers back as they are now. */
export function saveHead(response: ServerResponse): () => void {
  const { statusCode } = response;
  // HTTP/2 has no status message, and warns if it is touched.
  const statusMessage = http2StreamOf(response) ? undefined : { statusMessage: response.statusMessage };
  const restoreHeaders = saveHeaders(response);
  return () => {
    if (response.headersSent) return;
    Object.assign(response, { statusCode }, statusMessage);
    restoreHeaders();
  };
}

/** Does what `writeHead` would do with these arguments, but leaves the head unsent and open to change. */
export function applyHead(response: ServerResponse, [status, second, third]: unknown[]): void {
  response.statusCode = status as number;
  if (typeof second === 'string' && !http2StreamOf(response)) response.statusMessage = second;
  const given = (typeof second === 'string' ? third : (third ?? second)) as OutgoingHttpHeaders | unknown[] | undefined;
  const flat = Array.isArray(given) && !Array.isArray(given[0]) ? given : undefined;
  const pairs = flat
    ? flat.flatMap((name, index) => (index % 2 === 0 ? [[name, flat[index + 1]]] : []))
    : Array.isArray(given)
      ? given
      : Object.entries(given ?? {});
  const named = new Set<string>();
  for (const [name, value] of pairs as [string, string][]) {
    const repeated = named.has(name.toLowerCase());
    named.add(name.toLowerCase());
    response.setHeader(name, repeated ? ([response.getHeader(name), value].flat() as string[]) : value);
  }
}

/** The Content-Length that went out, or `NaN`. One that was passed to `writeHead` is only in the head's text. */
export function sentLengthOf(response: ServerResponse): number {
  const text = (response as { _header?: unknown })._header;
  return Number(response.getHeader('content-length') ?? /^content-length: *(\d+)/im.exec(String(text))?.[1]);
}

export function byteLengthOf(chunk: unknown, encoding: unknown): number {
  if (typeof chunk !== 'string') return (chunk as Uint8Array | null | undefined)?.byteLength ?? 0;
  return Buffer.byteLength(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : undefined);
}
