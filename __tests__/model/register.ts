/** Puts a graph into a real container. What its providers do when called is left to a cast. */
import { all, factory, forwardRef, lazy, optional, owned, Scope, ScopeSignal, shared, token } from 'tenure-di';
import type { Container } from 'tenure-di';
import { ARGUMENTS } from './program';
import type { Dependency, Graph, Layer, Provider, Registration } from './program';

export interface Cast {
  /** The fields of a provider, apart from `deps` and the registration's options. */
  provider(provider: Provider, registration: Registration): object;
  value(provider: Provider, registration: Registration): { value: unknown; dispose?: unknown };
}

const keys = new Map<string, unknown>();

/** Tokens, strings and symbols take turns. */
export function keyOf(name: string): any {
  const kinds = [token, String, Symbol];
  if (!keys.has(name)) keys.set(name, kinds[name.charCodeAt(name.length - 1) % kinds.length](name));
  return keys.get(name);
}

export function realDependency(dependency: Dependency): any {
  const { form } = dependency;
  if (form === 'scope') return Scope;
  if (form === 'signal') return ScopeSignal;
  const key = dependency.forwardRef ? forwardRef(() => keyOf(dependency.key)) : keyOf(dependency.key);
  const args: any = dependency.args.map(keyOf);
  if (form === 'key') return key;
  if (form === 'factory') return factory(key, args);
  if (form === 'ownedFactory') return factory(owned(key), args);
  if (form === 'shared') return shared(key, args[0]);
  return { optional, all, lazy, owned }[form](key);
}

export function register(container: Container, graph: Graph, layer: Layer, cast: Cast): void {
  const target: any = container;
  if (layer === 0) {
    for (const name of ARGUMENTS) target.supplied(keyOf(name));
    target.supplied(keyOf('C'), { in: 'outer' });
  }
  for (const registration of graph.registrations) {
    const { lifetime, providers } = registration;
    if (registration.layer !== layer || lifetime === 'supplied') continue;
    const key = keyOf(registration.key);
    const options = {
      ...(registration.in && { in: registration.in }),
      ...(registration.eager && { eager: true }),
      ...(registration.multi && { multi: true }),
      ...(registration.fallback === 'wins' && { fallback: true }),
    };
    const fieldsOf = (provider: Provider) => ({
      ...cast.provider(provider, registration),
      deps: provider.deps.map(realDependency),
    });

    if (registration.fallback === 'loses') target.value(key, 'the fallback that lost', { fallback: true });
    if (lifetime === 'alias') target.alias(key, keyOf(providers[0].deps[0].key), options);
    else if (lifetime === 'value') {
      const { value, ...ownership } = cast.value(providers[0], registration);
      target.value(key, value, { ...options, ...ownership });
    } else {
      target[lifetime](key, { ...fieldsOf(providers[0]), ...options });
      for (const wrapper of providers.slice(1)) target.decorate(key, fieldsOf(wrapper));
    }
  }
}
