import { kindOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Dependency, Resolved } from '../registration/dependencies';
import type { Key } from '../registration/keys';
import type {
  Constructor,
  DepsFor,
  Lifecycle,
  Placement,
  ScopedFields,
  SingletonFields,
  Source,
} from '../registration/providers';
import type { ServiceLifetime } from '../registration/read';
import { invalidRegistration } from '../registration/registration';
import { notesFor } from './notes';

type Instance<Target> = Target extends { readonly prototype: infer T } ? T : never;
type ConstructorDeps<Target> = Target extends abstract new (...args: infer Params) => unknown ? DepsFor<Params> : never;

/** The provider fields, for the class `Target`. With `provides`, `multi` and `fallback` apply to that key. */
export type ClassOptions<Target, D extends readonly Dependency[], C> = Lifecycle<Instance<Target>> &
  Placement & {
    /** A key to alias to the class. */
    readonly provides?: Key<unknown>;
  } & (
    | Source<Instance<Target>, D, C>
    | {
        readonly deps?: ConstructorDeps<Target>;
        readonly useClass?: undefined;
        readonly useFactory?: undefined;
        readonly useAsyncFactory?: undefined;
      }
  );

/** Works as a standard decorator and as a legacy one. */
export type LifetimeDecorator<Fields> = <
  Target,
  const D extends readonly Dependency[] = [],
  C = Constructor,
  P extends Key = never,
>(
  options?: ClassOptions<Target, D, C> & Fields & { readonly provides?: P },
) => (target: Target & Provides<P>, context?: ClassDecoratorContext) => void;

type Provides<P> = [P] extends [never] ? unknown : { readonly prototype: Resolved<P> };

function describeAs(lifetime: ServiceLifetime): (options?: unknown) => (target: unknown, context?: unknown) => void {
  return (options: unknown = {}) => {
    if (typeof options !== 'object' || options === null) {
      const problem = `@${lifetime} was given ${kindOf(options)}.`;
      throw new TenureError(
        'INVALID_REGISTRATION',
        problem,
        `Call it: @${lifetime}(), or @${lifetime}({ deps: [...] }).`,
      );
    }
    return (target: unknown, context?: unknown): void => {
      const standard = context as DecoratorContext | undefined;
      if (typeof target !== 'function' || (standard !== undefined && standard.kind !== 'class')) {
        throw new TenureError(
          'INVALID_REGISTRATION',
          `@${lifetime}() is on something that is not a class.`,
          'Move it to the class.',
        );
      }
      const notes = notesFor(target, standard);
      if (notes.lifetime) throw invalidRegistration(target, 'It has two lifetime decorators.', 'Keep one.');
      notes.lifetime = lifetime;
      notes.options = { ...options };
    };
  };
}

/** Describes a class as a singleton, for `register`. */
export const singleton: LifetimeDecorator<SingletonFields> = /* @__PURE__ */ describeAs('singleton');
/** Describes a class as scoped, for `register`. */
export const scoped: LifetimeDecorator<ScopedFields> = /* @__PURE__ */ describeAs('scoped');
/** Describes a class as transient, for `register`. */
export const transient: LifetimeDecorator<unknown> = /* @__PURE__ */ describeAs('transient');
