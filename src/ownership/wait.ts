/** Timers fire at once beyond this. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** Returns a function that cancels the timer. */
export function startTimer(milliseconds: number, callback: () => void): () => void {
  if (milliseconds > LONGEST_TIMER) return () => undefined;
  const timer = setTimeout(callback, milliseconds);
  return () => clearTimeout(timer);
}

export interface Limitable {
  /** Allows at most this many more milliseconds. */
  limit(timeout: number): void;
  /** Cancels its timers, if it has any of its own. */
  end?(): void;
}

/** A wait that may be given timeouts while it lasts. It has no timer until then. */
export class Wait implements Limitable {
  private isOver = false;
  private tightest = Infinity;
  private timers: (() => void)[] | undefined = undefined;

  constructor(private readonly onTimeout: (timeout: number) => void) {}

  limit(timeout: number): void {
    if (this.isOver || timeout >= this.tightest) return;
    this.tightest = timeout;
    (this.timers ??= []).push(startTimer(timeout, () => this.end() && this.onTimeout(timeout)));
  }

  /** Gives false if it has ended or timed out already. */
  end(): boolean {
    if (this.isOver) return false;
    this.isOver = true;
    if (this.timers !== undefined) for (const cancel of this.timers) cancel();
    return true;
  }
}
