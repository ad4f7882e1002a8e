import { nameOf } from '../errors/names';
import type { Registration } from '../registration/registration';
import { positionOf } from './position';

/** What a function is called when its author gave it no name. tsc makes `default_1` of a default export. */
const NO_NAME = /^(?:\(anonymous\)|default(?:_\d+)?)$/;

/** A name for the module of each registration. Two modules never share one: the second becomes `name (2)`. */
export function moduleNamesOf(registrations: readonly Registration[]): Map<unknown, string> {
  const names = new Map<unknown, string>();
  const taken = new Set<string>();
  for (const { module, site } of registrations) {
    if (!module || names.has(module)) continue;
    const own = nameOf(module);
    const file = NO_NAME.test(own) ? positionOf(site)?.file : undefined;
    const wanted = file === undefined ? own : stemOf(file);
    let name = wanted;
    for (let number = 2; taken.has(name); number++) name = `${wanted} (${number})`;
    taken.add(name);
    names.set(module, name);
  }
  return names;
}

/** `billing`, for both `src/billing.ts` and `src/billing/index.ts`. */
function stemOf(file: string): string {
  return file
    .replace(/(?:\/index)?\.\w+$/, '')
    .split('/')
    .pop()!;
}
