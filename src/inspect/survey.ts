import type { TenureError } from '../errors/tenure-error';
import type { Planner } from '../plan/planner';
import { dependenciesUnder, unwrap, type ModifierData } from '../registration/dependencies';
import { isKey, tagOf } from '../registration/keys';
import { membersOf, type Registration } from '../registration/registration';
import type { GraphEdge } from './graph';

export interface Vertex {
  readonly id: string;
  readonly key: unknown;
  /** `undefined` for a built-in or missing key. */
  readonly registration: Registration | undefined;
  readonly incoming: Arc[];
  /** Why it cannot be built, where no arc is to blame. */
  readonly faults: TenureError[];
}

export interface Arc {
  readonly id: string;
  readonly from: Vertex;
  readonly to: Vertex;
  readonly via: GraphEdge['via'];
  /** Why the planner could not link it. */
  fault: TenureError | undefined;
}

/**
 * Every registration that a container can reach, joined as it was declared. The plan alone would not do: it drops
 * an absent `optional`, and keeps nothing of a dependency that is broken.
 */
export class Survey {
  readonly vertices: Vertex[] = [];
  readonly arcs: Arc[] = [];
  private readonly byPlace = new Map<string, Vertex>();
  private readonly unregistered = new Map<unknown, Vertex>();
  private readonly byEnds = new Map<string, Arc>();
  /** A parent's transient is linked twice if both its parent's singletons and the child reach it. */
  private readonly visits = new Map<string, readonly [Vertex, Planner]>();

  constructor(planner: Planner) {
    const { catalog } = planner;
    for (const key of catalog.keys()) for (const member of membersOf(catalog.get(key))) this.reach(member, planner);
    for (const [vertex, seenFrom] of this.visits.values()) this.link(vertex, seenFrom);
    for (const key of catalog.unwrappable) this.targetsOf(key, planner)[0].faults.push(catalog.notRegistered(key));
  }

  private reach(registration: Registration, from: Planner): Vertex {
    const { key, level, index, lifetime } = registration;
    const vertex = remember(this.byPlace, `${level}.${index}`, () => this.addVertex(key, registration));
    const planner = lifetime === 'singleton' ? from.at(level) : from;
    remember(this.visits, `${vertex.id} ${levelOf(planner)}`, () => [vertex, planner] as const);
    return vertex;
  }

  private link(vertex: Vertex, planner: Planner): void {
    const { recipe, use, inner, deps } = vertex.registration!;
    if (recipe === 'broken') vertex.faults.push(use as TenureError);
    if (inner) this.join(vertex, this.reach(inner, planner), ['wraps']);
    for (const dependency of deps) {
      const step = planner.stepFor(dependency);
      const fault = step.op === 'broken' ? (step.value as () => TenureError)() : undefined;
      const targets = this.targetsUnder(dependency, planner);
      for (const target of targets) this.join(vertex, target, viaOf(dependency)).fault ??= fault;
      if (fault && targets.length === 0) vertex.faults.push(fault);
    }
  }

  private targetsUnder(dependency: unknown, planner: Planner): Vertex[] {
    const read = unwrap(dependency);
    if (isKey(read)) return this.targetsOf(read, planner);
    if (tagOf(read) === undefined) return [];
    const modifier = read as ModifierData & { readonly registration?: Registration };
    // What `create` builds is drawn as the transient that it is.
    if (modifier.registration) return [this.reach(modifier.registration, planner)];
    const inner = dependenciesUnder(modifier, planner.catalog);
    return inner.flatMap((each) => this.targetsUnder(each, planner));
  }

  private targetsOf(key: unknown, planner: Planner): Vertex[] {
    const members = membersOf(planner.catalog.get(key));
    if (members.length > 0) return members.map((member) => this.reach(member, planner));
    return [remember(this.unregistered, key, () => this.addVertex(key, undefined))];
  }

  private addVertex(key: unknown, registration: Registration | undefined): Vertex {
    const vertex = { id: `n${this.vertices.length}`, key, registration, incoming: [], faults: [] };
    this.vertices.push(vertex);
    return vertex;
  }

  private join(from: Vertex, to: Vertex, via: Arc['via']): Arc {
    return remember(this.byEnds, `${from.id} ${to.id} ${via.join()}`, () => {
      const arc = { id: `e${this.arcs.length}`, from, to, via, fault: undefined };
      this.arcs.push(arc);
      to.incoming.push(arc);
      return arc;
    });
  }
}

function levelOf(planner: Planner): number {
  return planner.parent ? levelOf(planner.parent) + 1 : 0;
}

function viaOf(dependency: unknown): Arc['via'] {
  const tag = tagOf(dependency);
  if (isKey(dependency) || tag === 'forwardRef') return [];
  return [tag as Arc['via'][number], ...viaOf((dependency as ModifierData).target)];
}

function remember<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  if (!map.has(key)) map.set(key, create());
  return map.get(key)!;
}
