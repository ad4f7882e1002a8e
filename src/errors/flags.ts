/*
 * The parts that the production build for browsers leaves out. That build puts `false` in place of each name, and the
 * bundler drops the code behind it.
 */

/** The sentence of an error that says how to fix it. */
export const ADVICE: boolean = true;
/** Warnings about registrations, disposers and growth that may be mistakes. */
export const WARNINGS: boolean = true;
/** Compiling hot plans with `new Function`. */
export const COMPILER: boolean = true;
