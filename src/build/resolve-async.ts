import { extendPath, type TenureError } from '../errors/tenure-error';
import { isEntry, Phase, type Part } from '../ownership/entry';
import { Hold } from '../ownership/holds';
import type { Link } from '../ownership/link';
import type { Owner } from '../ownership/owner';
import { Rollback } from '../ownership/rollback';
import { disposedError, overtakerOf, State } from '../ownership/state';
import { subjectOf, type Step } from '../plan/step';
import { obtain } from './async';
import { cycleError, explain, Unwinding } from './failures';
import { loose, type Args } from './instances';
import { MAX_RECURSION, type Route } from './route';
import { currentTask, promised, Task, type Waiter } from './task';

/** With `buildOnly` it gives nothing, and so does not unwrap an instance that is a thenable. */
export async function resolveAsync(
  route: Route,
  owner: Owner,
  args: Args,
  link: Link | undefined,
  buildOnly = false,
): Promise<unknown> {
  const before = owner.state;
  let value: unknown;
  const way = route.preflight(owner, args, true);
  if (way) {
    // Held until the turn that settles the promise, so that no ancestor disposes the value while it is on its way.
    const hold = new Hold(owner, 'builds', subjectOf(route.step));
    let parts!: Part[];
    try {
      ({ value } = await promised((waiter) => (parts = startCall(route, owner, args, link, way, waiter))));
    } catch (error) {
      // Made again here, where the stack leads back to the caller.
      throw extendPath(error as TenureError, []);
    } finally {
      hold.release();
    }
    const overtaker = owner.state < State.TearingDown && overtakerOf(owner);
    if (overtaker) throw disposedError(overtaker, subjectOf(route.step));
    // The holder of the function may have been rolled back in that turn, with all that it had got.
    if (parts.some((part) => isLost(part, route.step))) throw disposedError(owner, subjectOf(route.step));
  } else {
    const mark = loose.length;
    try {
      value = route.attempt(owner, args, link, mark);
    } catch (error) {
      return await rollBack(loose.splice(mark), error);
    }
  }
  if (owner.state !== before && owner.state >= State.TearingDown) throw disposedError(owner, subjectOf(route.step));
  if (buildOnly) return undefined;
  return link?.memo ? link.memo.value : value;
}

/** An injected handle does not count: its holder may have ended it on purpose. */
function isLost(part: Part, root: Step): boolean {
  if (!isEntry(part) || part.phase !== Phase.Ended) return false;
  return part.extras?.scope === undefined || root.op === 'owned' || root.op === 'share';
}

/** Gives the list that will hold what was made for the call. */
function startCall(
  route: Route,
  owner: Owner,
  args: Args,
  link: Link | undefined,
  way: Step[],
  waiter: Waiter,
): Part[] {
  const { step } = route;
  const caller = currentTask();
  if (caller) {
    const earlier = [...caller.above()].filter((task) => task.isCall && task.step === step);
    if (earlier.length >= MAX_RECURSION || (args.length === 0 && earlier.some((task) => task.owner === owner)))
      throw cycleError(step);
  }
  const task = new Task(step, owner, caller, true);
  task.way = way;
  if (link?.remembers) link.task = task;
  const end = (failed: boolean, result: unknown): void => {
    if (link) link.task = undefined;
    task.end(waiter, 0, failed, result);
  };
  const receive = (failed: boolean, result: unknown): void => {
    if (failed) return void rollBack(task.parts, result).catch((error) => end(true, error));
    route.deliver(owner, result, task.parts, link);
    end(false, result);
  };
  task.run(() => obtain(step, owner, args, task, { receive }, 0), undefined);
  return task.parts;
}

async function rollBack(parts: Part[], thrown: unknown): Promise<never> {
  throw explain(thrown, await Rollback.whole(parts, Unwinding.read(thrown).cause));
}
