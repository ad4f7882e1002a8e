import type { Part, Phase } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import type { Path, Step } from '../plan/step';
import type { Task } from './task';

/** The arguments of the `factory` or `shared` call that a build is for. */
export type Args = readonly unknown[];

/** How a modifier's step is built. Each modifier brings its own, so that a bundle has only those that it imports. */
export interface Builder {
  /** Gives the step's value, and adds to `parts` what it made for the consumer. */
  build(step: Step, owner: Owner, args: Args, parts: Part[]): unknown;
  /** For a step that builds its dependency at once: does that in a task, and answers `consumer` in `slot`. */
  startTask?(path: Path, owner: Owner, args: Args, consumer: Task, slot: number): void;
  /** For a step whose instance is shared under the container: how far the one for these arguments is. */
  sharedPhase?(args: Args): Phase;
}

export function builderOf(step: Step): Builder | undefined {
  return step.builder as Builder | undefined;
}
