import { nameOf } from '../errors/names';
import { optional } from './dependencies';
import { isKey } from './keys';
import type { Constructor } from './providers';
import { invalidRegistration, type FieldSetter } from './registration';
import { decorators } from './symbols';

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
  readonly parameters: unknown[];
  readonly fields: InjectedField[];
}

const NOTES = Symbol.for('tenure.notes');
const USELESS_TYPES: unknown[] = [Object, Function, String, Number, Boolean, Symbol, BigInt, Array, Promise];
/** Never registered, so it gives `undefined` and the parameter takes its default. */
const LEFT_OUT = optional(Symbol('default value'));

function ownValue(holder: unknown, property: symbol): unknown {
  return holder ? Object.getOwnPropertyDescriptor(holder, property)?.value : undefined;
}

/** The notes in a class's decorator metadata, made on first need. */
export function notesIn(metadata: object): ClassNotes {
  const notes = (ownValue(metadata, NOTES) as ClassNotes | undefined) ?? { options: {}, parameters: [], fields: [] };
  Object.defineProperty(metadata, NOTES, { value: notes });
  decorators.used = true;
  return notes;
}

export function notesOf(target: unknown): ClassNotes | undefined {
  return ownValue(ownValue(target, Symbol.metadata), NOTES) as ClassNotes | undefined;
}

/** Whether one of our decorators touched the class or any of its parents. */
export function isDescribed(target: object): boolean {
  return (
    decorators.used &&
    Boolean((target as Constructor)[Symbol.metadata]) &&
    lineageOf(target as Constructor).some(notesOf)
  );
}

function lineageOf(target: Constructor): Constructor[] {
  const parent: unknown = Object.getPrototypeOf(target);
  return typeof parent === 'function' ? [target, ...lineageOf(parent as Constructor)] : [target];
}

export function declaredFields(target: Constructor): InjectedField[] {
  const fields = lineageOf(target)
    .reverse()
    .flatMap((ancestor) => notesOf(ancestor)?.fields ?? []);
  return [...new Map(fields.map((field) => [field.identity, field])).values()];
}

/** The nearest declaration of constructor dependencies, whole, without the first `lead` parameters. */
export function declaredParameters(target: Constructor, lead: number): readonly unknown[] {
  const reflect = Reflect as { getOwnMetadata?: (name: string, target: object) => unknown[] | undefined };
  for (const ancestor of lineageOf(target)) {
    const { options = {}, parameters = [] } = notesOf(ancestor) ?? {};
    const describesItself = !(options.useClass ?? options.useFactory ?? options.useAsyncFactory);
    if (options.deps && describesItself) {
      if (!Array.isArray(options.deps)) throw invalidRegistration(ancestor, '"deps" is not valid.', 'Make it a list.');
      return options.deps.slice(lead);
    }
    const types = reflect.getOwnMetadata?.('design:paramtypes', ancestor);
    if (types || parameters.length > 0) return readParameters(ancestor, parameters, types, lead);
  }
  return readParameters(target, [], undefined, lead);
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
        'List the dependencies in deps or, with legacy decorators, mark the parameter with @inject(Key).',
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
  return type === Object || type === Function
    ? `it was emitted as ${nameOf(type)}, as for an interface, a union, an "import type" or a circular import`
    : `${nameOf(type)} is not a key, so it needs a token`;
}
