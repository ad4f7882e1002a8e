import { Runtime, runtimeOf } from './engine/runtime';
import { start, type StartOptions } from './engine/start';
import { checkArgument, FUNCTION } from './errors/arguments';
import { ADVICE } from './errors/flags';
import { keepName } from './errors/names';
import { readSettings, type ContainerOptions } from './options';
import { prepareHandOver } from './ownership/adopt';
import type { Resolved } from './registration/dependencies';
import { Consumer, ScopeSignal, type ClassKey, type Key } from './registration/keys';
import type {
  Deps,
  Disposer,
  KeyArgument,
  LeftOut,
  Override,
  Placement,
  Provider,
  ProviderArgument,
  ScopedFields,
  SingletonFields,
  ValueOptions,
  Wrapper,
} from './registration/providers';
import {
  readAlias,
  readClasses,
  readOverride,
  readService,
  readSupplied,
  readValue,
  readWrapper,
} from './registration/read';
import { invalidRegistration, type Registration } from './registration/registration';
import { Registry } from './registration/registry';
import { KIND } from './registration/symbols';
import { Scope } from './scope';

/** A function that registers things. `use` runs it at most once for each container. */
export type Module = (container: Container) => unknown;

/** Holds registrations and owns singletons. It is also the outermost `Scope`, but cannot resolve scoped keys. */
export class Container extends Scope {
  /** @internal Unlike `Scope`, it is an ordinary key. */
  static override readonly [KIND] = undefined;

  constructor(options?: ContainerOptions);
  /** @internal */
  constructor(options: undefined, runtime: Runtime);
  constructor(options?: ContainerOptions, given?: Runtime) {
    const runtime = given instanceof Runtime ? given : createRuntime(options);
    super(runtime.owner);
  }

  /** Registers a key with one instance, which this container owns and disposes. */
  singleton<
    K extends Key,
    D extends Deps = [],
    T extends Resolved<K> = Resolved<K>,
    C = unknown,
    F extends PropertyKey = never,
    P = LeftOut,
  >(key: KeyArgument<K, F, P>, provider?: Provider<K, T, D, C, F> & SingletonFields & ProviderArgument<P>): this {
    add(runtimeFor(this, key as Key), readService(key, 'singleton', provider));
    return this;
  }

  /** Registers a key with one instance for each scope, which that scope owns and disposes. */
  scoped<
    K extends Key,
    D extends Deps = [],
    T extends Resolved<K> = Resolved<K>,
    C = unknown,
    F extends PropertyKey = never,
    P = LeftOut,
  >(key: KeyArgument<K, F, P>, provider?: Provider<K, T, D, C, F> & ScopedFields & ProviderArgument<P>): this {
    add(runtimeFor(this, key as Key), readService(key, 'scoped', provider));
    return this;
  }

  /**
   * Registers a key with a new instance for each use. An instance has the same owner as the service that it is injected
   * into, or else belongs to the scope that resolved it.
   */
  transient<
    K extends Key,
    D extends Deps = [],
    T extends Resolved<K> = Resolved<K>,
    C = unknown,
    F extends PropertyKey = never,
    P = LeftOut,
  >(key: KeyArgument<K, F, P>, provider?: Provider<K, T, D, C, F> & ProviderArgument<P>): this {
    add(runtimeFor(this, key as Key), readService(key, 'transient', provider));
    return this;
  }

  /** Registers an existing value. The container disposes it only if you set `dispose`. */
  value<K extends Key>(key: K, value: Resolved<K>, options?: ValueOptions<Resolved<K>>): this {
    const runtime = runtimeFor(this, key);
    const registration = readValue(key, value, options);
    const handOver =
      options?.dispose &&
      prepareHandOver(Scope.inside(this), key, value, options.dispose as true | string | Disposer<unknown>);
    add(runtime, registration);
    runtime.lend(value);
    if (handOver) handOver();
    return this;
  }

  /** Registers `key` as another name for `target`. Both give the same instance. */
  alias<K extends Key>(key: K, target: Key<Resolved<K>>, options?: Placement): this {
    add(runtimeFor(this, key), readAlias(key, target, options));
    return this;
  }

  /** Declares a key whose value each scope is given with `scope.supply`, such as the current user. */
  supplied(key: Key, options?: ScopedFields): this {
    add(runtimeFor(this, key), readSupplied(key, options));
    return this;
  }

  /** Registers decorated classes, and every decorated class that they depend on, directly or not. */
  register(...classes: ClassKey<unknown>[]): this {
    const runtime = runtimeBehind(this);
    const registry = runtime.edit(classes[0]);
    const registrations = readClasses(classes);
    runtime.refuseSealedReach(registrations, classes);
    for (const registration of registrations) add(runtime, registration);
    for (const target of classes) registry.roots.push(target);
    return this;
  }

  /**
   * Wraps a key's instance, with the same lifetime. The provider's arguments are the inner instance, then its `deps`.
   */
  decorate<
    K extends Key,
    D extends Deps = [],
    T extends Resolved<K> = Resolved<K>,
    C = unknown,
    F extends PropertyKey = never,
  >(key: K, provider: Wrapper<Resolved<K>, T, D, C, F>): this {
    const runtime = runtimeFor(this, key);
    const { registry } = runtime;
    const wrapper = registry.noteOrigin(readWrapper(key, provider), runtime.settings.debug, 1);
    registry.wrappers.push(wrapper);
    runtime.warnOf(wrapper);
    return this;
  }

  /** Applies modules, each at most once. */
  use(...modules: Module[]): this {
    for (const module of modules) {
      const registry = runtimeBehind(this).edit(module);
      checkArgument('A module', module, FUNCTION);
      registry.apply(module, this);
    }
    return this;
  }

  /** Replaces a registration, wrappers included, for every consumer. It keeps the original's lifetime. */
  override<
    K extends Key,
    D extends Deps = [],
    T extends Resolved<K> = Resolved<K>,
    C = unknown,
    F extends PropertyKey = never,
  >(key: K, provider: Override<Resolved<K>, T, D, C, F>): this {
    const runtime = runtimeBehind(this);
    runtime.override(runtime.registry.noteOrigin(readOverride(key, provider), runtime.settings.debug, 1));
    return this;
  }

  /** Copies the registrations and options into an independent container with no instances, ready for `override`. */
  fork(): Container {
    const { registry, settings, owner } = runtimeBehind(this);
    owner.assertNotClosed();
    return new Container(
      undefined,
      new Runtime(registry.fork(), { ...settings, tracer: undefined }, undefined, Scope.over),
    );
  }

  /**
   * Makes a container inside this one. It shares this one's singletons, can add or replace registrations for itself,
   * and is closed when this one closes.
   */
  createChild(): Container {
    const runtime = runtimeBehind(this);
    const { registry, settings, owner } = runtime;
    owner.assertTakesChildren();
    runtime.seal('createChild');
    return new Container(
      undefined,
      new Runtime(new Registry(registry.scopes, registry), settings, runtime, Scope.over),
    );
  }

  /** Checks every registration, and throws one `INVALID_GRAPH` with every problem. It builds and seals nothing. */
  validate(): this {
    runtimeBehind(this).validate();
    return this;
  }

  /** Validates, then builds the async and `eager` singletons. If that fails, the container is disposed. */
  start(options?: StartOptions): Promise<void> {
    return start(runtimeBehind(this), options);
  }
}

// Functions, not private members, so that they work on a proxy of a container too.

function runtimeBehind(container: Container): Runtime {
  return runtimeOf(Scope.inside(container));
}

/** The runtime, if the key may be registered now. */
function runtimeFor(container: Container, key: Key): Runtime {
  if (key === Scope || key === ScopeSignal || key === Consumer) throw builtInRefused(key);
  const runtime = runtimeBehind(container);
  runtime.edit(key);
  return runtime;
}

function builtInRefused(key: Key): Error {
  return invalidRegistration(key, 'It is built in.', ADVICE && 'List it in deps without registering it.');
}

function add(runtime: Runtime, registration: Registration): void {
  const { registry } = runtime;
  registry.add(registry.noteOrigin(registration, runtime.settings.debug, 2));
  if (registration.warnings !== undefined) runtime.warnOf(registration);
}

keepName(Container, 'Container');

function createRuntime(options: ContainerOptions | undefined): Runtime {
  const settings = readSettings(options);
  return new Runtime(new Registry(options?.scopes && [...options.scopes]), settings, undefined, Scope.over);
}
