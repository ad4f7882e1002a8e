import type { Container } from '../container';
import { WARNINGS } from '../errors/flags';
import type { Resolved } from '../registration/dependencies';
import type { Key } from '../registration/keys';
import type {
  Deps,
  KeyArgument,
  LeftOut,
  Placement,
  Provider,
  ProviderArgument,
  ScopedFields,
  SingletonFields,
  ValueOptions,
  Wrapper,
} from '../registration/providers';
import { withSite, type Site } from '../registration/site';
import type { Describe } from './types/provided';

/** The same as `Deps`. The literals in it stop TypeScript 5.2 from widening a string key, which would go unchecked. */
type LiteralDeps = Deps | readonly ''[] | { readonly [name: string]: '' };

type ProvideService<Lifetime, Fields> = <
  K extends Key,
  const D extends LiteralDeps = [],
  T extends Resolved<K> = Resolved<K>,
  C = unknown,
  F extends PropertyKey = never,
  P = LeftOut,
>(
  key: KeyArgument<K, F, P>,
  provider?: Provider<K, T, D, C, F> & Fields & ProviderArgument<P>,
) => Describe<K, Lifetime, D, F>;

interface Provide {
  /** One instance, owned by the container. */
  readonly singleton: ProvideService<'singleton', SingletonFields>;
  /** One instance for each scope, owned by that scope. */
  readonly scoped: ProvideService<'scoped', ScopedFields>;
  /** A new instance each time, owned by its consumer's owner. */
  readonly transient: ProvideService<'transient', unknown>;
  /** A ready value. It is borrowed, unless `dispose` hands it to the container. */
  readonly value: <K extends Key>(
    key: K,
    value: Resolved<K>,
    options?: ValueOptions<Resolved<K>>,
  ) => Describe<K, 'singleton', [], never>;
  /** Another name for the instance of `target`. */
  readonly alias: <K extends Key, Target extends Key<Resolved<K>>, Options extends Placement = Record<never, never>>(
    key: K,
    target: Target,
    options?: Options,
  ) => Describe<K, 'transient', [Target], keyof Options>;
  /** Declares a value that each scope brings with `supply`. */
  readonly supplied: <K extends Key>(key: K, options?: ScopedFields) => Describe<K, 'scoped', [], never>;
  /** Wraps a registration, in the same lifetime. The provider gets the inner instance, then its `deps`. */
  readonly decorate: <
    K extends Key,
    const D extends LiteralDeps = [],
    T extends Resolved<K> = Resolved<K>,
    C = unknown,
    F extends PropertyKey = never,
  >(
    key: K,
    provider: Wrapper<Resolved<K>, T, D, C, F>,
  ) => Describe<K, 'wrapper', D, F>;
}

/** @internal A `Provided` as it is at run time: a call of a container's method, put off until there is a container. */
export interface Call {
  readonly method: keyof Provide;
  readonly args: readonly unknown[];
  readonly site: Site | undefined;
}

/** Makes the items of a module's `providers`. Each function takes what the container's method of that name does. */
export const provide = {
  singleton: /* @__PURE__ */ recorderOf('singleton'),
  scoped: /* @__PURE__ */ recorderOf('scoped'),
  transient: /* @__PURE__ */ recorderOf('transient'),
  value: /* @__PURE__ */ recorderOf('value'),
  alias: /* @__PURE__ */ recorderOf('alias'),
  supplied: /* @__PURE__ */ recorderOf('supplied'),
  decorate: /* @__PURE__ */ recorderOf('decorate'),
} as unknown as Provide;

function recorderOf(method: keyof Provide): (...args: unknown[]) => Call {
  return (...args) => ({ method, args, site: WARNINGS ? siteOf(new Error()) : undefined });
}

/** No container exists yet to say whether it wants sites, so the costly part, reading the stack, waits until one does. */
function siteOf(error: Error): Site {
  return {
    get stack() {
      return error.stack;
    },
    depth: 1,
  };
}

/** @internal */
export function isCall(thing: unknown): thing is Call {
  const call = thing as Partial<Call> | null | undefined;
  return Array.isArray(call?.args) && Object.hasOwn(provide, call.method ?? '');
}

/** @internal */
export function replay({ method, args, site }: Call, container: Container): void {
  withSite(site, () => (container[method] as (...args: unknown[]) => unknown).call(container, ...args));
}
