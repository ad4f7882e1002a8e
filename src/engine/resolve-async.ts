// An async call: `resolveAsync`, or `.async()` on a function.
import { COMPILER } from '../errors/flags';
import { extendPath, reportOf, type TenureError } from '../errors/tenure-error';
import { isEntry, Phase, type Part } from '../ownership/entry';
import { Hold } from '../ownership/hold';
import type { Link } from '../ownership/link';
import type { Owner } from '../ownership/owner';
import { Rollback } from '../ownership/rollback';
import { subjectOf, type Path, type Step } from '../plan/step';
import { obtain } from './async';
import type { Args } from './builder';
import { findSchedule, learnSchedule } from './compile-schedule';
import { BuildFailure, cycleError, explain } from './failures';
import { Job, type CompiledSchedule } from './job';
import { MAX_RECURSION, type Route } from './route';
import { currentTask, isStackEmpty, PromiseWaiter, Task, type Waiter } from './task';

/** With `buildOnly` it gives nothing, and so does not unwrap an instance that has a `then` method. */
export function resolveAsync(
  route: Route,
  owner: Owner,
  args: Args,
  link: Link | undefined,
  buildOnly = false,
): Promise<unknown> {
  try {
    // A schedule that holds has answered all that the preflight would ask.
    let schedule = COMPILER && isStackEmpty() ? findSchedule(route, owner) : undefined;
    const path = schedule ? undefined : route.preflight(owner, args, true);
    if (path === undefined && schedule === undefined) return resolveAtOnce(route, owner, args, link, buildOnly);
    if (COMPILER && path && isStackEmpty()) schedule = learnSchedule(route, owner);
    const waiter = new PromiseWaiter();
    return resolveByWaiting(new CallTask(route, owner, args, link, path, schedule, waiter), waiter, buildOnly);
  } catch (error) {
    return Promise.reject(error as Error);
  }
}

async function resolveAtOnce(
  route: Route,
  owner: Owner,
  args: Args,
  link: Link | undefined,
  buildOnly: boolean,
): Promise<unknown> {
  const before = owner.state;
  const parts: Part[] = [];
  let value: unknown;
  try {
    value = route.attempt(owner, args, link, parts);
  } catch (error) {
    return await rollBack(owner, parts, error);
  }
  if (owner.hasTornDownSince(before)) throw route.refusal(owner);
  return buildOnly ? undefined : answerOf(link, value);
}

async function resolveByWaiting(call: CallTask, waiter: PromiseWaiter, buildOnly: boolean): Promise<unknown> {
  // Held until the turn that settles the promise, so that no ancestor disposes the value while it is on its way.
  const hold = new Hold(call.owner, 'builds', subjectOf(call.step));
  try {
    call.start();
    await waiter.done;
  } catch (error) {
    // Made again here, where the stack trace leads back to the caller.
    throw reportOf(error) ? extendPath(error as TenureError, []) : error;
  } finally {
    hold.release();
  }
  call.assertStillOwned();
  return buildOnly ? undefined : answerOf(call.link, waiter.value);
}

/** A `lazy` gives every caller the first value that it got. */
function answerOf(link: Link | undefined, value: unknown): unknown {
  return link?.memo ? link.memo.valueOr(value) : value;
}

/** The task at the top of a call. It delivers the value, or rolls back what was made for the call. */
class CallTask extends Task {
  private readonly stateAtStart = this.owner.state;

  constructor(
    private readonly route: Route,
    owner: Owner,
    private readonly args: Args,
    readonly link: Link | undefined,
    path: Path | undefined,
    private readonly schedule: CompiledSchedule | undefined,
    waiter: Waiter,
  ) {
    const caller = currentTask();
    if (caller !== undefined) refuseRecursion(caller, route.step, owner, args);
    super(route.step, owner, path, caller, waiter, 0, true);
    link?.memo?.setCall(this);
  }

  protected ask(): void {
    if (COMPILER && this.schedule) new Job(this.schedule, this, this.owner, this.args).start();
    else obtain(this.step, this.owner, this.args, this, 0);
  }

  receive(failed: boolean, result: unknown): void {
    if (failed) return this.rollBackAndFail(result);
    this.route.deliver(this.owner, result, this.parts, this.link);
    this.finish(false, result);
  }

  /** Refuses a value that was disposed on its way to the caller, or is about to be. */
  assertStillOwned(): void {
    const { owner, route } = this;
    const impatient = owner.isTearingDown ? undefined : owner.impatientOwner();
    if (impatient) throw route.refusal(impatient);
    // The holder of the function may have been rolled back in that turn, with all that it had got.
    if (hasLostPart(this.parts, this.step) || owner.hasTornDownSince(this.stateAtStart)) throw route.refusal(owner);
  }

  private rollBackAndFail(thrown: unknown): void {
    rollBack(this.owner, this.parts, thrown).catch((error: unknown) => this.finish(true, error));
  }

  private finish(failed: boolean, result: unknown): void {
    this.link?.memo?.setCall(undefined);
    this.end(failed, result);
  }
}

function refuseRecursion(caller: Task, step: Step, owner: Owner, args: Args): void {
  const earlier = [...caller.withWaiters()].filter((task) => task.isCall && task.step === step);
  if (earlier.length >= MAX_RECURSION || (args.length === 0 && earlier.some((task) => task.owner === owner)))
    throw cycleError(step);
}

/** An injected handle does not count: its holder may have ended it on purpose. */
function hasLostPart(parts: Part[], { op }: Step): boolean {
  for (const part of parts) {
    const hasEnded = isEntry(part) && part.phase === Phase.Ended;
    if (hasEnded && (part.extras?.scope === undefined || op === 'owned' || op === 'share')) return true;
  }
  return false;
}

/** Rejects with the error for the caller. */
async function rollBack(owner: Owner, parts: Part[], thrown: unknown): Promise<never> {
  throw explain(thrown, await Rollback.whole(parts, BuildFailure.causeOf(thrown)), owner.host.settings);
}
