import { adoptionWarning } from './build/disposal-warnings';
import { runtimeOf } from './build/instances';
import { resolveAsync } from './build/resolve-async';
import type { Route } from './build/route';
import { supply } from './build/supply';
import { providersOf } from './build/uses';
import { checkArgument, FUNCTION, NAME } from './errors/arguments';
import { keepName, kindOf } from './errors/names';
import { invalidArgument } from './errors/tenure-error';
import { closeAfter, dispose, disposeSync, DONE, withOptions } from './ownership/dispose';

import { adopt, defer, release } from './ownership/foreign';
import { retain, type Lease } from './ownership/lease';
import { ownerOf } from './ownership/lookup';
import { observe, type Observer } from './ownership/observer';
import { Owner } from './ownership/owner';
import { asProvider, callingLink } from './ownership/scope-link';
import { SELF, unproxied } from './ownership/self';
import { disposedError, State } from './ownership/state';
import { transfer } from './ownership/transfer';
import type { Dependency, Resolved } from './registration/dependencies';
import { builtInOf, type Key, type Untyped } from './registration/keys';
import type { DisposeOptions, Outcome } from './registration/products';
import type { Disposer, MethodName } from './registration/providers';
import { NONE } from './registration/registration';
import { scopeAdvice } from './registration/registry';
import { KIND } from './registration/symbols';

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
    this.#routes = runtimeOf(owner).routes;
    owner.face = this;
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
    return Scope.inside(this).state >= State.TearingDown;
  }

  /** Aborts when `dispose` is called here or on an ancestor: the cue to finish up and release leases. */
  get closing(): AbortSignal {
    return Scope.inside(this).signal(State.Closing);
  }

  /** Gives the dependency's instance, building what is missing. Anything async must be built already. */
  resolve<T = Untyped>(dependency: Dependency<T>): T {
    const self = #owner in this ? this : unproxied<Scope>(this);
    const owner = self.#owner;
    const route = self.#routes.get(dependency) ?? routeFor(owner, dependency, 'resolve');
    if (route.constant !== undefined && owner.state !== State.Closed) return route.constant as T;
    const link = callingLink(owner);
    if (link === undefined) return route.resolve(owner, NONE, undefined) as T;
    // What the services in this build do with the scope is not the calling provider's doing.
    return asProvider(owner, null, () => route.resolve(owner, NONE, link)) as T;
  }

  /** Like `resolve`, and builds async dependencies, concurrently where they are independent. */
  resolveAsync<T = Untyped>(dependency: Dependency<T>): Promise<Awaited<T>> {
    try {
      const owner = Scope.inside(this);
      const route = runtimeOf(owner).routes.get(dependency) ?? routeFor(owner, dependency, 'resolveAsync');
      const link = callingLink(owner);
      return asProvider(owner, null, () => resolveAsync(route, owner, NONE, link)) as Promise<Awaited<T>>;
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  /** Whether the key is registered. It does not seal the container. */
  has(key: Key): boolean {
    if (Scope.inside(this).state === State.Closed) throw disposedError(Scope.inside(this));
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
      const [name, work] = typeof first === 'function' ? [undefined, first] : [first, second];
      checkArgument('The work for withScope()', work, FUNCTION);
      const scope = new Scope(openChild(Scope.inside(this), name as string | undefined, 'withScope'));
      return closeAfter(scope.#owner, () => (work as (scope: Scope) => unknown)(scope));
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
    const owner = ownerOf(Scope.inside(this), instance);
    return owner && (runtimeOf(owner).faceOf(owner) as Scope);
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
    const entry = adopt(owner, object, disposer);
    callingLink(owner)?.take(entry);
    const warning =
      typeof entry.disposer === 'number' && adoptionWarning(entry.source.key, object as object, entry.disposer);
    if (warning) owner.host.settings.warnOnce(warning, undefined);
    return object;
  }

  /** Runs `action` at this place in the order of disposal. Returns a function that cancels it. */
  defer(action: (outcome: Outcome) => unknown): () => void {
    return defer(Scope.inside(this), action, callingLink(Scope.inside(this)));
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
        'Pass a scope or a container from this copy of the package.',
      );
    }
    transfer(Scope.inside(this), handleOrSame(thing), Scope.inside(target), providersOf);
    return thing;
  }

  /** @internal What `console.log` prints. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    const owner = Scope.inside(this);
    const facts = [['open', 'closing', 'tearing down', 'tearing down', 'disposed'][owner.state]];
    if (owner.state !== State.Closed) {
      if (owner.isContainer) facts.push(`keys: ${runtimeOf(owner).planner.catalog.keys().size}`);
      facts.push(`owns: ${owner.entries().length}`, `children: ${owner.children().length}`, `leases: ${owner.leases}`);
    }
    return `${owner.isContainer ? 'Container' : 'Scope'} ${owner.name ? `"${owner.name}" ` : ''}{ ${facts.join(', ')} }`;
  }
}

keepName(Scope, 'Scope');

function openChild(owner: Owner, name: string | undefined, call: string): Owner {
  const runtime = runtimeOf(owner);
  if (name !== undefined) checkScopeName(name, runtime.registry.scopes);
  if (owner.closing?.grace !== undefined) throw disposedError(owner);
  runtime.seal(call);
  const child = new Owner(runtime, false, name, owner);
  const cancel = callingLink(owner)?.onRollback('a scope', (outcome) => closeUnlessClosing(child, outcome));
  if (cancel) child.whenClosed(cancel);
  return child;
}

function routeFor(owner: Owner, dependency: unknown, call: string): Route {
  if (owner.state === State.Closed) throw disposedError(owner);
  return runtimeOf(owner).routeFor(dependency, call);
}

/** A proxy of a handle stands for the handle. */
function handleOrSame(thing: unknown): unknown {
  return typeof thing === 'object' && thing !== null && SELF in thing ? unproxied(thing) : thing;
}

/** Whoever has begun to close it hears of its errors. */
function closeUnlessClosing(owner: Owner, outcome: Outcome): Promise<void> | undefined {
  if (owner.closing) return undefined;
  const closed = dispose(owner, { outcome });
  return closed === DONE ? undefined : closed;
}

function disposeWith(owner: Owner, options: DisposeOptions): Promise<void> {
  return withOptions(options, () => dispose(owner, options));
}

function checkScopeName(name: string, declared: readonly string[] | undefined): void {
  checkArgument("A scope's name", name, NAME);
  if (declared && !declared.includes(name))
    throw invalidArgument(`There is no scope named "${name}".`, scopeAdvice(declared));
}
