import type { PathNode } from '../errors/path';

/** What an entry was made from: a step of the plan, or only a name. Ownership knows nothing more of plans. */
export interface Source extends PathNode {
  /** Only a step has a number. */
  readonly id?: number;
  /** A singleton's entry. It has one owner whoever asks, so no table is needed to find it. */
  singleton?: unknown;
}

export function setSingleton(source: Source, entry: unknown): void {
  source.singleton = entry;
}
