// Taken at load, so that a test's fake timers do not keep a finished request's scope open.
const { setTimeout: setRealTimeout, clearTimeout: clearRealTimeout } = globalThis;

/** Enough for an async function's result to reach the framework that called it. */
const PROMISE_TURNS = 10;

/** Calls back once the code that is running, and all the promises that it settles, are done. Returns a canceller. */
export function afterThisTask(callback: () => void): () => void {
  const timer = setRealTimeout(callback, 0);
  return () => clearRealTimeout(timer);
}

/** Lets promises that are already settled run on. It uses no timer, so it costs a reply no time. */
export async function promiseTurns(): Promise<void> {
  for (let turn = 0; turn < PROMISE_TURNS; turn++) await Promise.resolve();
}
