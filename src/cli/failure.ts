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
  ) {
    super(`${problem}\n${fix}`);
  }
}
