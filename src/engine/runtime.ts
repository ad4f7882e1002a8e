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
import { isDependency, keyAdvice, keyUnder } from '../registration/dependencies';
import { isKey } from '../registration/keys';
import type { Registration } from '../registration/registration';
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
  private routes: Route[] = [];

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
    return (this.knownPlanner ??= this.createPlanner());
  }

  private createPlanner(): Planner {
    const planner = new Planner(this.registry, this.parent?.planner);
    if (ADVICE) planner.catalog.lookBelowWith((key) => isHeldByChild(this.owner, key));
    return planner;
  }

  /** The registry, for a change to `subject`, which is a key or a module. */
  edit(subject: unknown): Registry {
    this.owner.assertOpen();
    if (this.sealedBy) {
      const [call, key] = this.sealedBy;
      throw new TenureError(
        'CONTAINER_SEALED',
        `${nameOf(subject)} cannot be registered or changed: ${call}(${key === undefined ? '' : nameOf(keyUnder(key))}) has sealed the container.`,
        ADVICE && 'Register before that call, or use fork() for a fresh copy, or createChild() to add to it.',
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
      throw planner.catalog.notRegistered(key, ADVICE && 'override() replaces a registration: register the key first.');
    const holders = this.ownRegistries().filter(({ level }) => planner.at(level).catalog.holds(key));
    for (const each of this.ownRegistries()) each.dropWrappers(key);
    for (const holder of holders.length > 0 ? holders : [registry]) holder.override(override);
    if (recipe === 'value') registry.values.push(use);
    this.knownPlanner = undefined;
    this.warnOf(override);
  }

  /** Gives the warnings that a registration came with. */
  warnOf({ warnings, use }: Registration): void {
    if (WARNINGS && warnings !== undefined) for (const warning of warnings) this.settings.warnOnce(warning, use);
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
    const { warnings } = this.planner.catalog;
    if (WARNINGS) for (const [warning, { use }] of warnings) this.settings.warnOnce(warning, use);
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
    const route = routeOf(step, this.owner);
    if (isKey(dependency)) this.routesByKey.set(dependency, route);
    return route;
  }

  addRoute(route: Route): void {
    this.routes.push(route);
  }

  forget(): void {
    for (const route of this.routes) route.forget();
    if (!this.owner.isClosed) return;
    this.routesByKey.clear();
    this.routes = [];
    this.registry = new Registry(undefined);
    this.knownPlanner = undefined;
  }
}

function isHeldByChild(container: Owner, key: unknown): boolean {
  const [, ...children] = container.subtree((child) => child.isContainer);
  return children.some((child) => runtimeOf(child).planner.catalog.get(key));
}
