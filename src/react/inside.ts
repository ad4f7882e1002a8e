// All that this entry point uses of the package beyond its public API.
export { checkArgument, FUNCTION } from '../errors/arguments';
export { kindOf } from '../errors/names';
export { invalidArgument, TenureError } from '../errors/tenure-error';
export { checkScope, warn } from '../integrations/scopes';
export { unwrap } from '../registration/dependencies';
export { isKey, tagOf, type Untyped } from '../registration/keys';
