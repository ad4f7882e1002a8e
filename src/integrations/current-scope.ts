import { AsyncLocalStorage } from 'node:async_hooks';
import { checkArgument, FUNCTION } from '../errors/arguments';
import { TenureError } from '../errors/tenure-error';
import type { Scope } from '../scope';
import { checkScope } from './scopes';

// Node starts to track async context at the first `run`, so importing this costs nothing.
const storage = new AsyncLocalStorage<Scope>();

/** Calls `work`, making `scope` current for it and for all that it starts. It neither holds nor closes the scope. */
export function runInScope<T>(scope: Scope, work: () => T): T {
  checkScope('The first argument of runInScope()', scope);
  checkArgument('What runInScope() was given to run', work, FUNCTION);
  return storage.run(scope, work);
}

/** The scope of the nearest `runInScope` around the caller. Outside one it throws `SCOPE_REQUIRED`. */
export function currentScope(): Scope {
  const scope = storage.getStore();
  if (scope !== undefined) return scope;
  throw new TenureError(
    'SCOPE_REQUIRED',
    'currentScope() was called outside runInScope().',
    'Wrap the work in runInScope(scope, fn). If it is a callback that an emitter or a pool calls, bind it with AsyncResource.bind().',
  );
}
