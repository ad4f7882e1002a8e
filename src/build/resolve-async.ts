import { Hold } from '../ownership/holds';
import type { Link } from '../ownership/link';
import type { Part } from '../ownership/entry';
import { disposedError, State, type Owner } from '../ownership/owner';
import { Rollback } from '../ownership/rollback';
import { subjectOf } from '../plan/step';
import { obtain } from './async';
import { cycleError, explain, Unwinding } from './failures';
import { loose, type Args } from './instances';
import { MAX_RECURSION, type Route } from './route';
import { currentTask, Task, type Box } from './task';

export async function resolveAsync(route: Route, owner: Owner, args: Args, link: Link | undefined): Promise<unknown> {
  const before = owner.state;
  let value: unknown;
  if (route.preflight(owner, args, true)) ({ value } = await startCall(route, owner, args, link));
  else {
    const mark = loose.length;
    try {
      value = route.attempt(owner, args, link, mark);
    } catch (error) {
      return rollBack(loose.splice(mark), error);
    }
  }
  if (owner.state !== before && owner.state >= State.TearingDown) throw disposedError(owner, subjectOf(route.step));
  return value;
}

function startCall(route: Route, owner: Owner, args: Args, link: Link | undefined): Promise<Box> {
  const { step } = route;
  const caller = currentTask();
  if (caller) {
    const earlier = [...caller.above()].filter((task) => task.isCall && task.step === step);
    if (earlier.length >= MAX_RECURSION || (args.length === 0 && earlier.some((task) => task.owner === owner)))
      throw cycleError(step);
  }
  const task = new Task(step, owner, caller, true);
  const hold = new Hold(owner, 'builds', subjectOf(step));
  if (link?.remembers) link.task = task;
  return task.start(async () => {
    try {
      const box = await obtain(step, owner, args, task);
      route.deliver(owner, box.value, task.parts, link);
      return box;
    } catch (error) {
      return await rollBack(task.parts, error);
    } finally {
      if (link) link.task = undefined;
      task.end();
      hold.release();
    }
  });
}

async function rollBack(parts: Part[], thrown: unknown): Promise<never> {
  throw explain(thrown, await Rollback.whole(parts, Unwinding.read(thrown).cause));
}
