/** The real keys and dependencies that a program's names stand for. */
import { all, factory, forwardRef, lazy, optional, owned, Scope, ScopeSignal, shared, token } from 'tenure-di';
import { nameUsed } from './disguises';
import type { Dependency, Graph } from './program';

const keys = new Map<string, unknown>();

/** Tokens, strings and symbols take turns. */
export function keyOf(name: string): any {
  const kinds = [token, String, Symbol];
  if (!keys.has(name)) keys.set(name, kinds[name.charCodeAt(name.length - 1) % kinds.length](name));
  return keys.get(name);
}

export function realDependency(dependency: Dependency, graph: Graph): any {
  const { form } = dependency;
  if (form === 'scope') return Scope;
  if (form === 'signal') return ScopeSignal;
  const named = keyOf(nameUsed(graph, dependency.key, form));
  const key = dependency.forwardRef ? forwardRef(() => named) : named;
  const args: any = dependency.args.map((name) => keyOf(nameUsed(graph, name, 'argument')));
  if (form === 'key') return key;
  if (form === 'factory') return factory(key, args);
  if (form === 'ownedFactory') return factory(owned(key), args);
  if (form === 'shared') return shared(key, args[0]);
  return { optional, all, lazy, owned }[form](key);
}
