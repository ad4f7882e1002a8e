import type { Finding } from './findings';

export enum Exit {
  Done,
  /** The container has problems, or under `--strict` warnings. */
  Problems,
  /** The command could not get as far as a container. */
  Unusable,
}

/** Ends the command with a message and no stack. */
export class Failure extends Error {
  constructor(
    problem: string,
    fix: string,
    readonly status = Exit.Unusable,
    /** The package's own error behind it, such as a refused registration. */
    readonly finding?: Finding,
  ) {
    super(`${problem}\n${fix}`);
  }
}
