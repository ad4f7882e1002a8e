import { isEntry, Phase, type Entry, type Part } from './entry';
import type { Owner } from './owner';
import type { Source } from './source';

/** What a `lazy` function remembers. */
export interface Memo {
  /** The async call that is getting the value, which later calls join. */
  setCall(call: object | undefined): void;
  remember(value: unknown): void;
  /** The remembered value, or else this one. */
  valueOr(value: unknown): unknown;
}

/**
 * Records what an instance has got through one `lazy`, `factory` or `shared` function, so that it is disposed before
 * those things. A link is a part of its holder and is not owned, so a function that nobody keeps leaves nothing behind.
 */
export class Link implements Part {
  /** The entries that the calls made. Each leaves as it ends. */
  got: Set<Entry> | undefined = undefined;
  /** The steps that were called for. */
  reached: Set<Source> | undefined = undefined;
  /** Set when the holder is itself the product of a function. That function's link then records for both. */
  private mergedInto: Link | undefined = undefined;

  constructor(
    readonly owner: Owner,
    readonly memo?: Memo,
  ) {}

  /** Whether what it got must be disposed after its holder. */
  get affectsOrder(): boolean {
    return true;
  }

  record(sources: Iterable<Source>, parts: Iterable<Part>): void {
    if (this.mergedInto) return this.mergedInto.record(sources, parts);
    const got = (this.got ??= new Set());
    const reached = (this.reached ??= new Set());
    const before = got.size + reached.size;
    for (const source of sources) reached.add(source);
    for (const part of parts) {
      if (isLink(part)) {
        part.mergedInto = this;
        this.record(part.reached ?? [], part.got ?? []);
        part.got = part.reached = undefined;
      } else if (isEntry(part) && part.phase === Phase.Live) {
        got.add(part);
        part.note({ listedIn: got });
      }
    }
    if (!this.affectsOrder || got.size + reached.size === before) return;
    // A holder that is already being disposed changes nothing in its own owner's order, only in those further out.
    markOutOfOrder(this.owner, this.owner.closing?.current?.parts?.includes(this));
  }
}

export function isLink(part: Part): part is Link {
  return !isEntry(part);
}

/**
 * Notes that something in this owner may now use something newer. What a private scope uses, its handle uses too, so
 * the ancestors are marked as well. `isWaiting` says that the owner is already waiting for that user to end.
 */
export function markOutOfOrder(from: Owner, isWaiting = false): void {
  for (let owner: Owner | undefined = from; owner; owner = owner.parent) {
    // An owner that is waiting for the user need not sort again, which would make closing quadratic.
    if (!isWaiting) owner.setInOrder(false);
    isWaiting = owner.closing?.partOf !== undefined && owner.closing.partOf === owner.parent?.closing;
  }
}
