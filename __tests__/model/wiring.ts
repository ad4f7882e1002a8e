/** The rules of wiring, stated apart from the planner: which registration a key means, and which graphs are faulty. */
import { givesFunction, isMember, SUPPLIED } from './program';
import type { Dependency, Graph, Layer, Registration } from './program';

export const WIRING_CODES = ['NOT_REGISTERED', 'CIRCULAR_DEPENDENCY', 'CAPTIVE_DEPENDENCY', 'INVALID_REGISTRATION'];

export interface Fault {
  kind: 'missing' | 'cycle' | 'captive' | 'misfit';
  /** The dependency at which it shows. */
  dependency: Dependency;
}

const SUPPLIED_REGISTRATIONS = SUPPLIED.map((key): Registration => ({
  key,
  layer: 0,
  lifetime: 'supplied',
  providers: [],
  in: key === 'C' ? 'outer' : undefined,
}));

export function lookUp(graph: Graph, key: string, layer: Layer): Registration[] {
  if (SUPPLIED.includes(key)) return [SUPPLIED_REGISTRATIONS[SUPPLIED.indexOf(key)]];
  const found = graph.registrations.filter((each) => each.key === key && each.layer <= layer);
  const shadow = found.find((each) => each.layer === 1 && !each.multi);
  return shadow ? [shadow] : found.sort((a, b) => a.layer - b.layer);
}

export const everyRegistrationOf = (key: string): Dependency => ({ form: 'all', key, args: [], forwardRef: false });

export const keysOf = (graph: Graph, layer: Layer): string[] => [
  ...new Set(graph.registrations.filter((each) => each.layer <= layer && !each.unregistered).map((each) => each.key)),
];

/** What `keyed` chooses among, in the order of registration: the root's, then the child's. */
export const membersOf = (graph: Graph, layer: Layer): string[] =>
  [...new Set([...keysOf(graph, 0), ...keysOf(graph, layer)])].filter(isMember);

// What is within reach of a consumer, as bits.
const CAN = { scope: 1, outer: 2, inner: 4, A: 8, B: 16, child: 32 };
const EVERYTHING = CAN.scope | CAN.outer | CAN.inner | CAN.A | CAN.B;
/** Only these forms take a factory's argument. */
export const isPlain = ({ form }: Dependency) => form === 'key' || form === 'optional';
const bitsOf = (args: string[]) => args.reduce((bits, key) => bits | CAN[key as 'A' | 'B'], 0);

/** The first fault met when `dependencies` are resolved from the innermost scope, and every function is called. */
export function findFault(graph: Graph, layer: Layer, dependencies: Dependency[]): Fault | undefined {
  const visits = new Map<number, 'open' | 'done'>();
  // A function is called after its holder is built, so each starts a walk of its own.
  const walks = dependencies.map((dependency) => ({ dependency, reach: EVERYTHING | (layer ? CAN.child : 0) }));
  const find = (key: string, reach: number) => lookUp(graph, key, reach & CAN.child ? 1 : 0);
  const behindAliases = (key: string, reach: number, hops = 0): string => {
    const [found] = find(key, reach);
    if (found?.lifetime !== 'alias' || found.multi || hops > graph.registrations.length) return key;
    return behindAliases(found.providers[0].deps[0].key, reach, hops + 1);
  };

  function follow(dependency: Dependency, reach: number): Fault | undefined {
    const { form, key, args } = dependency;
    if (form === 'scope' || form === 'signal' || form === 'consumer') return undefined;
    if (form === 'keyed') {
      const members = membersOf(graph, reach & CAN.child ? 1 : 0);
      return firstOf(members, (member) => visit(find(member, reach)[0], dependency, reach, 0));
    }
    const found = find(key, reach);
    if (form === 'all') return firstOf(found, (each) => visit(each, dependency, reach, 0));
    if (found.length === 0) return form === 'optional' ? undefined : { kind: 'missing', dependency };
    if (found[0].multi) return { kind: 'missing', dependency };
    if (form === 'key' || form === 'optional' || form === 'lazy' || form === 'create')
      return visit(found[0], dependency, reach, 0);

    // What a handle or a factory builds is what the name stands for.
    const [target] = find(behindAliases(key, reach), reach);
    if (!target || target.multi) return { kind: 'missing', dependency };
    if (form === 'factory') {
      const direct = target.providers
        .flatMap(({ deps }) => deps)
        .filter(isPlain)
        .map((each) => behindAliases(each.key, reach));
      const fits = target.lifetime === 'transient' && args.every((each) => direct.includes(each));
      return fits ? visit(target, dependency, reach, bitsOf(args)) : { kind: 'misfit', dependency };
    }
    if ((target.lifetime !== 'scoped' && target.lifetime !== 'transient') || target.in) {
      return { kind: 'misfit', dependency };
    }
    const around = form === 'shared' ? reach & CAN.child : reach;
    return visit(target, dependency, around | CAN.scope | bitsOf(args), 0);
  }

  function visit(registration: Registration, dependency: Dependency, reach: number, args: number): Fault | undefined {
    const { lifetime, key } = registration;
    if (lifetime === 'supplied') {
      return reach & CAN[registration.in ?? (key as 'A' | 'B')] ? undefined : { kind: 'captive', dependency };
    }
    if (lifetime === 'scoped' && !(reach & CAN[registration.in ?? 'scope'])) return { kind: 'captive', dependency };
    if (lifetime === 'singleton') reach = registration.layer ? CAN.child : 0;
    if (registration.in) reach = (reach & CAN.child) | (EVERYTHING & ~(registration.in === 'outer' ? CAN.inner : 0));

    const id = (graph.registrations.indexOf(registration) << 12) | (args << 6) | reach;
    if (visits.has(id)) return visits.get(id) === 'open' ? { kind: 'cycle', dependency } : undefined;
    visits.set(id, 'open');
    for (const provider of registration.providers) {
      for (const next of provider.deps) {
        if (next.form === 'consumer' && lifetime !== 'transient') return { kind: 'misfit', dependency: next };
        if (givesFunction(next)) walks.push({ dependency: next, reach });
        else if (!(isPlain(next) && args & bitsOf([behindAliases(next.key, reach)]))) {
          const fault = follow(next, reach);
          if (fault) return fault;
        }
      }
    }
    visits.set(id, 'done');
    return undefined;
  }

  return firstOf(walks, ({ dependency, reach }) => follow(dependency, reach));
}

export function findFaultInLayer(graph: Graph, layer: Layer): Fault | undefined {
  return findFault(graph, layer, keysOf(graph, layer).map(everyRegistrationOf));
}

/** The keys that a plan of `dependency` looks up, found or not. With `keyed` among them, it has looked for every member. */
export function keysLookedAt(graph: Graph, layer: Layer, dependency: Dependency): Set<string> {
  const keys = new Set<string>();
  const visited = new Set<string>();
  function follow({ form, key, args }: Dependency, from: Layer): void {
    for (const name of args) keys.add(name);
    if (form === 'keyed') keys.add('keyed');
    for (const name of form === 'keyed' ? membersOf(graph, from) : [key]) {
      if (visited.has(name + from)) continue;
      visited.add(name + from);
      keys.add(name);
      for (const { lifetime, layer: own, providers } of lookUp(graph, name, from))
        for (const next of providers.flatMap(({ deps }) => deps)) follow(next, lifetime === 'singleton' ? own : from);
    }
  }
  follow(dependency, layer);
  return keys;
}

function firstOf<T>(items: T[], check: (item: T) => Fault | undefined): Fault | undefined {
  for (const item of items) {
    const fault = check(item);
    if (fault) return fault;
  }
  return undefined;
}
