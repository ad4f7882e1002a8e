import { ADVICE } from '../errors/flags';
import { kindOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { defineModifier } from '../plan/planner';
import { decoratorReader } from '../registration/decorated';
import { unwrap, type Modifier, type ModifierData, type Resolved } from '../registration/dependencies';
import { builtInOf, isKey, tagOf, type ClassKey } from '../registration/keys';
import type { Deps, KeyArgument, Recipe } from '../registration/providers';
import { readUnregistered } from '../registration/read';
import { HOOKS, type Registration } from '../registration/registration';
import { KIND } from '../registration/symbols';

interface CreateData extends ModifierData {
  readonly registration: Registration;
}

export interface Create {
  <K extends ClassKey<unknown>>(target: KeyArgument<K>): Modifier<Resolved<K>>;
  <
    K extends ClassKey<unknown>,
    D extends Deps = [],
    T extends Resolved<K> = Resolved<K>,
    C = unknown,
    F extends PropertyKey = never,
  >(
    target: K,
    provider: Recipe<K, T, D, C, F>,
  ): Modifier<Resolved<K>, 'create', D>;
}

/** A dependency that builds a class as a transient of the scope that asks, and registers nothing. */
export const create = /* @__PURE__ */ defineModifier(
  'create',
  (planner, modifier) => planner.stepOfUnregistered((modifier as CreateData).registration),
  function create(target: unknown, provider?: unknown): unknown {
    if (typeof target !== 'function' || builtInOf(target)) {
      const fix =
        ADVICE && (target === undefined ? 'A circular import often causes this.' : 'Pass a class of your own.');
      throw new TenureError('INVALID_REGISTRATION', `create() was given ${kindOf(target)}.`, fix);
    }
    return modifierFor(readUnregistered(target, withDeclaredFields(target, provider)));
  } as Create,
);

const SOURCES = ['useClass', 'useFactory', 'useAsyncFactory'];

/** A decorated class is made as its decorator says, whatever its lifetime there, unless the provider says otherwise. */
function withDeclaredFields(target: unknown, provider: unknown): unknown {
  const options = decoratorReader()?.notesOf(target)?.options;
  if (options === undefined || (provider !== undefined && (typeof provider !== 'object' || provider === null)))
    return provider;
  if (provider && SOURCES.some((field) => field in provider)) return provider;
  const taken = [...SOURCES, 'deps', ...HOOKS];
  // The provider is the prototype, since it may have fields from a class of its own.
  const fields = Object.create(provider ?? {}) as Record<string, unknown>;
  for (const field of taken) if (field in options && !(field in fields)) fields[field] = options[field];
  return fields;
}

/*
 * Calls that say the same thing give the same modifier, and so share one plan. They are filed under their class and each
 * of their functions in turn, all held weakly, so that a function which is written inline is not kept alive.
 */

interface Shelf {
  readonly below: WeakMap<object, Shelf>;
  readonly modifiers: CreateData[];
}

/** How many different lists of dependencies are remembered for one class. */
const SHELF_SIZE = 16;

const shelves = /* @__PURE__ */ new WeakMap<object, Shelf>();
let lastIndex = 0;

function modifierFor(registration: Registration): CreateData {
  const { key, use } = registration;
  let shelf: Shelf = { below: shelves, modifiers: [] };
  for (const part of [key, use, ...HOOKS.map((hook) => registration[hook])]) {
    if (typeof part !== 'function') continue;
    if (!shelf.below.has(part)) shelf.below.set(part, { below: new WeakMap(), modifiers: [] });
    shelf = shelf.below.get(part)!;
  }
  const known = shelf.modifiers.find((modifier) => isSameRegistration(modifier.registration, registration));
  if (known) return known;
  // No registry numbers it, and a negative index cannot be one of theirs.
  const numbered = { ...registration, index: --lastIndex };
  const modifier = { [KIND]: 'create', target: key, args: [], registration: numbered, standsFor: dependenciesOf };
  if (shelf.modifiers.push(modifier) > SHELF_SIZE) shelf.modifiers.shift();
  return modifier;
}

function dependenciesOf(modifier: ModifierData): readonly unknown[] {
  return (modifier as CreateData).registration.deps;
}

function isSameRegistration(a: Registration, b: Registration): boolean {
  return (
    (['recipe', ...HOOKS] as const).every((field) => a[field] === b[field]) &&
    a.warnings?.length === b.warnings?.length &&
    !a.depNames === !b.depNames &&
    isSameList(a.depNames ?? [], b.depNames ?? []) &&
    isSameList(a.deps, b.deps)
  );
}

function isSameList(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((each, i) => isSameDependency(each, b[i]));
}

function isSameDependency(first: unknown, second: unknown): boolean {
  if (first === second) return true;
  const [a, b] = [unwrap(first), unwrap(second)] as ModifierData[];
  if (isKey(a) || tagOf(a) === undefined || tagOf(a) === 'create') return a === b;
  return tagOf(a) === tagOf(b) && isSameDependency(a.target, b.target) && isSameList(a.args, b.args);
}
