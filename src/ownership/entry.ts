import type { PathNode } from '../errors/path';
import type { Disposer } from '../registration/providers';
import type { Method } from './disposers';
import type { Link } from './link';
import type { Owner } from './owner';

/** What an entry was made from. Ownership needs only a name for it; the host knows the rest. */
export interface Source extends PathNode {
  readonly id?: number;
  /** A singleton's entry. */
  singleton?: unknown;
}

export const enum Phase {
  /** Its constructor, factory or `init` is on the call stack. */
  Building,
  /** Its async build is waiting for something. */
  Pending,
  Live,
  /** Its disposal has begun, or it was given up. */
  Ended,
}

/** Something made for one consumer alone: a transient's entry, a handle's, or a function's link. */
export type Part = Entry | Link;

/** The one record of ownership: for an instance, a handle, an adopted object or a deferred function alike. */
export interface Entry {
  owner: Owner;
  readonly source: Source;
  phase: Phase;
  value: unknown;
  disposer: Disposer<unknown> | Method | undefined;
  /** Grows with each completion, across all owners. */
  order: number;
  older: Entry | undefined;
  newer: Entry | undefined;
  /** The next entry in the same bucket of its owner's cache. */
  collides: Entry | undefined;
  parts: Part[] | undefined;
  /** Few entries have any of these, so they are kept apart and the record stays small. */
  extras: Extras | undefined;
}

/** A literal, not a class: V8 makes one in place even where it has given up on inlining, and compiled code can copy it. */
export function createEntry(owner: Owner, source: Source): Entry {
  return {
    owner,
    source,
    phase: Phase.Building,
    value: undefined,
    disposer: undefined,
    order: 0,
    older: undefined,
    newer: undefined,
    collides: undefined,
    parts: undefined,
    extras: undefined,
  };
}

export function isEntry(part: Part): part is Entry {
  return 'source' in part;
}

export function extrasOf(entry: Entry): Extras {
  return (entry.extras ??= new Extras());
}

class Extras {
  /** The function that it was got through. */
  link: Link | undefined = undefined;
  /** The arguments that a factory built it with. */
  args: readonly unknown[] | undefined = undefined;
  /** For a handle or an anchor: the private scope behind it. */
  scope: Owner | undefined = undefined;
  /** Whether only the caller who got it can hold it, which is what `transfer` needs. */
  movable = false;
  listeners: Set<() => unknown> | undefined = undefined;
  /** The async build that concurrent callers join. */
  task: unknown = undefined;
  /** With `debug`: where it was made. */
  origin: string | undefined = undefined;
}
