// Keeps a module's unexported keys from the registrations outside it. The planner calls `guardPrivateKeys` on each step.
import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Planner } from '../plan/planner';
import type { Step } from '../plan/step';
import type { Catalog } from '../registration/catalog';
import { dependenciesUnder, keysUsedBy, unwrap, type ModifierData } from '../registration/dependencies';
import { isKey, tagOf } from '../registration/keys';
import { isRegistered, layersOf, membersOf, type Registration } from '../registration/registration';

/** What a typed module lets in and out. */
export interface Boundary {
  readonly privateKeys: ReadonlySet<unknown>;
  readonly needs: readonly unknown[];
  readonly imports: readonly object[];
}

// Registered, so that two installed copies of the package know each other's modules.
const BOUNDARY = Symbol.for('tenure.boundary');

export function setBoundary(module: object, boundary: Boundary): void {
  Object.defineProperty(module, BOUNDARY, { value: boundary });
}

function boundaryOf(module: object | undefined): Boundary | undefined {
  return (module as { [BOUNDARY]?: Boundary } | undefined)?.[BOUNDARY];
}

/** Puts a broken step in the place of each dependency that uses a key which is private to another module. */
export function guardPrivateKeys(step: Step, planner: Planner): void {
  const holder = step.registration!;
  // An override may reach anything. What `create` builds is in no registry, and is judged as part of its consumer.
  if (holder.replaces || !isRegistered(holder)) return;
  const { catalog } = planner;
  const dependencies = holder.inner ? [holder.key, ...holder.deps] : holder.deps;
  step.deps = step.deps.map((linked, i) => {
    for (const key of keysNamedBy(dependencies[i], catalog)) {
      const keeper = keeperOf(key, holder, catalog);
      if (keeper) return planner.broken(`private ${holder.level}.${holder.index} ${i}`, () => refusal(key, keeper));
    }
    return linked;
  });
}

/** The keys that a dependency builds, and the `supplied` keys that the arguments of a `factory` or `shared` stand for. */
function keysNamedBy(dependency: unknown, catalog: Catalog): unknown[] {
  const read = unwrap(dependency);
  if (isKey(read) || tagOf(read) === undefined) return keysUsedBy(read, catalog);
  const modifier = read as ModifierData;
  const below = dependenciesUnder(modifier, catalog);
  return [...below, ...modifier.args].flatMap((each) => keysNamedBy(each, catalog));
}

/** The module that keeps the key from this holder, if one does. Wrapping or overriding a key does not make it public. */
function keeperOf(key: unknown, holder: Registration, catalog: Catalog): Registration['module'] {
  return membersOf(catalog.get(key))
    .map((member) => layersOf(member).pop()!.module)
    .find((module) => boundaryOf(module)?.privateKeys.has(key) && !admits(module!, holder.module, key));
}

/** A private key is for its own module, and for a module below it whose need it meets. */
function admits(keeper: object, asker: object | undefined, key: unknown): boolean {
  if (asker === keeper) return true;
  if (!boundaryOf(asker)?.needs.includes(key)) return false;
  const below = new Set([keeper]);
  for (const module of below) for (const imported of boundaryOf(module)?.imports ?? []) below.add(imported);
  return below.has(asker!);
}

function refusal(key: unknown, { name }: { readonly name: string }): TenureError {
  return new TenureError(
    'NOT_REGISTERED',
    `${nameOf(key)} is private to ${name ? `the module "${name}"` : 'a module that has no name'}.`,
    ADVICE && `Add ${nameOf(key)} to that module's exports, or depend on something that it exports.`,
    { trail: [{ key, lifetime: 'private' }] },
  );
}
