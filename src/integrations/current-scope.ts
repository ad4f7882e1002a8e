import { AsyncLocalStorage } from 'node:async_hooks';
import { checkArgument, FUNCTION } from '../errors/arguments';
import { TenureError } from '../errors/tenure-error';
import type { Scope } from '../scope';
import { checkScope } from './scopes';

// Node starts to track async context at the first `run`, so importing this costs nothing.
const storage = new AsyncLocalStorage<Scope>();

/**
 * Calls `work` with `scope` as the `currentScope()`, for it and for the async work that it starts. It does not keep the
 * scope open, or close it.
 */
export function runInScope<T>(scope: Scope, work: () => T): T {
  checkScope('The first argument of runInScope()', scope);
  checkArgument('What runInScope() was given to run', work, FUNCTION);
  return storage.run(scope, work);
}

/**
 * The scope of the nearest `runInScope` or `withCurrentScope` around the caller; a plain `withScope` does not change
 * it. Outside them it throws `SCOPE_REQUIRED`.
 */
export function currentScope(): Scope {
  return requireScope('currentScope()');
}

/** Like `currentScope().withScope`, and makes the new scope current for `work` and for all that it starts. */
export function withCurrentScope<T>(work: (scope: Scope) => T): Promise<Awaited<T>>;
export function withCurrentScope<T>(name: string | undefined, work: (scope: Scope) => T): Promise<Awaited<T>>;
export async function withCurrentScope(first: unknown, second?: unknown): Promise<unknown> {
  const [name, work] = typeof first === 'function' ? [undefined, first] : [first, second];
  checkArgument('The work for withCurrentScope()', work, FUNCTION);
  return requireScope('withCurrentScope()').withScope(name as string | undefined, (scope) =>
    // Awaited inside `run`, because a lazy thenable, such as a query builder, starts its work only then.
    storage.run(scope, async () => await (work as (scope: Scope) => unknown)(scope)),
  );
}

function requireScope(caller: string): Scope {
  const scope = storage.getStore();
  if (scope !== undefined) return scope;
  throw new TenureError(
    'SCOPE_REQUIRED',
    `${caller} was called outside runInScope().`,
    'Wrap the work in runInScope(scope, fn). If it is a callback that an emitter or a pool calls, bind it with AsyncResource.bind().',
  );
}
