import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import { noteDecoratorUse, provideReader } from './decorated';
import { isDeps, optional } from './dependencies';
import { isKey } from './keys';
import { lineageOf, originalOf } from './lineage';
import type { Constructor, GivenDeps } from './providers';
import { invalidRegistration, type FieldSetter } from './registration';
import type { Site } from './site';
import './symbols';

export interface InjectedField {
  /** A subclass's field of the same identity replaces its parent's. */
  readonly identity: unknown;
  readonly dependency: unknown;
  readonly set: FieldSetter;
}

/** What decorators wrote about one class, not counting its parents. */
export interface ClassNotes {
  lifetime?: 'singleton' | 'scoped' | 'transient';
  options: Record<string, unknown>;
  /** Where the lifetime decorator is, under the `tenure` command. */
  site?: Site;
  readonly parameters: unknown[];
  readonly fields: InjectedField[];
}

/** What `reflect-metadata` adds to `Reflect`, if the program has loaded it. */
export interface MetadataReader {
  readonly getOwnMetadataKeys?: (target: object) => unknown[];
  readonly getOwnMetadata?: (name: string, target: object) => unknown;
}

const NOTES = /* @__PURE__ */ Symbol.for('tenure.notes');
const USELESS_TYPES: unknown[] = [Object, Function, String, Number, Boolean, Symbol, BigInt, Array, Promise];
/** Never registered, so it gives `undefined` and the parameter takes its default. */
const LEFT_OUT = /* @__PURE__ */ optional(/* @__PURE__ */ Symbol('default value'));
const PASSES_ALL_ON = /\bconstructor\s*\(\s*\.\.\.([\w$]+)\s*\)\s*\{[^{}]*?\bsuper\(\s*\.\.\.\1\s*\)/;

function ownValue(holder: unknown, property: symbol): unknown {
  return holder ? Object.getOwnPropertyDescriptor(holder, property)?.value : undefined;
}

export function provideDeclarationReader(): void {
  provideReader({ notesOf, isDescribed, declaredFields, declaredParameters, declarerOf });
}

/** The notes in a class's decorator metadata, made on first need. */
export function notesIn(metadata: object): ClassNotes {
  const notes = (ownValue(metadata, NOTES) as ClassNotes | undefined) ?? { options: {}, parameters: [], fields: [] };
  Object.defineProperty(metadata, NOTES, { value: notes });
  provideDeclarationReader();
  noteDecoratorUse();
  return notes;
}

export function notesOf(target: unknown): ClassNotes | undefined {
  return ownValue(ownValue(target, Symbol.metadata), NOTES) as ClassNotes | undefined;
}

/** Whether one of our decorators touched the class or any of its parents. */
export function isDescribed(target: object): boolean {
  const constructor = target as Constructor;
  const metadata = constructor[Symbol.metadata] ?? originalOf(constructor)?.[Symbol.metadata];
  return Boolean(metadata) && lineageOf(constructor).some(notesOf);
}

export function declaredFields(target: Constructor): InjectedField[] {
  const fields = lineageOf(target)
    .reverse()
    .flatMap((ancestor) => notesOf(ancestor)?.fields ?? []);
  return [...new Map(fields.map((field) => [field.identity, field])).values()];
}

/** The nearest declaration of constructor dependencies, whole, without the first `lead` parameters. */
export function declaredParameters(target: Constructor, lead: number): GivenDeps {
  const declarer = declarerOf(target);
  if (!declarer) return readParameters(target, [], undefined, lead);
  const deps = listedDeps(declarer);
  if (!deps) return readParameters(declarer, notesOf(declarer)?.parameters ?? [], typesOf(declarer), lead);
  if (!isDeps(deps))
    throw invalidRegistration(declarer, '"deps" is not valid.', ADVICE && 'Make it a list or an object.');
  return Array.isArray(deps) ? deps.slice(lead) : deps;
}

/** The nearest class that declares constructor dependencies, `target` included. */
export function declarerOf(target: Constructor): Constructor | undefined {
  return lineageOf(target).find((ancestor) => {
    const notes = notesOf(ancestor);
    const original = originalOf(ancestor);
    // A proxy shows its original's notes, but the parameter types are filed under the original.
    if (original && notes === notesOf(original)) return false;
    if (listedDeps(ancestor) || notes?.parameters.length) return true;
    const types = typesOf(ancestor);
    return types !== undefined && !(types.length === 1 && passesAllOn(ancestor));
  });
}

/** The `deps` in a class's own decorator, unless they are for a factory or another class. */
export function listedDeps(target: Constructor): unknown {
  const { deps, useClass, useFactory, useAsyncFactory } = notesOf(target)?.options ?? {};
  return (useClass ?? useFactory ?? useAsyncFactory ?? deps === 'declared') ? undefined : deps;
}

function typesOf(target: Constructor): unknown[] | undefined {
  return (Reflect as MetadataReader).getOwnMetadata?.('design:paramtypes', target) as unknown[] | undefined;
}

/** Metadata gives `constructor(...args) { super(...args) }` one parameter, though it takes whatever its parent takes. */
function passesAllOn(target: Constructor): boolean {
  return target.length === 0 && PASSES_ALL_ON.test(Function.prototype.toString.call(target));
}

function readParameters(
  target: Constructor,
  injected: unknown[],
  types: unknown[] | undefined,
  lead: number,
): unknown[] {
  const deps: unknown[] = [];
  for (let i = lead; i < Math.max(target.length, injected.length, types?.length ?? 0); i++) {
    const type = types?.[i];
    const known = isKey(type) && !USELESS_TYPES.includes(type);
    if (injected[i] !== undefined) deps.push(injected[i]);
    else if (i >= target.length) deps.push(known ? optional(type) : LEFT_OUT);
    else if (known) deps.push(type);
    else {
      throw invalidRegistration(
        target,
        `The type of constructor parameter ${i + 1} is unknown: ${whyUnknown(types, type)}.`,
        ADVICE &&
          "List the dependencies in deps or, with legacy decorators, mark the parameter with @inject(Key). Another container's @inject does not count.",
      );
    }
  }
  // Metadata lists a rest parameter too, which must not be handed an `undefined`.
  while (deps.at(-1) === LEFT_OUT) deps.pop();
  return deps;
}

function whyUnknown(types: unknown[] | undefined, type: unknown): string {
  if (types === undefined) {
    return 'there is no metadata. Standard decorators, esbuild, tsx and Vite before 8 emit none; tsc needs emitDecoratorMetadata and reflect-metadata';
  }
  if (type === undefined) return 'it is undefined, as in a circular import, which forwardRef mends';
  if (typeof type === 'object') return "another container's decorator has overwritten it";
  return type === Object || type === Function
    ? `it was emitted as ${nameOf(type)}, as for an interface, a union, an "import type" or a circular import`
    : `${nameOf(type)} is not a key, so it needs a token`;
}
