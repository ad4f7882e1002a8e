/** The real providers and dependencies of a graph. What a provider does when it is called is left to a cast. */
import { all, factory, forwardRef, lazy, optional, owned, Scope, ScopeSignal, shared, transient } from 'tenure-di';
import { nameUsed } from './disguises';
import { classAsKey, Consumer, create, keyed, keyOf } from './keys';
import { isDeclared } from './program';
import type { Dependency, Graph, Provider, Registration } from './program';
import { lookUp } from './wiring';

export interface Cast {
  /** The fields of a provider, apart from `deps` and the registration's options. Its functions take a list. */
  provider(provider: Provider, registration: Registration): object;
  value(provider: Provider, registration: Registration): { value: unknown; dispose?: unknown };
  /** The value that overrides the graph's mocked key. */
  mock(): unknown;
  /** Called if something runs that an override has replaced, or a provider gets the wrong kind of arguments. */
  fail(problem: string): void;
}

/** The members of an object of `deps`. Generated code must take each as text, and none as syntax. */
const MEMBERS = ['db', '__proto__', '"]); `${a}` \\\n', Symbol('member')];

/** Each `create` of one key in a cast has the same arguments, so that the calls can share a plan. */
const created = new WeakMap<Cast, Map<string, [target: any, provider: any]>>();

export function realProvider(provider: Provider, registration: Registration, graph: Graph, cast: Cast): object {
  const fields: Record<string, any> = cast.provider(provider, registration);
  const deps = provider.deps.map((dependency) => realDependency(dependency, graph, cast));
  const isWrapper = provider !== registration.providers[0];
  if (provider.depsAs === 'object') return withObjectOfDeps(fields, deps, isWrapper ? 1 : 0, cast);
  // The casts of the probes make everything by a factory.
  if (isDeclared(provider, registration) && fields.useClass) {
    (transient as any)({ deps })(fields.useClass);
    return { ...fields, deps: 'declared' };
  }
  return { ...fields, deps };
}

/** `lead` is how many arguments come before the object. */
function withObjectOfDeps(fields: Record<string, any>, deps: unknown[], lead: number, cast: Cast): object {
  const members = MEMBERS.slice(0, deps.length);
  const toList = (args: any[]) => {
    const object = args[lead];
    const isPlain = args.length === lead + 1 && Object.getPrototypeOf(object) === Object.prototype;
    if (!isPlain || Reflect.ownKeys(object).length !== members.length) cast.fail('the object of deps is misshapen');
    return [...args.slice(0, lead), ...members.map((member) => object[member])];
  };
  const { useClass, useFactory, useAsyncFactory } = fields;
  return {
    ...fields,
    deps: Object.fromEntries(members.map((member, index) => [member, deps[index]])),
    ...(useFactory && { useFactory: (...args: unknown[]) => useFactory(...toList(args)) }),
    ...(useAsyncFactory && { useAsyncFactory: (...args: unknown[]) => useAsyncFactory(...toList(args)) }),
    ...(useClass && {
      useClass: class extends useClass {
        constructor(...args: unknown[]) {
          super(...toList(args));
        }
      },
    }),
  };
}

export function realDependency(dependency: Dependency, graph: Graph, cast: Cast): any {
  const { form } = dependency;
  const refer = (key: any) => (dependency.forwardRef ? forwardRef(() => key) : key);
  if (form === 'scope') return Scope;
  if (form === 'signal') return ScopeSignal;
  if (form === 'consumer') return refer(Consumer);
  if (form === 'keyed') return keyed(refer(keyOf('Family')));
  if (form === 'create') return create(...argumentsOfCreate(dependency.key, graph, cast));
  const key = refer(keyOf(nameUsed(graph, dependency.key, form)));
  const args: any = dependency.args.map((name) => keyOf(nameUsed(graph, name, 'argument')));
  if (form === 'key') return key;
  if (form === 'factory') return factory(key, args);
  if (form === 'ownedFactory') return factory(owned(key), args);
  if (form === 'shared') return shared(key, args[0]);
  return { optional, all, lazy, owned }[form](key);
}

function argumentsOfCreate(key: string, graph: Graph, cast: Cast): [target: any, provider: any] {
  if (!created.has(cast)) created.set(cast, new Map());
  const known = created.get(cast)!;
  if (!known.has(key)) {
    const [registration] = lookUp(graph, key, 0);
    const { useClass = class {}, ...fields }: any = realProvider(registration.providers[0], registration, graph, cast);
    known.set(key, [classAsKey(useClass, key), fields]);
  }
  return known.get(key)!;
}
