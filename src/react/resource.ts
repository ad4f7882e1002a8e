import { countOfThrows } from './failure';
import { after, afterThisTurn, currentTurn } from './time';

/** The end of a draft's time has its own timer, so that after a sleep or a blocked thread, React gets to run first. */
const LAST_CALL_MS = 500;

/**
 * Something that a render opened: a scope, or what `useResolve` gave.
 *
 * It starts as a *draft*. React may throw the render away and never says so, so a draft closes when no render has used
 * it for a while. Once a render that used it is committed, it closes when the last component that holds it lets go.
 */
export abstract class Resource {
  /** The turn in which a component finished rendering with it. No other component may have it in that turn. */
  takenIn: number | undefined;
  throwsAtClaim = countOfThrows();
  #state: 'draft' | 'committed' | 'closed' = 'draft';
  /** The hook that it is for. A draft goes to whichever hook claimed it last. */
  #user: object | undefined;
  #holders = 0;
  #releaseParent: (() => void) | undefined;
  #cancelExpiry: (() => void) | undefined;
  #renewedIn: number | undefined;

  constructor(
    /** What has to stay open for as long as this does. */
    readonly parent: Resource | undefined,
    /** `undefined` for a draft that need not expire, because it leaves nothing open that its scope will not close. */
    readonly draftMs: number | undefined,
  ) {}

  get isDraft(): boolean {
    return this.#state === 'draft';
  }

  markTaken(): void {
    this.takenIn = currentTurn();
  }

  isFor(user: object): boolean {
    return this.#user === user && this.#state !== 'closed';
  }

  claim(user: object): void {
    if (this.isDraft) this.#user = user;
    this.takenIn = undefined;
    this.throwsAtClaim = countOfThrows();
    this.renew();
  }

  /** Puts off the expiry of this draft, and of those that it is inside. */
  renew(): void {
    if (!this.isDraft || this.#renewedIn === currentTurn()) return;
    this.#renewedIn = currentTurn();
    this.#cancelExpiry?.();
    if (this.draftMs !== undefined) {
      this.#cancelExpiry = after(this.draftMs - LAST_CALL_MS, () => {
        this.#cancelExpiry = after(LAST_CALL_MS, () => this.#close());
      });
    }
    this.parent?.renew();
  }

  /** Ends its time as a draft. If two hooks rendered with it, the first to be committed keeps it. */
  commit(user: object): void {
    if (!this.isDraft) return;
    this.#state = 'committed';
    this.#user = user;
    this.#cancelExpiry?.();
    this.#releaseParent = this.parent?.hold();
    this.leaveDrafts(true);
  }

  /** Keeps it open until the returned function is called. */
  hold(): () => void {
    this.#holders++;
    return () => {
      // React runs the clean-ups of a commit in one go, parents' before children's, and StrictMode and Fast Refresh
      // set up again straight after. So only the count at the end of the turn means anything.
      if (--this.#holders === 0) afterThisTurn(() => this.#holders === 0 && this.#close());
    };
  }

  /** Called once, when it is committed or expires. No later render may find it. */
  protected abstract leaveDrafts(isCommitted: boolean): void;

  /** Never rejects. */
  protected abstract dispose(): Promise<void>;

  #close(): void {
    if (this.#state === 'closed') return;
    if (this.isDraft) this.leaveDrafts(false);
    this.#state = 'closed';
    void this.dispose().then(this.#releaseParent);
  }
}
