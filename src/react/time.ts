/** How long a draft is kept after the last render that used it. */
export const DRAFT_MS = 10_000;

/** Calls `action` after `ms`, without keeping a process alive for it. Returns a function that cancels it. */
export function after(ms: number, action: () => void): () => void {
  const timer = setTimeout(action, ms);
  (timer as { unref?: () => void }).unref?.();
  return () => clearTimeout(timer);
}

/** Calls `action` once the code that is running now has returned. Unlike `queueMicrotask`, fake timers leave it be. */
export function afterThisTurn(action: () => void): void {
  void Promise.resolve().then(action);
}

let turn = 0;
let willEnd = false;

/** Numbers each run of synchronous code. React does not show where a render starts, and a turn is the nearest sign. */
export function currentTurn(): number {
  if (!willEnd) {
    willEnd = true;
    afterThisTurn(() => {
      willEnd = false;
      turn++;
    });
  }
  return turn;
}
