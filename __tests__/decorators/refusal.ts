import { thrownBy } from '../support/helpers';

/** The message of the `INVALID_REGISTRATION` that `action` must throw. */
export function refusal(action: () => unknown): string {
  const error = thrownBy(action);
  expect(error).toMatchObject({ name: 'TenureError', code: 'INVALID_REGISTRATION' });
  return error.message;
}
