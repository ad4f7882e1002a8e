import type { Container, Module } from '../container';
import { checkArgument, checkFields, FUNCTION, NAME, rules, type Rule } from '../errors/arguments';
import { ADVICE } from '../errors/flags';
import { kindOf } from '../errors/names';
import { invalidArgument } from '../errors/tenure-error';
import { findOwner, runtimeBehind } from '../inspect/inside';
import { isKey, type Key } from '../registration/keys';
import { guardPrivateKeys, setBoundary } from './privacy';
import { isCall, provide, replay, type Call } from './provide';
import type { Provided } from './types/provided';
import type { Summarise, Wiring } from './types/summary';
import type { CheckedExports, CheckedProviders } from './types/verdicts';

interface Definition {
  readonly name?: string;
  readonly imports?: readonly Module[];
  readonly needs?: readonly Key[];
  readonly providers?: readonly Call[];
  readonly exports?: readonly Key[];
}

const LIST: Rule = ['an array', Array.isArray];
const FIELDS = rules({ name: NAME, imports: LIST, needs: LIST, providers: LIST, exports: LIST });
const KEY: Rule = ['a class, a token, a string or a symbol', isKey];
const ITEMS = {
  imports: ['a module', FUNCTION[1]],
  needs: KEY,
  providers: [`the result of one of: provide.${Object.keys(provide).join(', provide.')}`, isCall],
  exports: KEY,
} satisfies Record<string, Rule>;

/** Makes a module whose wiring the compiler checks. It is a `Module` too, for `use`. */
export function defineModule<
  const P extends readonly Provided[] = [],
  const M extends readonly Module[] = [],
  const N extends readonly Key[] = [],
  const X extends readonly Key[] = never,
>(definition: {
  /** For errors and the graph. */
  readonly name?: string;
  /** Modules whose exports the providers may depend on. Each is applied once a container. */
  readonly imports?: M;
  /** Keys that the providers depend on, and that an importer must bring. */
  readonly needs?: N;
  /** In any order. */
  readonly providers?: CheckedProviders<P, Wiring<P, M, N>>;
  /** What may be used outside. With no list, that is all that the module provides and imports. */
  readonly exports?: CheckedExports<X, Wiring<P, M, N>>;
}): Summarise<Wiring<P, M, N>, X>;
export function defineModule(definition: object): unknown {
  const { name = '', imports = [], needs = [], providers = [], exports } = readDefinition(definition);
  const privateKeys = privateKeysOf(providers, exports);

  const module = (container: Container): void => {
    const { registry } = runtimeBehind(checkContainer(container), 'A module');
    // Called directly, it goes through `use`, which is what marks its registrations as its own.
    if (!registry.modules.includes(module)) return void container.use(module);
    if (privateKeys.size > 0) registry.guard = guardPrivateKeys;
    container.use(...imports);
    for (const call of providers) replay(call, container);
  };
  setBoundary(module, { privateKeys, needs, imports });
  return Object.defineProperty(module, 'name', { value: name });
}

/** Checks a definition, and copies its lists so that a later change to them has no effect. */
function readDefinition(definition: Definition): Definition {
  checkFields(definition ?? null, FIELDS);
  const copy: Record<string, unknown> = { name: definition.name };
  for (const [field, rule] of Object.entries(ITEMS)) {
    const list = definition[field as keyof typeof ITEMS];
    if (list === undefined) continue;
    for (const [i, item] of list.entries()) {
      const where = `${field}[${i}]${definition.name ? ` of the module "${definition.name}"` : ''}`;
      if (item === undefined)
        throw invalidArgument(
          `${where} is undefined.`,
          ADVICE && `Pass ${rule[0]}. A circular import often causes this.`,
        );
      checkArgument(where, item, rule);
    }
    copy[field] = [...list];
  }
  return copy;
}

function privateKeysOf(providers: readonly Call[], exports: readonly Key[] | undefined): Set<unknown> {
  if (exports === undefined) return new Set();
  const keys = new Set(providers.filter(({ method }) => method !== 'decorate').map(({ args }) => args[0]));
  for (const key of exports) keys.delete(key);
  return keys;
}

function checkContainer(container: unknown): unknown {
  if (findOwner(container)) return container;
  throw invalidArgument(
    `A module was called with ${kindOf(container)}.`,
    ADVICE && 'Write start(module), or new Container().use(module).',
  );
}
