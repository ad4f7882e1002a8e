import type { ClassNotes, InjectedField } from './declaration';
import type { Constructor, GivenDeps } from './providers';

/** Reads what decorators wrote. The decorators bring it, so that a bundle without them has none of its code. */
export interface DecoratorReader {
  notesOf(target: unknown): ClassNotes | undefined;
  isDescribed(target: object): boolean;
  declaredFields(target: Constructor): InjectedField[];
  declaredParameters(target: Constructor, lead: number): GivenDeps;
  declarerOf(target: Constructor): Constructor | undefined;
}

interface DecoratorUse {
  used: boolean;
  reader?: DecoratorReader;
}

const USE = Symbol.for('tenure.decorators');

/** Global, so that a container can read the decorators of another installed copy of the package. */
const use = ((globalThis as { [USE]?: DecoratorUse })[USE] ??= { used: false });

export function provideReader(reader: DecoratorReader): void {
  use.reader ??= reader;
}

export function noteDecoratorUse(): void {
  use.used = true;
}

/** `undefined` until a decorator has run, which lets a program without them skip looking at each class. */
export function decoratorReader(): DecoratorReader | undefined {
  return use.used ? use.reader : undefined;
}
