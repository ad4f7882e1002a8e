// The suites also run on the production build for browsers, which has no advice and leaves out most warnings.

/** Set by the platform check that runs them on that build. */
export const IS_PRODUCTION = process.env.TENURE_BUILD === 'production';

/** The message has this advice, except in production, where it must not. */
export function expectAdvice(message: string, advice: string | RegExp): void {
  (IS_PRODUCTION ? expect(message).not : expect(message)).toMatch(advice);
}

/** The whole of a message. */
export const withAdvice = (problem: string, advice: string) => (IS_PRODUCTION ? problem : `${problem}\n\n${advice}`);

/** The warnings to expect: these, or in production none. */
export const inDevelopment = <T>(...warnings: T[]): T[] => (IS_PRODUCTION ? [] : warnings);

/** The first of the warnings says this, except in production, where there must be none. */
export function expectWarning(warnings: Error[], text: string | RegExp): void {
  expect(warnings.slice(0, 1).map(({ message }) => message)).toEqual(
    inDevelopment(typeof text === 'string' ? expect.stringContaining(text) : expect.stringMatching(text)),
  );
}
