import { ADVICE, WARNINGS } from '../errors/flags';
import { kindOf, nameOf } from '../errors/names';
import { extendPath, invalidArgument, TenureError } from '../errors/tenure-error';
import { isObject } from '../ownership/disposer';
import { Owner } from '../ownership/owner';
import type { Settings } from '../ownership/settings';
import { check } from '../plan/check';
import { Planner } from '../plan/planner';
import { invalidGraph } from '../plan/problems';
import type { Step } from '../plan/step';
import { Catalog } from '../registration/catalog';
import { isDependency, keyAdvice, keyUnder } from '../registration/dependencies';
import { isKey, type Key } from '../registration/keys';
import { membersOf, type Registration } from '../registration/registration';
import { Registry } from '../registration/registry';
import { routeOf, type Route, type RouteHost } from './route';
import { staticWarnings } from './static-warnings';
import { visitUses } from './uses';

export function runtimeOf(owner: Owner): Runtime {
  return owner.host as Runtime;
}

/** The inside of one container: its registry, its plan, and the routes into that plan. */
export class Runtime implements RouteHost {
  readonly owner: Owner;
  readonly containers: readonly Owner[];
  /** For the keys that were asked for directly. */
  readonly routesByKey = new Map<unknown, Route>();
  readonly visitUses = visitUses;

  /** The call that sealed it, and the key that was given to that call. */
  private sealedBy: [call: string, key?: unknown] | undefined = undefined;
  private knownPlanner: Planner | undefined = undefined;
  /** With `sealing: 'byKey'`: whether something was registered, here or in a parent, since the planner last looked. */
  private isStale = false;
  private routesToForget: Set<Route> | undefined = undefined;

  constructor(
    public registry: Registry,
    readonly settings: Settings,
    private readonly parent: Runtime | undefined,
    readonly scopeFor: (owner: Owner) => object,
  ) {
    this.owner = new Owner(this, true, undefined, parent?.owner);
    // A fork of a child container owns the singletons of every level.
    this.containers = parent
      ? [...parent.containers, this.owner]
      : new Array<Owner>(registry.level + 1).fill(this.owner);
  }

  get planner(): Planner {
    this.owner.assertNotClosed();
    return this.knownPlanner !== undefined && !this.isStale ? this.knownPlanner : this.updatePlanner();
  }

  private updatePlanner(): Planner {
    const above = this.parent?.planner;
    this.knownPlanner?.refresh();
    const planner = (this.knownPlanner ??= new Planner(this.registry, above));
    this.isStale = false;
    if (ADVICE) explainMissesBy(planner, this);
    return planner;
  }

  /** The registry, for a change to `subject`, which is a key or a module. */
  edit(subject: unknown): Registry {
    this.owner.assertOpen();
    if (this.sealedBy) this.refuseIfSealed(subject, ...this.sealedBy);
    this.notePlanIsStale();
    return this.registry;
  }

  private refuseIfSealed(subject: unknown, call: string, key?: unknown): void {
    const { sealsByKey } = this.settings;
    const isLookedAt = ({ level }: Registry): boolean => this.knownPlanner!.at(level).sealed.has(subject);
    if (sealsByKey && !this.ownRegistries().some(isLookedAt)) return;
    const reason = sealsByKey
      ? 'something that was resolved has looked at it'
      : `${call}(${key === undefined ? '' : nameOf(keyUnder(key))}) has sealed the container`;
    throw new TenureError(
      'CONTAINER_SEALED',
      `${nameOf(subject)} cannot be registered or changed: ${reason}.`,
      ADVICE && 'Register before that call, or use fork() for a fresh copy, or createChild() to add to it.',
      { trail: [{ key: subject, lifetime: 'refused' }] },
    );
  }

  /** Refuses a `register` that would reach a decorated class whose key, or the key that it provides, is sealed. */
  refuseSealedReach(registrations: readonly Registration[], classes: readonly Key[]): void {
    for (const { key } of registrations) this.edit(key);
    if (!this.sealedBy) return;
    const extended = this.registry.copy();
    for (const registration of registrations) extended.add({ ...registration });
    extended.roots.push(...classes);
    const [before, after] = [this.registry, extended].map((each) => new Catalog(each, this.planner.parent?.catalog));
    for (const key of after.keys())
      if (membersOf(after.get(key)).length !== membersOf(before.get(key)).length) this.edit(key);
  }

  /** Until the container is in use, nothing in its plan need be kept. */
  private notePlanIsStale(): void {
    if (!this.sealedBy) this.knownPlanner = undefined;
    else for (const container of this.owner.subtree((child) => child.isContainer)) runtimeOf(container).isStale = true;
  }

  /** Notes a ready value, so that a factory which returns it does not come to own it. */
  lend(value: unknown): void {
    this.registry.values.push(value);
    if (this.sealedBy && isObject(value)) this.owner.borrow(value);
  }

  override(override: Registration): void {
    const { key, recipe, use } = override;
    const registry = this.edit(key);
    const { planner } = this;
    if (!planner.catalog.get(key))
      throw planner.catalog.notRegistered(key, ADVICE && 'override() replaces a registration: register the key first.');
    const holders = this.ownRegistries().filter(({ level }) => planner.at(level).catalog.holds(key));
    for (const each of this.ownRegistries()) each.dropWrappers(key);
    for (const holder of holders.length > 0 ? holders : [registry]) holder.override(override);
    if (recipe === 'value') this.lend(use);
    this.notePlanIsStale();
    this.warnOf(override);
  }

  /** Gives the warnings that a registration came with. */
  warnOf({ warnings, use }: Registration): void {
    if (WARNINGS && warnings !== undefined) for (const warning of warnings) this.settings.warnOnce(warning, use);
  }

  private warnOfPlan({ catalog }: Planner): void {
    if (WARNINGS)
      for (const [warning, { use }] of catalog.lineage().flatMap(({ warnings }) => warnings))
        this.settings.warnOnce(warning, use);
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
    this.warnOfPlan(this.planner);
    for (const { values } of this.ownRegistries())
      for (const value of values) if (isObject(value)) this.owner.borrow(value);
  }

  /** Checks every registration, and gives their steps. */
  validate(): Step[] {
    const roots = this.planner.roots();
    const problems = check(this.planner, roots, Infinity);
    if (WARNINGS)
      for (const [warning, { use }] of staticWarnings(this.planner.catalog)) this.settings.warnOnce(warning, use);
    if (problems.length > 0) throw invalidGraph(problems);
    return roots;
  }

  /** Like `validate`, for a caller that goes on to build. */
  planEverything(): Step[] {
    const roots = this.validate();
    this.sealKeys([...this.planner.catalog.keys()], roots);
    return roots;
  }

  private sealKeys(dependencies: unknown[], steps: Step[]): void {
    if (!this.settings.sealsByKey) return;
    const { planner } = this;
    for (const dependency of dependencies) planner.sealed.add(dependency, planner.catalog);
    planner.seal(steps);
  }

  /** Plans and checks a dependency, unless that was done before. */
  routeFor(dependency: unknown, call: string): Route {
    const { planner } = this;
    if (!isDependency(dependency))
      throw invalidArgument(`Cannot resolve ${kindOf(dependency)}.`, ADVICE && keyAdvice(dependency));
    this.seal(call, dependency);
    const step = planner.stepFor(dependency);
    const [problem] = check(planner, [step], 1);
    // Copied for the sake of its stack trace, which the check's own frames have filled.
    if (problem) throw extendPath(problem, []);
    this.sealKeys([dependency], [step]);
    this.warnOfPlan(planner);
    const route = routeOf(step, this.owner);
    if (isKey(dependency)) this.routesByKey.set(dependency, route);
    return route;
  }

  addRoute(route: Route): void {
    (this.routesToForget ??= new Set()).add(route);
  }

  forget(): void {
    this.routesToForget?.forEach((route) => route.forget());
    this.routesToForget = undefined;
    if (!this.owner.isClosed) return;
    this.routesByKey.clear();
    this.registry = new Registry(undefined);
    this.knownPlanner = undefined;
  }
}

/** Lets the advice for a missing key say that only a child container has it. */
function explainMissesBy(planner: Planner, { owner, containers }: Runtime): void {
  planner.catalog.lookBelowWith((key) => isHeldByChild(owner, key));
  // A fork of a child container is itself the child of its other levels.
  containers.slice(0, -1).forEach((container, level) => {
    if (container === owner) planner.at(level).catalog.lookBelowWith((key) => planner.catalog.get(key) !== undefined);
  });
}

function isHeldByChild(container: Owner, key: unknown): boolean {
  const [, ...children] = container.subtree((child) => child.isContainer);
  return children.some((child) => runtimeOf(child).planner.catalog.get(key));
}
