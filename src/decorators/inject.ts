import { ADVICE } from '../errors/flags';
import { kindOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { isDependency, keyAdvice, type Dependency } from '../registration/dependencies';
import { tagOf, type Keys, type Untyped } from '../registration/keys';
import { notesFor } from './notes';

/** Nothing, if a field of type `Field` can hold a `T`; otherwise a type that no argument has. */
type Holds<Field, T> = [T] extends [Field] ? unknown : { readonly 'the field cannot hold': T };

/** The same for a constructor's parameter. Those of a private constructor cannot be seen, and are not checked. */
type Takes<Class, Position extends number, T> = Class extends abstract new (...args: infer Params) => unknown
  ? [T] extends [Params[Position]]
    ? unknown
    : { readonly 'the parameter cannot hold': T }
  : unknown;

type MemberContext<This, Field> = ClassFieldDecoratorContext<This, Field> | ClassAccessorDecoratorContext<This, Field>;

export interface InjectDecorator<T> {
  /** On a field or an accessor, as a standard decorator. */
  <This, Field>(
    target: unknown,
    context: MemberContext<This, Field> & { readonly static: false } & Holds<Field, T>,
  ): void;
  /** On a field, as a legacy decorator. A private field's type cannot be seen, and is not checked. */
  <Target extends object, Name extends string | symbol>(
    target: Target & (Name extends keyof Target ? Holds<Target[Name], T> : unknown),
    name: Name,
  ): void;
  /** On a constructor parameter, as a legacy decorator. */
  <Class extends object, Position extends number>(
    target: Class & Takes<Class, Position, T>,
    name: undefined,
    position: Position,
  ): void;
}

/** Marks a field, set before `init` and before any consumer sees the instance, or a constructor parameter. */
export function inject<Name extends keyof Keys>(key: Name): InjectDecorator<Keys[Name]>;
/** Marks a field, set before `init` and before any consumer sees the instance, or a constructor parameter. */
export function inject<T = Untyped>(dependency: Dependency<T>): InjectDecorator<T>;
export function inject<T>(dependency: Dependency<T>): InjectDecorator<T> {
  if (!isDependency(dependency)) {
    // Without its parentheses, it is handed a decorator's arguments.
    if (arguments.length > 1) {
      throw new TenureError(
        'INVALID_REGISTRATION',
        '@inject was not called.',
        ADVICE && 'Name the dependency: @inject(Key).',
      );
    }
    throw new TenureError(
      'INVALID_REGISTRATION',
      `@inject() was given ${kindOf(dependency)}.`,
      ADVICE && keyAdvice(dependency),
    );
  }
  return (target: unknown, place: unknown, position?: unknown): void => {
    if (typeof place === 'object' && place !== null) {
      const context = place as ClassFieldDecoratorContext | ClassAccessorDecoratorContext;
      if ((context.kind !== 'field' && context.kind !== 'accessor') || context.static) throw misplaced();
      const set = keepingDefault(dependency, setterOf(context.access));
      notesFor(undefined, context).fields.push({ identity: context.private ? context : context.name, dependency, set });
    } else if (place === undefined && typeof position === 'number') {
      notesFor(target as object, undefined).parameters[position] = dependency;
    } else {
      const isMethod = typeof (position as PropertyDescriptor | undefined)?.value === 'function';
      if (typeof target === 'function' || typeof position === 'number' || isMethod) throw misplaced();
      const assign: Setter = (instance, value) => void ((instance as Record<string, unknown>)[place as string] = value);
      const set = keepingDefault(dependency, assign);
      notesFor((target as object).constructor, undefined).fields.push({ identity: place, dependency, set });
    }
  };
}

type Setter = (instance: unknown, value: unknown) => void;

/** For a `#private` field, Deno's compiler follows an earlier draft, whose setter takes the instance as `this`. */
function setterOf({ set }: { set: Setter }): Setter {
  return set.length === 1 ? (instance, value) => void Reflect.apply(set, instance, [value]) : set;
}

/** An absent `optional` leaves a field its initial value, as it leaves a parameter its default. */
function keepingDefault(dependency: unknown, set: Setter): Setter {
  if (tagOf(dependency) !== 'optional') return set;
  return (instance, value) => {
    if (value !== undefined) set(instance, value);
  };
}

function misplaced(): TenureError {
  return new TenureError(
    'INVALID_REGISTRATION',
    '@inject() is on something that cannot be injected.',
    ADVICE && 'Put it on an instance field or, with legacy decorators, on a constructor parameter.',
  );
}
