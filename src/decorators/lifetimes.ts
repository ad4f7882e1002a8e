import { ADVICE, WARNINGS } from '../errors/flags';
import { kindOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { provideDeclarationReader } from '../registration/declaration';
import type { Resolved } from '../registration/dependencies';
import type { Key } from '../registration/keys';
import type { AnyProvider, Deps, ScopedFields, SingletonFields } from '../registration/providers';
import type { ServiceLifetime } from '../registration/read';
import { invalidRegistration } from '../registration/registration';
import { captureSite } from '../registration/site';
import { notesFor } from './notes';

interface Provides<P> {
  /** A key to alias to the class. `multi` and `fallback` then apply to that key. */
  readonly provides?: P;
}

/**
 * Works as a standard decorator and as a legacy one. `deps` is checked where it is given, but may be left out:
 * a parent, `@inject` or metadata may declare the dependencies instead.
 */
export type LifetimeDecorator<Fields> = <
  Target,
  D extends Deps = [],
  C = unknown,
  F extends PropertyKey = never,
  P extends Key = symbol,
>(
  options?: AnyProvider<Target, Resolved<Target>, D, C, F> & Fields & Provides<P>,
) => (target: Target & { readonly prototype: Resolved<P> }, context?: { readonly kind: 'class' }) => void;

function describeAs(lifetime: ServiceLifetime): (options?: unknown) => (target: unknown, context?: unknown) => void {
  // At load, for classes that were decorated by a copy of the package that brings no reader.
  provideDeclarationReader();
  return (options: unknown = {}) => {
    if (typeof options !== 'object' || options === null || Array.isArray(options)) {
      const problem = `@${lifetime} was given ${Array.isArray(options) ? 'a list' : kindOf(options)}.`;
      throw new TenureError(
        'INVALID_REGISTRATION',
        problem,
        ADVICE && `Call it: @${lifetime}(), or @${lifetime}({ deps: [...] }).`,
      );
    }
    const site = WARNINGS && captureSite(false, 1);
    return (target: unknown, context?: unknown): void => {
      const standard = context as DecoratorContext | undefined;
      if (typeof target !== 'function' || (standard !== undefined && standard.kind !== 'class')) {
        throw new TenureError(
          'INVALID_REGISTRATION',
          `@${lifetime}() is on something that is not a class.`,
          ADVICE && 'Move it to the class.',
        );
      }
      if ('provides' in options && options.provides === undefined) {
        throw invalidRegistration(
          target,
          'The key that it provides is undefined.',
          ADVICE && 'A circular import often causes this: move the key to a file of its own.',
        );
      }
      const notes = notesFor(target, standard);
      if (notes.lifetime) throw invalidRegistration(target, 'It has two lifetime decorators.', ADVICE && 'Keep one.');
      notes.lifetime = lifetime;
      notes.options = { ...options };
      if (site) notes.site = site;
    };
  };
}

/** Describes a class as a singleton, for `register`. */
export const singleton: LifetimeDecorator<SingletonFields> = /* @__PURE__ */ describeAs('singleton');
/** Describes a class as scoped, for `register`. */
export const scoped: LifetimeDecorator<ScopedFields> = /* @__PURE__ */ describeAs('scoped');
/** Describes a class as transient, for `register`. */
export const transient: LifetimeDecorator<unknown> = /* @__PURE__ */ describeAs('transient');
