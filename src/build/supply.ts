import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Owner } from '../ownership/owner';
import { describeOwner, disposedError, State } from '../ownership/state';
import { runtimeOf } from './instances';

export function supply(owner: Owner, key: unknown, value: unknown): void {
  if (owner.state >= State.TearingDown) throw disposedError(owner);
  const refuse = (code: 'SCOPE_REQUIRED' | 'INVALID_ARGUMENT', why: string, fix: string): TenureError =>
    new TenureError(code, `${nameOf(key)} cannot be supplied: ${why}.`, fix, {
      trail: [{ key, lifetime: 'supplied' }],
    });
  if (owner.isContainer)
    throw refuse('SCOPE_REQUIRED', 'this is a container', 'Supply it to a scope, or register it with value().');

  const { catalog } = runtimeOf(owner).planner;
  const declared = catalog.suppliedBy(key);
  if (declared === undefined) {
    const advice = 'Declare it with supplied().';
    throw catalog.get(key)
      ? refuse('INVALID_ARGUMENT', 'it has a provider', advice)
      : catalog.notRegistered(key, advice);
  }
  const home = declared.in === undefined ? owner : owner.nearest(declared.in);
  if (home === undefined)
    throw refuse(
      'SCOPE_REQUIRED',
      `no scope named "${declared.in}" is open`,
      `Open one with createScope("${declared.in}").`,
    );
  if (home.ownSupply(declared.key)) {
    throw refuse(
      'INVALID_ARGUMENT',
      `${describeOwner(home)} has a value for it already`,
      'Supply it once, or open a nested scope for another value.',
    );
  }
  home.supply(declared.key, value);
}
