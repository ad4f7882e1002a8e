import type { Container } from '../container';
import { kindOf } from '../errors/names';
import { suggest } from '../errors/suggest';
import { findOwner } from '../inspect/inside';
import { Failure } from './failure';
import { failureOf, load } from './load';

type Exports = Map<string, unknown>;

/** The container that a module exports, or that its exported function returns. */
export async function containerFrom(path: string, wanted: string | undefined): Promise<Container> {
  const exports = exportsOf(await load(path));
  const name = wanted ?? chooseExport(path, exports);
  if (!exports.has(name)) {
    throw new Failure(`${path} has no export "${name}".`, suggest(name, exports.keys()) + listOf(exports));
  }
  const subject = `${name === 'default' ? 'default export' : `export "${name}"`} of ${path}`;
  const exported = exports.get(name);
  const isFunction = typeof exported === 'function';
  let found: unknown;
  try {
    found = await (isFunction ? (exported as () => unknown)() : exported);
  } catch (error) {
    throw failureOf(
      `${isFunction ? 'Calling' : 'Awaiting'} the ${subject}${isFunction ? ' with no arguments' : ''}`,
      error,
    );
  }
  if (isContainer(found)) return found;
  throw new Failure(
    `The ${subject} ${isFunction ? 'returned' : 'is'} ${findOwner(found) ? 'a scope' : kindOf(found)}, not a container.`,
    `Export a container, or a function that returns one. ${listOf(exports)}`,
  );
}

/** Not `instanceof`: the module may have loaded another copy of the package than this command did. */
function isContainer(thing: unknown): thing is Container {
  return findOwner(thing)?.isContainer === true;
}

/** `import` gives all of `module.exports` as the default export, and only the names that Node could guess. */
function exportsOf({ default: whole, 'module.exports': _, ...named }: Record<string, unknown>): Exports {
  const isPlain = typeof whole === 'object' && whole !== null && Object.getPrototypeOf(whole) === Object.prototype;
  const { __esModule, ...all } = { ...(isPlain ? whole : { default: whole }), ...named } as Record<string, unknown>;
  return new Map(Object.entries(all).filter(([name, value]) => name !== 'default' || value !== undefined));
}

/** A function is called unasked only where there is little doubt that it is meant: another might start a server. */
function chooseExport(path: string, exports: Exports): string {
  const names = [...exports.keys()];
  const containers = names.filter((name) => isContainer(exports.get(name)));
  const candidates = [
    containers.filter((name) => name === 'default'),
    containers,
    names.filter((name) => name === 'default'),
    names.filter((name) => /^(container|(create|build|make)Container)$/.test(name)),
    names.length === 1 ? names : [],
  ].find((list) => list.length > 0);
  if (candidates?.length === 1) return candidates[0];
  if (candidates) {
    throw new Failure(
      `${path} exports several containers: ${candidates.join(', ')}.`,
      'Choose one with --export <name>.',
    );
  }
  throw new Failure(`${path} exports no container.`, `Export one, or a function that returns one. ${listOf(exports)}`);
}

function listOf(exports: Exports): string {
  if (exports.size === 0) return 'It exports nothing.';
  return `With --export <name>, choose from: ${[...exports.keys()].join(', ')}.`;
}
