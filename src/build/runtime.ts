import { kindOf, nameOf } from '../errors/names';
import { extendPath, invalidArgument, TenureError } from '../errors/tenure-error';
import { cached } from '../ownership/cache';
import { isObject } from '../ownership/disposers';
import { isEntry, Phase, type Part, type Source } from '../ownership/entry';
import type { Host, Settings } from '../ownership/host';
import { Owner } from '../ownership/owner';
import { disposedError, State } from '../ownership/state';
import { check } from '../plan/check';
import { Planner } from '../plan/planner';
import { invalidGraph } from '../plan/problems';
import type { Step } from '../plan/step';
import { isDependency, keyAdvice, keyUnder } from '../registration/dependencies';
import { isKey } from '../registration/keys';
import { layersOf, membersOf, type Registration } from '../registration/registration';
import { Registry } from '../registration/registry';
import { classWarning } from './disposal-warnings';
import { Route } from './route';
import { visitUses } from './uses';

const COLLECTED_LIMIT = 1000;
/** A singleton may fill a pool through a factory, so that gets more room. */
const PRODUCT_LIMIT = 10_000;

/** The inside of one container: its registry, its plan, and what running that plan has learnt. */
export class Runtime implements Host {
  readonly owner: Owner;
  /** The owner of singletons, by the level of their registration. */
  readonly homes: readonly Owner[];
  /** By key, for the keys that were asked for directly. */
  readonly routes = new Map<unknown, Route>();
  readonly visitUses = visitUses;

  /** The call that sealed it, and the key that was given to that call. */
  private sealedBy: [call: string, key?: unknown] | undefined = undefined;
  private knownPlanner: Planner | undefined = undefined;
  private readonly routesByStep = new Map<Step, Route>();
  private knownWritten: Set<Step> | undefined = undefined;
  private shares: Map<Step, Map<unknown, Owner>> | undefined = undefined;
  private collected: Map<Source, number> | undefined = undefined;

  constructor(
    public registry: Registry,
    readonly settings: Settings,
    private readonly parent: Runtime | undefined,
    private readonly createFace: (owner: Owner) => unknown,
  ) {
    this.owner = new Owner(this, true, undefined, parent?.owner);
    // A fork of a child container owns the singletons of every level.
    this.homes = parent ? [...parent.homes, this.owner] : new Array<Owner>(registry.level + 1).fill(this.owner);
  }

  get planner(): Planner {
    if (this.owner.state === State.Closed) throw disposedError(this.owner);
    return (this.knownPlanner ??= this.createPlanner());
  }

  private createPlanner(): Planner {
    const planner = new Planner(this.registry, this.parent?.planner);
    planner.catalog.isHeldBelow = (key) => this.isHeldByChild(key);
    return planner;
  }

  private isHeldByChild(key: unknown): boolean {
    for (let child = this.owner.newestChild; child; child = child.olderSibling) {
      if (!child.isContainer || child.state === State.Closed) continue;
      const runtime = child.host as Runtime;
      if (runtime.planner.catalog.get(key) || runtime.isHeldByChild(key)) return true;
    }
    return false;
  }

  /** The steps that compiled code has been written for. */
  get written(): Set<Step> {
    return (this.knownWritten ??= new Set());
  }

  /** The registry, for a change to `subject`, which is a key or a module. */
  edit(subject: unknown): Registry {
    if (this.owner.state >= State.TearingDown) throw disposedError(this.owner);
    if (this.sealedBy) {
      const [call, key] = this.sealedBy;
      throw new TenureError(
        'CONTAINER_SEALED',
        `${nameOf(subject)} cannot be registered or changed: ${call}(${key === undefined ? '' : nameOf(keyUnder(key))}) has sealed the container.`,
        'Register before that call, or use fork() for a fresh copy, or createChild() to add to it.',
        { trail: [{ key: subject, lifetime: 'refused' }] },
      );
    }
    this.knownPlanner = undefined;
    return this.registry;
  }

  override(override: Registration): void {
    const { key, recipe, use } = override;
    const registry = this.edit(key);
    const { planner } = this;
    if (!planner.catalog.get(key))
      throw planner.catalog.notRegistered(key, 'override() replaces a registration: register the key first.');
    const holders = this.ownRegistries().filter(({ level }) => planner.at(level).catalog.holds(key));
    for (const each of this.ownRegistries()) each.dropWrappers(key);
    for (const holder of holders.length > 0 ? holders : [registry]) holder.override(override);
    if (recipe === 'value') registry.values.push(use);
    this.knownPlanner = undefined;
    this.warnOf(override);
  }

  /** Gives the warnings that a registration came with. */
  warnOf({ warnings, use }: Registration): void {
    if (warnings !== undefined) for (const warning of warnings) this.settings.warnOnce(warning, use);
  }

  /** Every warning that can be known without building anything, each with the registration that it is about. */
  warnings(): [warning: TenureError, about: Registration][] {
    const { catalog } = this.planner;
    const layers = [...catalog.registrations()].flatMap(membersOf).flatMap(layersOf);
    const replaced = new Set(layers.flatMap(({ replaces }) => (replaces ? layersOf(replaces) : [])));
    return [
      ...catalog.warnings,
      ...layers.flatMap((layer) =>
        [...(layer.warnings ?? []), ...(replaced.has(layer) ? [] : [classWarning(layer) ?? []].flat())].map(
          (each) => [each, layer] as [TenureError, Registration],
        ),
      ),
    ];
  }

  /** A fork of a child container has copies of its parents' registries, which are as much its own. */
  private ownRegistries(): Registry[] {
    const registries = [this.registry];
    for (let at = this.registry.parent; at && !this.parent; at = at.parent) registries.push(at);
    return registries;
  }

  seal(call: string, key?: unknown): void {
    if (this.sealedBy) return;
    this.sealedBy = [call, key];
    for (const [warning, { use }] of this.planner.catalog.warnings) this.settings.warnOnce(warning, use);
    for (const { values } of this.ownRegistries())
      for (const value of values) if (isObject(value)) this.owner.borrow(value);
  }

  /** Checks every registration, and gives their steps. */
  validate(): Step[] {
    const roots = this.planner.roots();
    const problems = check(this.planner, roots, Infinity);
    for (const [warning, { use }] of this.warnings()) this.settings.warnOnce(warning, use);
    if (problems.length > 0) throw invalidGraph(problems);
    return roots;
  }

  /** Plans and checks a dependency, unless that was done before. */
  routeFor(dependency: unknown, call = 'resolve'): Route {
    if (!isDependency(dependency))
      throw invalidArgument(`Cannot resolve ${kindOf(dependency)}.`, keyAdvice(dependency));
    const { planner } = this;
    this.seal(call, dependency);
    const step = planner.stepFor(dependency);
    const [problem] = check(planner, [step], 1);
    // Copied for the sake of its stack trace, which the check's own frames have filled.
    if (problem) throw extendPath(problem, []);
    const route = this.routeOf(step);
    if (isKey(dependency)) this.routes.set(dependency, route);
    return route;
  }

  routeOf(step: Step): Route {
    let route = this.routesByStep.get(step);
    if (route === undefined) this.routesByStep.set(step, (route = new Route(this, step)));
    return route;
  }

  /** The step's value, if it will stay the same until the container tears down. */
  constantOf(step: Step): { readonly value: unknown } | undefined {
    if (this.owner.state >= State.TearingDown) return undefined;
    if (step.op === 'alias') return this.constantOf(step.deps[0]);
    if (step.op === 'value') return step.needs === 0n ? step : undefined;
    const entry = step.op === 'singleton' ? cached(this.homes[step.level], step) : undefined;
    return entry?.phase === Phase.Live ? entry : undefined;
  }

  mayCompile(): boolean {
    return this.settings.tracer === undefined && this.owner.state < State.TearingDown;
  }

  sharesOf(step: Step): Map<unknown, Owner> {
    let byId = this.shares?.get(step);
    if (byId === undefined) (this.shares ??= new Map()).set(step, (byId = new Map<unknown, Owner>()));
    return byId;
  }

  faceOf(owner: Owner): unknown {
    return owner.face ?? this.createFace(owner);
  }

  /** Warns, once a key, of disposable transients that pile up in the container. */
  countCollected(parts: readonly Part[], areProducts: boolean): void {
    for (const part of parts) {
      if (!isEntry(part) || part.source.lifetime !== 'transient') continue;
      const count = (this.collected?.get(part.source) ?? 0) + 1;
      const isTooMany = count >= (areProducts ? PRODUCT_LIMIT : COLLECTED_LIMIT);
      (this.collected ??= new Map()).set(part.source, isTooMany ? -Infinity : count);
      if (!isTooMany) continue;
      const name = nameOf(part.source.key);
      this.settings.warn(
        new TenureError(
          'LEAK',
          `The container has collected ${count} disposable ${name} transients, and keeps them until it closes.`,
          areProducts
            ? `Depend on factory(owned(${name})), and dispose each handle.`
            : `Resolve them from a scope, or resolve owned(${name}) and dispose each handle.`,
          { trail: [part.source] },
        ),
      );
    }
  }

  forget(): void {
    for (const route of this.routesByStep.values()) route.forget();
    this.knownWritten = undefined;
    if (this.owner.state !== State.Closed) return;
    this.routes.clear();
    this.routesByStep.clear();
    this.registry = new Registry(undefined);
    this.knownPlanner = this.shares = this.collected = undefined;
  }
}
