// The table: every server, crossed with every way that a request can go, less the rows that mean nothing.
import { COMPRESSIONS } from './apps/constants.mjs';

const WHOLE = ['none', 'whole', 'large'];
const FILES = ['file', 'range'];
const STREAMS = ['node-stream', 'web-stream', 'callback-stream', 'event-stream'];

export const isWhole = ({ body }) => WHOLE.includes(body);
export const isFile = ({ body }) => FILES.includes(body);
export const isStream = ({ body }) => STREAMS.includes(body);
export const isHuge = ({ body, leaves }) => leaves === 'mid-body' && ['large', 'file'].includes(body);

// Express and Koa never see an upgrade. Express, Hono's helpers and Bun answer a Range by themselves.
const EXPRESS = { protocols: ['h1'], lacks: ['callback-stream', 'socket'] };
const KOA = { protocols: ['h1', 'h2'], lacks: ['range', 'callback-stream', 'socket'] };

/** `lacks` lists the bodies that a server has no way to send. */
export const SERVERS = {
  express4: EXPRESS,
  express5: EXPRESS,
  fastify: { protocols: ['h1', 'h2'], lacks: ['range', 'callback-stream'] },
  koa2: { ...KOA, lacks: [...KOA.lacks, 'web-stream'] },
  koa3: KOA,
  'hono-node': { protocols: ['h1', 'h2'], lacks: ['node-stream'] },
  'hono-bun': { protocols: ['h1'], lacks: ['node-stream'] },
  'hono-workerd': { protocols: ['h1'], lacks: ['node-stream', ...FILES] },
};

const COLUMNS = {
  method: ['GET', 'HEAD', 'POST'],
  body: [...WHOLE, ...FILES, ...STREAMS, 'socket'],
  compression: COMPRESSIONS,
  leaves: ['never', 'before-reply', 'mid-body'],
  fault: ['no-fault', 'setup', 'before-reply', 'after-reply', 'mid-stream', 'disposer', 'status-404', 'status-503'],
};

const oneOf = (value, ...values) => values.includes(value);

/** Each says of a row that it cannot happen, or that it only repeats another. */
const LEFT_OUT = [
  // No body is made.
  (c) => oneOf(c.fault, 'setup', 'before-reply') && (!oneOf(c.body, 'whole', 'socket') || c.leaves === 'mid-body'),
  // There is no middle to leave, or to fail, in.
  (c) => c.leaves === 'mid-body' && (c.method === 'HEAD' || oneOf(c.body, 'none', 'whole', 'range')),
  (c) => c.fault === 'mid-stream' && (!isStream(c) || c.leaves === 'before-reply'),
  // Koa and Hono send an error reply instead, which is small.
  (c) => c.leaves === 'mid-body' && c.fault === 'after-reply' && c.server !== 'fastify',
  // A status is judged alike for all whole bodies and for all streams, and a hang-up fails the request anyway.
  (c) => c.fault.startsWith('status') && (c.leaves !== 'never' || !oneOf(c.body, 'whole', 'node-stream', 'web-stream')),
  // An upgrade is a GET over HTTP/1.1, and its handler sends no reply of its own.
  (c) => c.body === 'socket' && (c.method !== 'GET' || c.protocol === 'h2' || c.fault === 'after-reply'),
  (c) => c.body === 'range' && (c.method !== 'GET' || c.leaves !== 'never'),
  // Express would write its error reply into a response that is still being piped.
  (c) => c.server.startsWith('express') && c.fault === 'after-reply' && !isWhole(c) && c.body !== 'event-stream',
  // Koa takes a HEAD over HTTP/2 for a client that has left: Koa 2 never answers one, and Koa 3 not after an error.
  (c) =>
    c.protocol === 'h2' &&
    c.method === 'HEAD' &&
    (c.server === 'koa2' || (c.server === 'koa3' && !/^(no-fault|status)/.test(c.fault))),
  // `serveStatic` passes a POST on.
  (c) => c.server === 'hono-node' && c.body === 'file' && c.method === 'POST',
  // koa-compress takes a web stream for JSON.
  (c) => c.server === 'koa3' && c.body === 'web-stream' && c.compression !== 'plain',
  // These rows send megabytes each, so one of a kind is enough.
  (c) => isHuge(c) && (c.method !== 'GET' || c.fault !== 'no-fault'),
];

export function casesOf(server) {
  const { protocols, lacks } = SERVERS[server];
  let rows = protocols.map((protocol) => ({ server, protocol }));
  for (const [column, values] of Object.entries(COLUMNS))
    rows = rows.flatMap((row) => values.map((value) => ({ ...row, [column]: value })));
  return rows.filter((row) => !lacks.includes(row.body) && !LEFT_OUT.some((rule) => rule(row)));
}

/** Each word of a name belongs to one column, so that a filter can be a few of them in any order. */
export function nameOf({ server, protocol, method, body, compression, leaves, fault }) {
  const trouble = /^(no-fault|status)/.test(fault) ? fault : `throws-${fault}`;
  return [server, protocol, method, body, compression, `leaves-${leaves}`, trouble].join(' ');
}
