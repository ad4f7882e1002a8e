import { WARNINGS } from '../errors/flags';

/** Where a call was made, as a raw stack trace. `inspect/position.ts` reads a file and line from it. */
export interface Site {
  readonly stack: string | undefined;
  /** How many frames come before the caller's. A count holds in a bundle too, where file names tell nothing. */
  readonly depth: number;
}

const REQUEST = /* @__PURE__ */ Symbol.for('tenure.sites');

/** Global, because the command may be another installed copy of the package than the one that a module loads. */
const request = WARNINGS
  ? ((globalThis as { [REQUEST]?: { made: boolean } })[REQUEST] ??= { made: false })
  : { made: false };

let given: Site | undefined;

/** Turns capturing on for every container and decorator, as the `tenure` command does. */
export function requestSites(): void {
  request.made = true;
}

/**
 * The site of the user's call, if `debug` or the command wants it. `depth` counts this package's functions between
 * the user's code and this one: 1 in a function that the user calls.
 */
export function captureSite(debug: boolean, depth: number): Site | undefined {
  if (!debug && !request.made) return undefined;
  return given ?? { stack: new Error().stack, depth: depth + 1 };
}

/** Gives a site that was captured earlier to whatever `register` registers. */
export function withSite(site: Site | undefined, register: () => void): void {
  const outer = given;
  given = site;
  try {
    register();
  } finally {
    given = outer;
  }
}
