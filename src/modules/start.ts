import { Container, type Module } from '../container';
import type { StartOptions } from '../engine/start';
import { runtimeBehind } from '../inspect/inside';
import type { ContainerOptions } from '../options';
import type { Dependency, Resolved } from '../registration/dependencies';
import type { Scope } from '../scope';
import type { Single } from './types/sets';
import type { Read } from './types/summary';
import type { Resolvable, Startable } from './types/verdicts';

/** A `Scope` of an `App`. It resolves only what the started module exports. */
export interface AppScope<Exports, Async> extends Scope {
  resolve<D extends Dependency>(dependency: D & Resolvable<Single<D>, Exports, never, Async>): Resolved<D>;
  resolveAsync<D extends Dependency>(
    dependency: D & Resolvable<Single<D>, Exports, never, never>,
  ): Promise<Awaited<Resolved<D>>>;
  createScope(name?: string): AppScope<Exports, Async>;
  withScope<T>(work: (scope: AppScope<Exports, Async>) => T): Promise<Awaited<T>>;
  withScope<T>(name: string | undefined, work: (scope: AppScope<Exports, Async>) => T): Promise<Awaited<T>>;
}

/** A started `Container`. It resolves only what its module exports, and nothing that needs a scope. */
export interface App<Exports, Scoped, Async> extends Container {
  resolve<D extends Dependency>(dependency: D & Resolvable<Single<D>, Exports, Scoped, Async>): Resolved<D>;
  resolveAsync<D extends Dependency>(
    dependency: D & Resolvable<Single<D>, Exports, Scoped, never>,
  ): Promise<Awaited<Resolved<D>>>;
  createScope(name?: string): AppScope<Exports, Async>;
  withScope<T>(work: (scope: AppScope<Exports, Async>) => T): Promise<Awaited<T>>;
  withScope<T>(name: string | undefined, work: (scope: AppScope<Exports, Async>) => T): Promise<Awaited<T>>;
}

/** Makes a container from a module, validates it, and builds its async and `eager` singletons. */
export function start<M extends Module>(
  module: M & Startable<M>,
  options?: ContainerOptions,
  startOptions?: StartOptions,
): Promise<App<Read<M, 'exports'>, Read<M, 'scoped'>, Read<M, 'async'>>>;
export async function start(module: Module, options?: ContainerOptions, startOptions?: StartOptions): Promise<unknown> {
  const container = new Container(options);
  try {
    await container.use(module).start(startOptions);
  } catch (error) {
    // The caller never gets the container, so values that were handed to it must be disposed here.
    if (!container.disposed)
      await container
        .dispose({ outcome: { status: 'failed', error } })
        .catch(runtimeBehind(container, 'start').settings.warn);
    throw error;
  }
  return container;
}
