// What the servers and the client agree on.
export const HANG_UP_TIMEOUT = 5000;

/** Without the adapter, with it, and with `commit: true`. */
export const MODES = ['bare', 'scoped', 'commit'];

/** Where compression is mounted, next to the adapter. */
export const COMPRESSIONS = ['plain', 'gzip-before', 'gzip-after'];

export const appName = ({ protocol, compression, mode }) => `${protocol} ${compression} ${mode}`;

export const appsFor = (protocols) =>
  protocols
    .flatMap((protocol) =>
      COMPRESSIONS.flatMap((compression) => MODES.map((mode) => ({ protocol, compression, mode }))),
    )
    .map((app) => ({ ...app, name: appName(app) }));

/** Every handler sets these, and no reply to a failed commit may carry them. */
export const HANDLER_HEADERS = { 'set-cookie': 'order=1', location: '/orders/1', 'x-handler': 'yes' };

/** Every handler's body holds this. */
export const MARK = 'saved:';

export const SIZES = { whole: 2000, large: 200_000, huge: 8_000_000 };

/** Noise, repeating beyond the reach of gzip, so that a compressor passes it on at about the same size. */
export function textOf(length) {
  const letters = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
  let seed = 1;
  const noise = Array.from({ length: 50_000 }, () => letters[(seed = (seed * 48271) % 2147483647) % 64]).join('');
  return MARK.padEnd(length, noise);
}
