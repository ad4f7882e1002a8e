import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { isEntry, type Part } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import type { Source } from '../ownership/source';

const LIMIT = 1000;
/** A singleton may fill a pool through a factory, so that gets more room. */
const LIMIT_FOR_PRODUCTS = 10_000;

const counts = new WeakMap<Source, number>();

/** Warns, once a key, of disposable transients that pile up in a container. Products are what a `factory` made. */
export function countCollected(container: Owner, parts: readonly Part[], areProducts: boolean): void {
  for (const part of parts) {
    if (!isEntry(part) || part.source.lifetime !== 'transient') continue;
    const count = (counts.get(part.source) ?? 0) + 1;
    const isTooMany = count >= (areProducts ? LIMIT_FOR_PRODUCTS : LIMIT);
    counts.set(part.source, isTooMany ? -Infinity : count);
    if (isTooMany) container.host.settings.warn(tooMany(part.source, count, areProducts));
  }
}

function tooMany(source: Source, count: number, areProducts: boolean): TenureError {
  const name = nameOf(source.key);
  return new TenureError(
    'LEAK',
    `The container has collected ${count} disposable ${name} transients, and keeps them until it closes.`,
    ADVICE &&
      (areProducts
        ? `Depend on factory(owned(${name})), and dispose each handle.`
        : `Resolve them from a scope, or resolve owned(${name}) and dispose each handle.`),
    { trail: [source] },
  );
}
