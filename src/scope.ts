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
 * One unit of work, such as a request. It resolves keys, owns the instances that it builds, and disposes them when it
 * closes. In `deps`, `Scope` gives the scope that owns the service: for a singleton, the container.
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

  /** The name given to `createScope` or `withScope`. */
  get name(): string | undefined {
    return Scope.inside(this).name;
  }

  /** True once disposal has begun, which is after any wait for leases and for the `grace` period. */
  get disposed(): boolean {
    return Scope.inside(this).isTearingDown;
  }

  /** Aborts when `dispose` is called on this scope or an ancestor. Listen to it to stop work and release leases. */
  get closing(): AbortSignal {
    return Scope.inside(this).drainSignal;
  }

  /** Gives the dependency's instance, building it if need be. Throws `ASYNC_REQUIRED` if that needs an async build. */
  resolve<Name extends keyof Keys>(key: Name): Keys[Name];
  /** Gives the dependency's instance, building it if need be. Throws `ASYNC_REQUIRED` if that needs an async build. */
  resolve<T = Untyped>(dependency: Dependency<T>): T;
  resolve<T>(dependency: Dependency<T>): T {
    const self = #owner in this ? this : unproxied<Scope>(this);
    const owner = self.#owner;
    const route = self.#routes.get(dependency) ?? routeFor(owner, dependency, 'resolve');
    if (route.constant !== undefined && !owner.isClosed) return route.constant as T;
    const link = callingLink(owner);
    return (link === undefined ? route.resolve(owner, NONE, undefined) : resolveForProvider(route, link)) as T;
  }

  /** Like `resolve`, but also builds async dependencies. Independent ones are built concurrently. */
  resolveAsync<Name extends keyof Keys>(key: Name): Promise<Awaited<Keys[Name]>>;
  /** Like `resolve`, but also builds async dependencies. Independent ones are built concurrently. */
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

  /** Sets the value of a `supplied` key for this scope and those inside it. The scope never disposes the value. */
  supply<K extends Key>(key: K, value: Resolved<K>): this {
    supply(Scope.inside(this), key, value);
    return this;
  }

  /** Opens a scope inside this one. Close it with `dispose` or `await using`; otherwise it closes with this one. */
  createScope(name?: string): Scope {
    return new Scope(openChild(Scope.inside(this), name, 'createScope'));
  }

  /**
   * Runs `work` in a new scope, closes the scope, and gives the result. Disposers get the outcome `succeeded` if `work`
   * returned, and `failed` if it threw.
   */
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

  /** Closes the scopes inside this one, then disposes its own instances, each before its dependencies. */
  dispose(options?: DisposeOptions): Promise<void> {
    return options === undefined ? dispose(Scope.inside(this), undefined) : disposeWith(Scope.inside(this), options);
  }

  /** Like `dispose`, but synchronous. Throws `ASYNC_REQUIRED` if it would have to wait, as for an async disposer. */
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

  /** Gives a reference to an owned instance that does not delay its disposal, and reports when that begins. */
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

  /** Has this scope dispose an object that was made elsewhere, and returns the object. */
  adopt<T>(object: T, disposer?: Disposer<T> | MethodName<T>): T {
    const owner = Scope.inside(this);
    const entry = adopt(owner, object, disposer as Disposer<unknown> | string | undefined);
    callingLink(owner)?.add(entry);
    const warning =
      WARNINGS && isMethod(entry.disposer) && adoptionWarning(entry.source.key, object as object, entry.disposer);
    if (warning) owner.host.settings.warnOnce(warning, undefined);
    return object;
  }

  /**
   * Runs `action` when the scope closes, in turn with its instances, newest first. Returns a function that cancels it.
   */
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

  /** Makes `target` the owner of an adopted object or a handle, and returns it. */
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
