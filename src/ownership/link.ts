import { extrasOf, isEntry, Phase, type Entry, type Part, type Source } from './entry';
import type { Owner } from './owner';

/**
 * The late edges of one `lazy`, `factory` or `shared` function: what its holder has got through it. It is a part
 * of the holder, and not owned, so a function that nobody keeps leaves nothing behind.
 */
export class Link {
  /** Set when the holder is itself the product of a function: that function's link then records for both. */
  private into: Link | undefined;
  /** Entries leave as they end. */
  got: Set<Entry> | undefined;
  reached: Set<Source> | undefined;
  /** For a `lazy`: what it got, and the async call that is getting it. */
  memo: { readonly value: unknown; readonly entry: Entry | undefined } | undefined;
  task: unknown;
  /** Whether what it got must be disposed after its holder. */
  readonly orders: boolean = true;

  constructor(
    readonly owner: Owner,
    /** A `lazy` keeps what it got, so that is not the caller's to move. */
    readonly remembers: boolean,
  ) {}

  record(sources: Iterable<Source>, parts: Iterable<Part>): void {
    if (this.into) return this.into.record(sources, parts);
    const got = (this.got ??= new Set());
    const reached = (this.reached ??= new Set());
    const before = got.size + reached.size;
    for (const source of sources) reached.add(source);
    for (const part of parts) {
      if (!isEntry(part)) {
        part.into = this;
        this.record(part.reached ?? [], part.got ?? []);
        part.got = part.reached = undefined;
      } else if (part.phase === Phase.Live) {
        got.add(part);
        extrasOf(part).link = this;
      }
    }
    if (this.orders && got.size + reached.size > before) this.noteLateEdge();
  }

  private noteLateEdge(): void {
    // A holder that is already being disposed has no more claim on its own owner's order, only on those further out.
    tangle(this.owner, this.owner.closing?.currentParts?.includes(this));
  }
}

/** An edge out of a private scope is an edge of its handle too, so the ancestors' orders may change as well. */
export function tangle(from: Owner, isWaitedFor = false): void {
  for (let owner: Owner | undefined = from; owner; owner = owner.parent) {
    // An owner that is waiting for the user already need not sort again, which would make closing quadratic.
    if (!isWaitedFor) owner.tangled = true;
    isWaitedFor = owner.closing?.partOf !== undefined && owner.closing.partOf === owner.parent?.closing;
  }
}
