import type { Scope } from '../index';
import { TenureError, warn } from './inside';
import { Resource } from './resource';
import { sameValues, type SuppliedValues } from './supply';

/** The props that decide which scope a provider has. */
export interface ScopeRequest {
  readonly parent: Scope;
  readonly name: string | undefined;
  readonly values: SuppliedValues;
}

export function sameRequest(a: ScopeRequest, b: ScopeRequest): boolean {
  return a.parent === b.parent && a.name === b.name && sameValues(a.values, b.values);
}

const byScope = new WeakMap<Scope, ProvidedScope>();

/** The scope of a `ScopeProvider`. */
export class ProvidedScope extends Resource {
  readonly scope: Scope;
  onError: ((error: TenureError) => void) | undefined;

  constructor(
    readonly request: ScopeRequest,
    readonly isOnServer: boolean,
    draftMs: number | undefined,
    protected readonly leaveDrafts: (isCommitted: boolean) => void = () => {},
  ) {
    super(byScope.get(request.parent), draftMs);
    this.scope = request.parent.createScope(request.name);
    try {
      for (const [key, value] of request.values) this.scope.supply(key, value);
    } catch (error) {
      this.scope.disposeSync();
      throw error;
    }
    byScope.set(this.scope, this);
  }

  /** Disposes the scope or a handle in it, and reports what fails. If the scope is closing, its closer hears of that. */
  async disposeAndReport(thing: { dispose(): Promise<void> }): Promise<void> {
    try {
      if (!this.scope.disposed) await thing.dispose();
    } catch (error) {
      this.#report(error as TenureError);
    }
  }

  protected dispose(): Promise<void> {
    return this.disposeAndReport(this.scope);
  }

  #report(error: TenureError): void {
    const { onError, request } = this;
    if (onError === undefined) return warn(request.parent, error);
    new Promise((resolve) => resolve(onError(error))).catch((cause: unknown) => {
      const fix = 'Make onError handle its own errors. What it was given is in errors, and what it threw is the cause.';
      const details = { cause, errors: [error] };
      warn(request.parent, new TenureError('DISPOSAL_FAILED', "ScopeProvider's onError threw.", fix, details));
    });
  }
}
