import type { Entry, Part } from '../ownership/entry';
import type { Hold } from '../ownership/hold';
import type { Owner } from '../ownership/owner';
import type { Step } from '../plan/step';
import { StepTask } from './async';
import type { Args } from './builder';
import { placeOf, type Node, type Schedule } from './schedule';
import { enter, leave, type Runner, type Task, type Waiter } from './task';

/** A schedule, with the code that follows it for as long as all goes as usual. */
export interface CompiledSchedule {
  readonly schedule: Schedule;
  /** Asks for every dependency, and gives 0. If the job is disturbed, it stops and gives the position of its last ask. */
  ask(job: Job): number;
  /** For each node: tells those who asked for it that its value is in place, and builds those that waited only for it. */
  readonly tell: readonly ((job: Job) => void)[];
}

/** The value of `running` while no provider's code is. */
export const NO_NODE = -1;

/**
 * Runs one async call by a schedule. It does what the call's tasks would, in their order, with a few arrays in their
 * place. A node still gets a task if it meets anything unusual: a failure, an `init`, another caller, parts to hold, or
 * a scope that is closing. So the rules for all of those are written only in the tasks.
 */
export class Job implements Waiter, Runner {
  // Compiled code reads and writes these.

  /** By `placeOf` an ask. */
  readonly values: unknown[];
  /** By node: the nodes that it still waits for. Starts at 1 so that a synchronous answer cannot finish it early. */
  readonly pending: number[];
  /** By node, if it is scoped. They are kept here because a scope that gives up waiting drops its cache. */
  readonly entries: (Entry | undefined)[];
  readonly tasks: (NodeTask | undefined)[];
  /** What the build in hand has made. It is empty between builds. */
  readonly parts: Part[] = [];
  /** How many of the schedule's asks were made. */
  asked = 0;
  /** The node whose constructor or factory, or whose synchronous dependency, is being run. */
  running = NO_NODE;
  /** Whether a node has failed, or user code has made an async call. Either can put the remaining asks out of date. */
  isDisturbed = false;

  constructor(
    private readonly code: CompiledSchedule,
    readonly call: Task,
    readonly owner: Owner,
    readonly args: Args,
  ) {
    const { asks, nodes } = code.schedule;
    this.values = new Array<unknown>(asks.length);
    this.pending = new Array<number>(nodes.length);
    this.entries = new Array<Entry | undefined>(nodes.length);
    this.tasks = new Array<NodeTask | undefined>(nodes.length);
  }

  start(): void {
    const outer = enter(this);
    try {
      this.askRestAfter(this.code.ask(this));
    } finally {
      this.running = NO_NODE;
      leave(outer);
    }
  }

  /** The nodes that were still asking when the compiled code stopped go on as tasks, innermost first. */
  private askRestAfter(position: number): void {
    for (let ask = this.code.schedule.asks[position]; ask.consumer !== undefined; ask = ask.consumer.askedBy[0]) {
      const { index } = ask.consumer;
      this.running = index;
      this.taskOf(index).askFrom(ask.slot + 1);
      this.countDown(index);
    }
  }

  /** It is a real `await`, which keeps the caller's async context even where the global `Promise` was replaced. */
  async awaitFactory(
    index: number,
    hold: Hold,
    result: unknown,
    keep: (job: Job, hold: Hold, value: unknown) => void,
  ): Promise<void> {
    try {
      result = await result;
    } catch (error) {
      return this.settleByTask(index, hold, true, error);
    }
    keep(this, hold, result);
  }

  /** A node has ended. */
  receive(failed: boolean, result: unknown, index: number): void {
    const { schedule, tell } = this.code;
    const { askedBy } = schedule.nodes[index];
    this.values[placeOf(askedBy[0])] = result;
    // The compiled code knows only of success, and expects that every ask was made.
    if (failed || this.asked < schedule.asks.length) return this.tellTasks(schedule.nodes[index], failed, result);
    const outer = enter(this);
    try {
      tell[index](this);
    } finally {
      leave(outer);
    }
  }

  private tellTasks({ askedBy }: Node, failed: boolean, result: unknown): void {
    for (const { position, consumer } of askedBy) {
      if (position >= this.asked) break;
      if (consumer === undefined) this.call.receive(failed, result, 0);
      else {
        if (failed) this.taskOf(consumer.index).addFailure(result);
        this.countDown(consumer.index);
      }
    }
  }

  private countDown(index: number): void {
    if (--this.pending[index] === 0) this.buildByTask(index);
  }

  // What compiled code calls where it meets something that it has no rule for.

  /** Has a node's task make its value, now that the nodes that it waited for have ended. */
  buildByTask(index: number): void {
    this.taskOf(index).build();
  }

  /** Has a node's task deal with what its async factory gave, or threw. */
  settleByTask(index: number, hold: Hold, failed: boolean, result: unknown): void {
    this.running = NO_NODE;
    this.passPartsTo(index);
    this.taskOf(index).takeValues().settle(undefined, hold, failed, result);
  }

  /** Ends a node whose value was made, or failed to be, without its task. */
  endByTask(index: number, failed: boolean, result: unknown): void {
    this.running = NO_NODE;
    this.passPartsTo(index);
    this.taskOf(index).finish(failed, result);
  }

  /** A synchronous dependency of the running node has failed. */
  failAsk(error: unknown): void {
    this.passPartsTo(this.running);
    this.taskOf(this.running).addFailure(error);
  }

  passPartsTo(index: number): void {
    for (const part of this.parts.splice(0)) this.taskOf(index).parts.push(part);
  }

  // What other calls see

  runningTask(): Task | undefined {
    return this.running === NO_NODE ? undefined : this.taskOf(this.running).runningTask();
  }

  taskFor(step: Step): Task {
    return this.taskOf(this.code.schedule.nodes.findIndex((node) => node.step === step));
  }

  taskOf(index: number): NodeTask {
    return (this.tasks[index] ??= new NodeTask(this, this.code.schedule.nodes[index]));
  }
}

/** The task of a node. Its job is its one waiter, and stands in for the dependencies that the schedule asked for. */
class NodeTask extends StepTask {
  constructor(
    private readonly job: Job,
    private readonly node: Node,
  ) {
    const { step, index } = node;
    const { owner, args, call } = job;
    super(step, undefined, owner, args, job.entries[index], call, job, index);
  }

  takeValues(): this {
    const { job, values } = this;
    const { asks } = this.node;
    for (let i = 0; i < asks.length && asks[i].position < job.asked; i++) values[i] = job.values[placeOf(asks[i])];
    return this;
  }

  build(): void {
    this.takeValues().countDown();
  }

  /** A failure is not remembered, so a later ask for the same step must try again, and not join this one. */
  override finish(failed: boolean, result: unknown): void {
    if (failed) this.job.isDisturbed = true;
    super.finish(failed, result);
  }

  /** Only an async call asks which task is running, and that call may start what the schedule has yet to. */
  override runningTask(): Task {
    this.job.isDisturbed = true;
    return this;
  }

  protected override waitingTasks(): Task[] {
    const { job } = this;
    const asks = this.node.askedBy.filter(({ position }) => position < job.asked);
    return [...asks.map(({ consumer }) => (consumer ? job.taskOf(consumer.index) : job.call)), ...super.waitingTasks()];
  }
}
