import { beforeAssignment, hiddenValue, intercept } from '../node-reply/intercept';
import { afterThisTask } from '../request/timing';
import type { Visit } from '../request/visit';
import type { Chunks } from './body';

/** A writer that never waits must not starve the event loop, and a short one must not need a timer, which may be fake. */
const CHUNKS_BETWEEN_PAUSES = 256;

/** Cancels a body that will never be sent, and keeps the scope for as long as its source can be seen to run. */
export function cancelUnsent(visit: Visit, stream: Chunks): void {
  const stop = visit.addSource(() => true);
  const pulled = endOfPull(stream);
  void stream
    .cancel()
    .catch((error) => visit.fail(error))
    .then(() => pulled)
    .then(stop);
}

/** Reads a body that will never be sent to its end, where that is the only sign that its writer has stopped. */
export async function drainUnsent(visit: Visit, stream: Chunks): Promise<void> {
  const stop = visit.addSource(() => true);
  const reader = stream.getReader();
  void visit.closed.then(() => reader.cancel()).catch(() => {});
  try {
    for (let chunks = 1; !(await reader.read()).done; chunks++) {
      if (chunks % CHUNKS_BETWEEN_PAUSES === 0) await new Promise<void>(afterThisTask);
    }
  } catch (error) {
    visit.fail(error);
  }
  stop();
}

/** Cancelling does not wait for a `pull` that is under way. Only Node shows one. */
function endOfPull(stream: Chunks): Promise<void> | undefined {
  const controller = hiddenValue<{ controller?: object }>(stream, 'kState')?.controller;
  const state = hiddenValue<{ pulling?: boolean }>(controller, 'kState');
  if (!controller || !state?.pulling) return undefined;
  return new Promise((resolve) => {
    beforeAssignment(state, 'pulling', () => resolve());
    // These throw once the stream is cancelled, and a pull that throws leaves no other mark.
    for (const name of ['enqueue', 'close'])
      intercept(controller, name, (proceed, args) => (resolve(), proceed(...args)));
  });
}
