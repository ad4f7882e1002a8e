import { after, afterThisTurn, DRAFT_MS } from './time';

const FAILURES_BEFORE_DELAY = 3;
const DELAY_MS = 1000;

let allThrows = 0;

/** How often any failure has been thrown. When it grows, React is about to render again. */
export function countOfThrows(): number {
  return allThrows;
}

/**
 * The error of an async build, kept until an error boundary shows it and no longer, so that a reset builds again.
 *
 * React does not say when that is. It does render once more after an error, without a pause, before it commits the
 * boundary's fallback. So the error is forgotten at the end of the turn in which it is thrown for the second time.
 */
export class Failure {
  #throws = 0;
  #isForgotten = false;

  constructor(
    private readonly error: unknown,
    /** How many builds have failed in a row, this one included. */
    readonly count: number,
  ) {
    // The component that asked may be gone, and a much later one should not get its error.
    after(DRAFT_MS, () => this.#forget());
  }

  throwUnlessForgotten(): void {
    if (this.#isForgotten) return;
    if (++this.#throws === 2) {
      // Two components can both throw it in a render that then pauses. The render after that would build again, and
      // so on for ever, so a run of failures is kept for longer.
      if (this.count > FAILURES_BEFORE_DELAY) after(DELAY_MS, () => this.#forget());
      else afterThisTurn(() => this.#forget());
    }
    allThrows++;
    throw this.error;
  }

  #forget(): void {
    this.#isForgotten = true;
  }
}
