import type { Linked } from './list';
import type { Owner } from './owner';
import type { Source } from './source';

export type HoldKind = 'leases' | 'builds';

/** A lease or an async build: something that an owner, and so each of its ancestors, waits for as it closes. */
export class Hold implements Linked<Hold> {
  older: Hold | undefined = undefined;
  newer: Hold | undefined = undefined;
  private isReleased = false;

  constructor(
    public owner: Owner,
    readonly kind: HoldKind,
    readonly source: Source | undefined,
    /** With `debug`: where a lease was taken. */
    readonly origin?: string,
  ) {
    this.attach();
  }

  /** Calling it again does nothing. */
  release(): void {
    if (this.isReleased) return;
    this.isReleased = true;
    this.owner.removeHold(this);
  }

  /** For a hold whose owner has closed under it. */
  passToAncestor(): void {
    this.owner.removeHold(this);
    this.attach();
  }

  /** A closed owner is out of the tree, so its nearest open ancestor waits in its place. */
  private attach(): void {
    while (this.owner.isClosed && this.owner.parent) this.owner = this.owner.parent;
    this.owner.addHold(this);
  }
}
