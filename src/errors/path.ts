import { nameOf } from './names';

/** One key on the way from what was asked for down to a problem. */
export interface PathNode {
  readonly key: unknown;
  readonly lifetime: string;
  readonly registration?: { readonly in?: string };
}

const ENDS_SHOWN = 6;

/** Draws a path as a tree, with the middle of a long one left out. */
export function drawPath(trail: readonly PathNode[]): string {
  const hidden = trail.length - 2 * ENDS_SHOWN;
  const shown =
    hidden > 1
      ? [...trail.slice(0, ENDS_SHOWN), { key: `(${hidden} more)`, lifetime: '' }, ...trail.slice(-ENDS_SHOWN)]
      : trail;
  const labels = shown.map(({ key }, depth) => (depth ? `${'   '.repeat(depth - 1)}└─ ` : '') + nameOf(key));
  const width = Math.max(...labels.map((label) => label.length));
  return labels.map((label, row) => `  ${label.padEnd(width)}  ${shown[row].lifetime}`.trimEnd()).join('\n');
}
