import { TenureError } from '../../errors/tenure-error';
import type { Layer, Mount } from '../request/layer';
import { warn } from '../scopes';

const ADVICE = {
  socket: [
    'This runtime does not show when a WebSocket closes, so its scope will fail after hangUpTimeout.',
    'Wrap its events: upgradeWebSocket((c) => watchSocket(c, { onMessage })).',
  ],
  stream: [
    "Hono hides what a stream's callback throws, so a request whose callback fails will still be committed.",
    'Wrap the callback: stream(c, watchStream(c, async (out) => {})).',
  ],
} as const;

const warned = { socket: new WeakSet<Mount>(), stream: new WeakSet<Mount>() };

/** Warns once for each `requestScope`. */
export function warnNotWatched({ mount }: Layer, what: keyof typeof ADVICE): void {
  if (warned[what].has(mount)) return;
  warned[what].add(mount);
  const [problem, fix] = ADVICE[what];
  warn(mount.container, new TenureError('NOT_WATCHED', problem, fix));
}
