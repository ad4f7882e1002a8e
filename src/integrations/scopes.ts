import { checkArgument } from '../errors/arguments';
import type { TenureError } from '../errors/tenure-error';
import { OWNER, type Scope } from '../scope';

export function checkScope(what: string, value: unknown): void {
  checkArgument(what, value, [
    'a container or a scope',
    (given) => typeof given === 'object' && given !== null && OWNER in given,
  ]);
}

/** Hands an error that no caller is left to receive to the container's `onWarning`. */
export function warn(scope: Scope, warning: TenureError): void {
  scope[OWNER].host.settings.warn(warning);
}
