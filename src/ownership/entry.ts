import type { AnyDisposer } from './disposer';
import type { Linked } from './list';
import type { Owner, PrivateScope } from './owner';
import type { Source } from './source';

export const enum Phase {
  /** Not built yet, or its build failed and the next caller tries again. */
  Unbuilt,
  /** Its constructor, factory or `init` is on the call stack. */
  Building,
  /** Its async build is waiting for something. */
  Pending,
  Live,
  /** Its disposal has begun, or it was given up. */
  Ended,
}

/** Something made for one consumer alone, and rolled back if that one fails: an entry, or a `Link`. */
export interface Part {
  readonly owner: Owner;
}

/** What tells which other instances an instance uses. */
export interface Usage {
  readonly source: Source;
  readonly parts: readonly Part[] | undefined;
  readonly args: readonly unknown[] | undefined;
}

/** What few entries have. It is kept apart, so that the others stay small. */
export interface Extras {
  /** The set that lists the entry for the link that it was got through. */
  listedIn?: Set<Entry>;
  /** The arguments that a `factory` function built it with. */
  args?: readonly unknown[];
  /** The private scope that it stands for, or is a handle to. */
  scope?: PrivateScope;
  /** Whether only the caller who got it can hold it, which is what `transfer` needs. */
  isMovable?: boolean;
  listeners?: Set<() => void>;
  /** With `debug`: where it was made. */
  origin?: string;
}

/** The record that an owner owns something: an instance, a handle, an adopted object or a deferred function. */
export class Entry implements Part, Linked<Entry> {
  older: Entry | undefined = undefined;
  newer: Entry | undefined = undefined;
  phase = Phase.Unbuilt;
  value: unknown = undefined;
  disposer: AnyDisposer | undefined = undefined;
  /** When it was completed, by a count that a container shares with all that is inside it. */
  order = 0;
  parts: Part[] | undefined = undefined;
  /** What runs its async build, which other callers join. */
  task: object | undefined = undefined;
  extras: Extras | undefined = undefined;

  constructor(
    public owner: Owner,
    readonly source: Source,
  ) {}

  get args(): readonly unknown[] | undefined {
    return this.extras?.args;
  }

  /** What it uses now, in a form that outlasts its end. */
  get usage(): Usage {
    return this.parts === undefined && this.extras === undefined
      ? this
      : { source: this.source, parts: this.parts, args: this.args };
  }

  /** Its provider's code is about to run. Until that returns, to ask for the instance is a cycle. */
  startBuilding(): void {
    this.phase = Phase.Building;
  }

  /** Its provider's code has left the call stack with no instance to show. A failure is never cached. */
  stopBuilding(): void {
    this.phase = this.task === undefined ? Phase.Unbuilt : Phase.Pending;
  }

  startTask(task: object): void {
    this.task = task;
    this.phase = Phase.Pending;
  }

  endTask(): void {
    this.task = undefined;
    if (this.phase === Phase.Pending) this.phase = Phase.Unbuilt;
  }

  /** Makes it live, as the newest thing that its owner has. */
  complete(value: unknown, disposer: AnyDisposer | undefined, parts: Part[] | undefined): void {
    const { owner } = this;
    this.phase = Phase.Live;
    this.value = value;
    this.disposer = disposer;
    this.parts = parts;
    this.order = owner.nextOrder();
    owner.entries.append(this);
  }

  /** Makes it the newest thing that `owner` has, with this value. */
  moveTo(owner: Owner, value = this.value): void {
    this.owner.entries.remove(this);
    this.owner = owner;
    this.complete(value, this.disposer, this.parts);
  }

  note(extras: Extras): void {
    // Every field from the start, so that V8 sees one shape.
    this.extras ??= {
      listedIn: undefined,
      args: undefined,
      scope: undefined,
      isMovable: false,
      listeners: undefined,
      origin: undefined,
    };
    Object.assign(this.extras, extras);
  }

  /** Ends ownership: the entry leaves its owner's list, lets go of its instance, and tells its observers. */
  end(): void {
    this.owner.entries.remove(this);
    this.expire();
  }

  /** Like `end`, but it keeps its place in the list, because its private scope has yet to finish closing. */
  expire(): void {
    this.phase = Phase.Ended;
    this.value = this.disposer = this.parts = undefined;
    if (this.extras !== undefined) this.expireExtras(this.extras);
  }

  private expireExtras(extras: Extras): void {
    const { listedIn, listeners } = extras;
    extras.listedIn = extras.args = extras.listeners = undefined;
    listedIn?.delete(this);
    // A live iteration, so that a listener which is removed on the way is not called.
    for (const listener of listeners ?? []) listener();
    listeners?.clear();
  }
}

export function isEntry(part: Part): part is Entry {
  return 'source' in part;
}

/** Takes the parts from position `start` on out of the list, for the instance that they were made for. */
export function takeParts(parts: Part[], start: number): Part[] | undefined {
  return parts.length === start ? undefined : removeFrom(parts, start);
}

function removeFrom(parts: Part[], start: number): Part[] {
  // `splice` is slow to start, and most instances have one part at most.
  return parts.length === start + 1 ? [parts.pop()!] : parts.splice(start);
}
