// What a framework really cannot show. A limit excuses one law, in the cases that it names, and no more.
import { isFile, isStream, isWhole } from './cases.mjs';

const hangsUp = (c) => c.leaves !== 'never';

export const LIMITS = [
  {
    law: 'closes promptly',
    reason: 'A cancelled web stream does not show when its source has stopped.',
    // `serveStatic` sends a file as one.
    covers: (c) => hangsUp(c) && (c.body === 'web-stream' || (c.server === 'hono-node' && isFile(c))),
  },
  {
    law: 'closes promptly',
    reason: 'workerd passes no hang-up back through an earlier compress(): a write sticks, as without the adapter.',
    covers: (c) =>
      hangsUp(c) && c.server === 'hono-workerd' && c.body === 'callback-stream' && c.compression === 'gzip-before',
  },
  {
    law: 'right outcome',
    reason: 'Bun and workerd take a whole body in one piece, and do not say whether it arrived.',
    covers: (c) => /bun|workerd/.test(c.server) && c.leaves === 'mid-body' && (isWhole(c) || isFile(c)),
  },
  {
    law: 'right outcome',
    reason: 'workerd notices a hang-up only at a write.',
    covers: (c, run) =>
      c.server === 'hono-workerd' &&
      c.leaves === 'before-reply' &&
      !run.first('threw') &&
      (!isStream(c) || c.method === 'HEAD'),
  },
  {
    law: 'commit comes first',
    reason: 'workerd ends a chunked body in good order even when its stream fails, so no stream can cut a connection.',
    covers: (c) =>
      c.server === 'hono-workerd' && isStream(c) && c.method !== 'HEAD' && ['mid-stream', 'disposer'].includes(c.fault),
  },
  {
    law: 'failed commit reaches the error handler',
    reason: 'Fastify runs no error handler for a reply that was hijacked.',
    covers: (c) => c.server === 'fastify' && c.body === 'event-stream',
  },
];
