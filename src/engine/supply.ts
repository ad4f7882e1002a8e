import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError, type ErrorCode, type Fix } from '../errors/tenure-error';
import type { Owner } from '../ownership/owner';
import { runtimeOf } from './runtime';

export function supply(owner: Owner, key: unknown, value: unknown): void {
  owner.assertOpen();
  if (owner.isContainer) {
    const fix = ADVICE && 'Supply it to a scope, or register it with value().';
    throw refusal('SCOPE_REQUIRED', key, 'this is a container', fix);
  }
  const { catalog } = runtimeOf(owner).planner;
  const declared = catalog.suppliedBy(key);
  if (declared === undefined) {
    const fix = ADVICE && 'Declare it with supplied().';
    throw catalog.get(key)
      ? refusal('INVALID_ARGUMENT', key, 'it has a provider', fix)
      : catalog.notRegistered(key, fix);
  }
  const home = declared.in === undefined ? owner : owner.nearest(declared.in);
  if (home === undefined) {
    const fix = ADVICE && `Open one with createScope("${declared.in}").`;
    throw refusal('SCOPE_REQUIRED', key, `no scope named "${declared.in}" is open`, fix);
  }
  if (home.ownSupply(declared.key)) {
    const fix = ADVICE && 'Supply it once, or open a nested scope for another value.';
    throw refusal('INVALID_ARGUMENT', key, `${home.describe()} has a value for it already`, fix);
  }
  home.supply(declared.key, value);
}

function refusal(code: ErrorCode, key: unknown, why: string, fix: Fix): TenureError {
  const trail = [{ key, lifetime: 'supplied' }];
  return new TenureError(code, `${nameOf(key)} cannot be supplied: ${why}.`, fix, { trail });
}
