import { adoptionWarning } from './engine/disposal-warnings';
import { resolveAsync } from './engine/resolve-async';
import type { Route } from './engine/route';
import { runtimeOf } from './engine/runtime';
import { supply } from './engine/supply';
import { ownersUsedBy } from './engine/uses';
import { checkArgument, FUNCTION, NAME } from './errors/arguments';
import { ADVICE, WARNINGS } from './errors/flags';
import { keepName, kindOf } from './errors/names';
import { invalidArgument } from './errors/tenure-error';
import { adopt, defer, release } from './ownership/adopt';
import { DONE } from './ownership/closing';
import { closeAfter, dispose, disposeSync, withValidOptions } from './ownership/dispose';
import { isMethod } from './ownership/disposer';
import { retain, type Lease } from './ownership/lease';
import { ownerOf } from './ownership/lookup';
import { observe, type Observer } from './ownership/observer';
import { Owner } from './ownership/owner';
import { callingLink, type ScopeLink } from './ownership/scope-link';
import { transfer } from './ownership/transfer';
import type { Dependency, Resolved } from './registration/dependencies';
import { builtInOf, type Key, type Keys, type Untyped } from './registration/keys';
import type { DisposeOptions, Outcome } from './registration/products';
import type { Disposer, MethodName } from './registration/providers';
import { NONE } from './registration/registration';
import { scopeAdvice } from './registration/registry';
import { KIND } from './registration/symbols';
import { SELF, unproxied } from './self';

/** @internal How the package's other entry points reach the inside of a scope. */
export const OWNER = Symbol.for('tenure.owner');

/**
 * Resolves, owns what it builds, and disposes that when it closes. As a dependency, `Scope` gives the owner of the
 * consumer: for a singleton, the container.
 */
export class Scope implements AsyncDisposable, Disposable {
  /** @internal */
  static readonly [KIND]: string | undefined = 'scope';

  readonly #owner: Owner;
  /** The runtime's, one load nearer: finding a route is most of the cost of resolving a singleton. */
  readonly #routes: Map<unknown, Route>;

  /** @internal */
  readonly [SELF]: unknown = this;

  /** Scopes come from `createScope` and `withScope`. */
  protected constructor(inside: unknown) {
    const owner = inside as Owner;
    this.#owner = owner;
    this.#routes = runtimeOf(owner).routesByKey;
    owner.setScope(this);
  }

  /** @internal */
  static over(this: void, owner: Owner): Scope {
    return new Scope(owner);
  }

  /** @internal No property is read, because a deep proxy of the scope would wrap the owner too. */
  static inside(this: void, scope: Scope): Owner {
    return (#owner in scope ? scope : unproxied<Scope>(scope)).#owner;
  }

  /** @internal */
  get [OWNER](): Owner {
    return Scope.inside(this);
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'Scope';
  }

  /** The name that it was opened with. */
  get name(): string | undefined {
    return Scope.inside(this).name;
  }

  /** True from the moment that it starts to tear down. */
  get disposed(): boolean {
    return Scope.inside(this).isTearingDown;
  }

  /** Aborts when `dispose` is called here or on an ancestor: the cue to finish up and release leases. */
  get closing(): AbortSignal {
    return Scope.inside(this).drainSignal;
  }

  /** Gives the dependency's instance, building what is missing. Anything async must be built already. */
  resolve<Name extends keyof Keys>(key: Name): Keys[Name];
  /** Gives the dependency's instance, building what is missing. Anything async must be built already. */
  resolve<T = Untyped>(dependency: Dependency<T>): T;
  resolve<T>(dependency: Dependency<T>): T {
    const self = #owner in this ? this : unproxied<Scope>(this);
    const owner = self.#owner;
    const route = self.#routes.get(dependency) ?? routeFor(owner, dependency, 'resolve');
    if (route.constant !== undefined && !owner.isClosed) return route.constant as T;
    const link = callingLink(owner);
    return (link === undefined ? route.resolve(owner, NONE, undefined) : resolveForProvider(route, link)) as T;
  }

  /** Like `resolve`, and builds async dependencies, concurrently where they are independent. */
  resolveAsync<Name extends keyof Keys>(key: Name): Promise<Awaited<Keys[Name]>>;
  /** Like `resolve`, and builds async dependencies, concurrently where they are independent. */
  resolveAsync<T = Untyped>(dependency: Dependency<T>): Promise<Awaited<T>>;
  resolveAsync<T>(dependency: Dependency<T>): Promise<Awaited<T>> {
    try {
      const owner = Scope.inside(this);
      const route = runtimeOf(owner).routesByKey.get(dependency) ?? routeFor(owner, dependency, 'resolveAsync');
      const result = owner.callers
        ? resolveAsyncAmongProviders(route, owner)
        : resolveAsync(route, owner, NONE, undefined);
      return result as Promise<Awaited<T>>;
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  /** Whether the key is registered. It does not seal the container. */
  has(key: Key): boolean {
    Scope.inside(this).assertNotClosed();
    return runtimeOf(Scope.inside(this)).planner.catalog.get(key) !== undefined || builtInOf(key) !== undefined;
  }

  /** Gives this scope, and those inside it, the value of a `supplied` key. The value is borrowed. */
  supply<K extends Key>(key: K, value: Resolved<K>): this {
    supply(Scope.inside(this), key, value);
    return this;
  }

  createScope(name?: string): Scope {
    return new Scope(openChild(Scope.inside(this), name, 'createScope'));
  }

  /** Opens a scope, awaits `work`, closes the scope with the outcome that `work` had, and gives the result. */
  withScope<T>(work: (scope: Scope) => T): Promise<Awaited<T>>;
  withScope<T>(name: string | undefined, work: (scope: Scope) => T): Promise<Awaited<T>>;
  withScope(first: unknown, second?: unknown): Promise<unknown> {
    try {
      const isNamed = typeof first !== 'function';
      const work = isNamed ? second : first;
      checkArgument('The work for withScope()', work, FUNCTION);
      const scope = new Scope(
        openChild(Scope.inside(this), isNamed ? (first as string | undefined) : undefined, 'withScope'),
      );
      return closeAfter(scope.#owner, work as (scope: Scope) => unknown, scope);
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  /** Closes what is inside, then disposes what it owns, each thing before those that it uses. */
  dispose(options?: DisposeOptions): Promise<void> {
    return options === undefined ? dispose(Scope.inside(this), undefined) : disposeWith(Scope.inside(this), options);
  }

  /** Like `dispose`, for when nothing needs waiting for. Otherwise it throws `ASYNC_REQUIRED`. */
  disposeSync(options?: Pick<DisposeOptions, 'outcome'>): void {
    disposeSync(Scope.inside(this), options);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  [Symbol.dispose](): void {
    this.disposeSync();
  }

  /** The owner of an instance, among this scope, its ancestors and its open descendants. */
  ownerOf(instance: unknown): Scope | undefined {
    return ownerOf(Scope.inside(this), instance)?.scope as Scope | undefined;
  }

  /** Watches an owned instance without keeping it. */
  observe<T>(instance: T): Observer<T> {
    return observe(Scope.inside(this), instance);
  }

  /** Holds the scope open until the lease is released. `name` appears in timeouts and leak reports. */
  retain(name?: string): Lease {
    if (name !== undefined) checkArgument("A lease's name", name, NAME);
    const lease = retain(Scope.inside(this), name === undefined ? undefined : { key: name, lifetime: 'lease' });
    callingLink(Scope.inside(this))?.onRollback('a lease', () => lease.release());
    return lease;
  }

  /** Takes ownership of something made elsewhere, as the newest thing here, and returns it. */
  adopt<T>(object: T, disposer?: Disposer<T> | MethodName<T>): T {
    const owner = Scope.inside(this);
    const entry = adopt(owner, object, disposer as Disposer<unknown> | string | undefined);
    callingLink(owner)?.add(entry);
    const warning =
      WARNINGS && isMethod(entry.disposer) && adoptionWarning(entry.source.key, object as object, entry.disposer);
    if (warning) owner.host.settings.warnOnce(warning, undefined);
    return object;
  }

  /** Runs `action` at this place in the order of disposal. Returns a function that cancels it. */
  defer(action: (outcome: Outcome) => unknown): () => void {
    const entry = defer(Scope.inside(this), action);
    callingLink(Scope.inside(this))?.add(entry);
    return () => entry.end();
  }

  /** Gives an adopted object back to the caller, undisposed. */
  release<T>(object: T): T {
    release(Scope.inside(this), object);
    return object;
  }

  /** Moves an adopted object or a handle to `target`, as its newest. */
  transfer<T>(thing: T, target: Scope): T {
    if (typeof target !== 'object' || target === null || !(SELF in target)) {
      throw invalidArgument(
        `The target of transfer() is ${kindOf(target)}.`,
        ADVICE && 'Pass a scope or a container from this copy of the package.',
      );
    }
    transfer(Scope.inside(this), handleOrSame(thing), Scope.inside(target), ownersUsedBy);
    return thing;
  }

  /** @internal What `console.log` prints. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    const owner = Scope.inside(this);
    const facts = [
      owner.isOpen ? 'open' : owner.isClosed ? 'disposed' : owner.isTearingDown ? 'tearing down' : 'closing',
    ];
    if (!owner.isClosed) {
      if (owner.isContainer) facts.push(`keys: ${runtimeOf(Scope.inside(this)).planner.catalog.keys().size}`);
      facts.push(
        `owns: ${owner.entries.toArray().length}`,
        `children: ${owner.children().length}`,
        `leases: ${owner.leases}`,
      );
    }
    return `${owner.isContainer ? 'Container' : 'Scope'} ${owner.name ? `"${owner.name}" ` : ''}{ ${facts.join(', ')} }`;
  }
}

keepName(Scope, 'Scope');

function routeFor(owner: Owner, dependency: unknown, call: string): Route {
  owner.assertNotClosed();
  return runtimeOf(owner).routeFor(dependency, call);
}

function openChild(owner: Owner, name: string | undefined, call: string): Owner {
  const runtime = runtimeOf(owner);
  if (name !== undefined) checkScopeName(name, runtime.registry.scopes);
  owner.assertTakesChildren();
  runtime.seal(call);
  const child = new Owner(runtime, false, name, owner);
  const link = callingLink(owner);
  if (link !== undefined) closeOnRollback(child, link);
  return child;
}

/** A proxy of a handle stands for the handle. */
function handleOrSame(thing: unknown): unknown {
  return typeof thing === 'object' && thing !== null && SELF in thing ? unproxied(thing) : thing;
}

// What the services in a provider's call do with the scope is not that provider's doing, so these run as no provider.

function resolveForProvider(route: Route, link: ScopeLink): unknown {
  return link.owner.callers!.run(null, () => route.resolve(link.owner, NONE, link));
}

function resolveAsyncAmongProviders(route: Route, owner: Owner): Promise<unknown> {
  const link = callingLink(owner);
  return owner.callers!.run(null, () => resolveAsync(route, owner, NONE, link));
}

/** A scope that a provider opened is closed if that provider's build fails. */
function closeOnRollback(scope: Owner, link: ScopeLink): void {
  const cancel = link.onRollback('a scope', (outcome) => {
    // Whoever has begun to close it hears of its errors.
    const closed = scope.closing ? DONE : dispose(scope, { outcome });
    return closed === DONE ? undefined : closed;
  });
  scope.whenClosed(cancel);
}

function disposeWith(owner: Owner, options: DisposeOptions): Promise<void> {
  return withValidOptions(options, () => dispose(owner, options));
}

function checkScopeName(name: string, declared: readonly string[] | undefined): void {
  checkArgument("A scope's name", name, NAME);
  if (declared && !declared.includes(name))
    throw invalidArgument(`There is no scope named "${name}".`, ADVICE && scopeAdvice(declared));
}
