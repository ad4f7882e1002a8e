import { ADVICE } from '../errors/flags';
import { TenureError } from '../errors/tenure-error';
import { notesIn, type ClassNotes } from '../registration/declaration';

/** Standard decorators are given the class's metadata object. For legacy ones it is made here, in the same place. */
export function notesFor(target: object | undefined, context: DecoratorContext | undefined): ClassNotes {
  if (context) {
    if (context.metadata) return notesIn(context.metadata);
    throw new TenureError(
      'INVALID_REGISTRATION',
      'The compiler gave the decorator no metadata object.',
      ADVICE && 'Use TypeScript 5.2 or later.',
    );
  }
  const holder = target as { [Symbol.metadata]?: object };
  if (!Object.hasOwn(holder, Symbol.metadata)) {
    const value: unknown = Object.create(holder[Symbol.metadata] ?? null);
    Object.defineProperty(holder, Symbol.metadata, { value, configurable: true, writable: true });
  }
  return notesIn(holder[Symbol.metadata]!);
}
