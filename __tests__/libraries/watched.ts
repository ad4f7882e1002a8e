import { Container, type TenureError } from 'tenure-di';

/** The warnings of the running test, each as `CODE: message`. */
export const warnings: string[] = [];

beforeEach(() => void (warnings.length = 0));

/** A container whose warnings go to `warnings`. */
export function container(): Container {
  return new Container({ onWarning: ({ code, message }: TenureError) => warnings.push(`${code}: ${message}`) });
}

export function expectOneWarning(pattern: RegExp): void {
  expect(warnings).toEqual([expect.stringMatching(pattern)]);
}
