import { FIRST_SIZE } from '../ownership/cache';
import { Method } from '../ownership/disposers';
import { createEntry, Phase } from '../ownership/entry';
import { clock } from '../ownership/owner';
import { State } from '../ownership/state';
import { unreadableDisposer, Unwinding } from './failures';
import {
  assertOpen,
  entryFor,
  homeOf,
  instantiate,
  isUnclaimed,
  keep,
  keepConstructed,
  loose,
  record,
  takeParts,
  unreserve,
} from './instances';
import { interpret } from './interpreter';

/*
 * The usual case of some of the interpreter's helpers, as source text. Calling them would take a quarter of a
 * request's time, since V8 inlines only so much into one function. Any other case goes to the helper itself.
 */

/** All that generated code may call. Users' classes, values and names reach it as arguments, never as text. */
export const HELPERS = {
  assertOpen,
  clock,
  entryFor,
  homeOf,
  instantiate,
  interpret,
  isUnclaimed,
  keep,
  keepConstructed,
  loose,
  record,
  takeParts,
  unreadableDisposer,
  unreserve,
  Unwinding,
};

/** Variables that the snippets share. Only `method`, the answer of `probeText`, is read outside its snippet. */
export const SCRATCH = ['cache', 'bucket', 'method', 'older'];

/** What generated code calls one step, its instance, its entry if it is cached, and its mark in `loose`. */
export interface Names {
  readonly step: string;
  readonly value: string;
  readonly entry: string | undefined;
  readonly mark: string;
  /** False for the step that the function is for. V8 does inline its helpers, and less text warms up sooner. */
  readonly isCopy: boolean;
}

export function assertOpenText({ step }: Names): string {
  return `if (owner.state >= ${State.TearingDown}) assertOpen(${step}, owner);`;
}

export function entryForText({ step, entry, isCopy }: Names, id: number): string {
  if (!isCopy) return `const ${entry} = entryFor(${step}, owner);`;
  // Copied from a real entry, with names for its arguments, so that V8 sees one kind. The rest are numbers or undefined.
  const fields = Object.entries(createEntry('owner' as never, step as never)).map(([name, text]) => `${name}: ${text}`);
  return `cache = owner.cache;
    if (cache === undefined) cache = owner.cache = new Array(${FIRST_SIZE});
    bucket = ${id} & (cache.length - 1);
    let ${entry} = cache[bucket];
    if (${entry} === undefined && owner.state < ${State.TearingDown} && owner.cacheSize < cache.length) {
      ${entry} = cache[bucket] = { ${fields.join()} };
      owner.cacheSize++;
    } else if (${entry} === undefined || ${entry}.source !== ${step} || ${entry}.phase !== ${Phase.Live}) {
      ${entry} = entryFor(${step}, owner);
    }`;
}

export function probeText({ step, value }: Names): string {
  return `try {
      method = typeof ${value}[Symbol.asyncDispose] === 'function' ? ${Method.AsyncSymbol}
        : typeof ${value}[Symbol.dispose] === 'function' ? ${Method.SyncSymbol}
        : typeof ${value}.dispose === 'function' ? ${Method.Named} : undefined;
    } catch (error) { throw unreadableDisposer(${step}, error); }`;
}

export function recordText({ value, entry, mark, isCopy }: Names): string {
  if (!isCopy) return `record(${entry}, ${value}, loose, ${mark});`;
  return `${entry}.value = ${value};
    if (loose.length > ${mark}) ${entry}.parts = takeParts(loose, ${mark});
    ${entry}.phase = ${Phase.Live};
    ${entry}.order = ++clock.order;
    older = ${entry}.older = owner.newest;
    if (older !== undefined) older.newer = ${entry};
    owner.newest = ${entry};`;
}
