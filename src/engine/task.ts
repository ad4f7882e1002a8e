import type { Part } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { Rollback } from '../ownership/rollback';
import type { Path, Step } from '../plan/step';
import { BuildFailure, cycleError } from './failures';

/**
 * Is told once how a build ended, and never throws. `slot` is the number that it gave when it asked, so that one
 * waiter can ask for many things. A promise would not do: it unwraps an instance that has a `then` method, and it costs
 * a turn for each service between an async one and the caller.
 */
export interface Waiter {
  receive(failed: boolean, result: unknown, slot: number): void;
}

interface Joiner {
  /** The build that is held up by this wait, if any. */
  readonly task: Task | undefined;
  readonly waiter: Waiter;
  readonly slot: number;
}

/** Going down to a dependency, or back up, takes several frames. Past this many levels it goes on in a new turn. */
const MAX_LEVELS_ON_STACK = 100;

/** What runs async builds: a task, or a job, which makes a task for one of its builds only if asked. */
export interface Runner {
  /** The task whose code is running, given that this runner's is. */
  runningTask(): Task | undefined;
  /** The task that builds a step, given that this runner is on its entry. */
  taskFor(step: Step): Task;
}

/** What is on the call stack: the innermost runner whose code is running, and how many levels of tasks there are. */
interface CallStack {
  runner: Runner | undefined;
  levels: number;
}

let stack: CallStack = { runner: undefined, levels: 0 };

/** Gives false if there is no room for another level. */
function addLevel(): boolean {
  // A new object each time from the top, because V8 is slow to write a young object, such as a task, into an old one.
  if (stack.levels === 0) stack = { runner: stack.runner, levels: 0 };
  if (stack.levels === MAX_LEVELS_ON_STACK) return false;
  stack.levels++;
  return true;
}

/** The async build whose code is on the call stack. It is known until that code's first `await`. */
export function currentTask(): Task | undefined {
  return stack.runner?.runningTask();
}

/** Whether no task is asking or telling, so that one which is started now begins at once. */
export function isStackEmpty(): boolean {
  return stack.levels === 0;
}

/** Makes this the innermost runner, and gives the one to pass to `leave`. */
export function enter(runner: Runner): Runner | undefined {
  const outer = stack.runner;
  stack.runner = runner;
  return outer;
}

export function leave(outer: Runner | undefined): void {
  stack.runner = outer;
}

/** One async build, and who waits for it. That graph is how a cycle made at run time is found before it deadlocks. */
export abstract class Task implements Waiter, Runner {
  /** What was made for it so far. */
  readonly parts: Part[] = [];
  private joiners: Joiner[] | undefined = undefined;
  private hasEnded = false;
  /** Whether user code began it or a task above it. The plan has no cycles, so only such a task can close one. */
  private readonly isNested: boolean;

  constructor(
    readonly step: Step,
    readonly owner: Owner,
    /** The way on to something async that was last seen unbuilt, starting at a dependency. */
    private path: Path | undefined,
    private starter: Task | undefined,
    private readonly waiter: Waiter,
    private readonly slot: number,
    /** Whether it stands for a call, such as `resolveAsync`, rather than for a dependency. */
    readonly isCall: boolean,
  ) {
    this.isNested = starter !== undefined && (isCall || starter.isNested);
  }

  /** Asks for what it needs. */
  protected abstract ask(): void;
  abstract receive(failed: boolean, result: unknown, slot: number): void;

  start(): void {
    if (!addLevel()) return this.startInNewTurn();
    const outer = enter(this);
    try {
      this.ask();
    } finally {
      stack.levels--;
      leave(outer);
    }
  }

  runningTask(): Task {
    return this;
  }

  taskFor(): Task {
    return this;
  }

  /** The known way to something unbuilt, if it starts at this dependency. It is given once. */
  takePathTo(step: Step): Path | undefined {
    const { path } = this;
    if (path === undefined || path.step !== step) return undefined;
    this.path = undefined;
    return path;
  }

  /** Adds a waiter. `task` is the build that it holds up, which must not be one that this task is waiting for. */
  join(task: Task | undefined, waiter: Waiter, slot: number): void {
    if (task && (this.isCall || task.isNested) && task.withWaiters().has(this)) throw cycleError(this.step);
    const joiner = { task, waiter, slot };
    if (this.joiners === undefined) this.joiners = [joiner];
    else this.joiners.push(joiner);
  }

  /** This task and all that wait for it, as far as they are unfinished. */
  withWaiters(): Set<Task> {
    const tasks = new Set<Task>([this]);
    for (const task of tasks) for (const waiter of task.waitingTasks()) if (!waiter.hasEnded) tasks.add(waiter);
    return tasks;
  }

  /** The tasks that wait for this one, starting with the one that it was begun for. */
  protected waitingTasks(): Task[] {
    return [this.starter, ...(this.joiners ?? []).map(({ task }) => task)].filter((task) => task !== undefined);
  }

  /** What comes after its owner has stopped waiting is disposed at once. */
  discardIfLate(): void {
    if (this.owner.isDisposing) Rollback.unattended(this.parts.splice(0), this.owner.disposedError());
  }

  /** Ends a build that was for one consumer. What it made is that consumer's to hold or to roll back. */
  protected endForConsumer(failed: boolean, result: unknown): void {
    if (this.parts.length > 0) this.passPartsOn();
    this.end(failed, result);
  }

  private passPartsOn(): void {
    const [consumer] = this.waitingTasks();
    for (const part of this.parts) consumer.parts.push(part);
  }

  /** Ends a build that several callers may wait for. It belongs to none of them, so it rolls itself back. */
  protected endForAll(failed: boolean, result: unknown): void {
    if (failed) this.rollBackAndEnd(result);
    else this.end(false, result);
  }

  /** Tells whoever started it, then those who joined. */
  protected end(failed: boolean, result: unknown): void {
    const { joiners } = this;
    this.hasEnded = true;
    this.starter = this.joiners = undefined;
    this.tell(joiners, failed, result);
  }

  private tell(joiners: Joiner[] | undefined, failed: boolean, result: unknown): void {
    if (!addLevel()) return this.tellInNewTurn(joiners, failed, result);
    try {
      this.waiter.receive(failed, result, this.slot);
      if (joiners !== undefined)
        for (let i = 0; i < joiners.length; i++) joiners[i].waiter.receive(failed, result, joiners[i].slot);
    } finally {
      stack.levels--;
    }
  }

  // The rare ways are methods of their own, since a function that holds a closure pays for it on every call.

  private startInNewTurn(): void {
    void Promise.resolve().then(() => this.start());
  }

  private tellInNewTurn(joiners: Joiner[] | undefined, failed: boolean, result: unknown): void {
    void Promise.resolve().then(() => this.tell(joiners, failed, result));
  }

  private rollBackAndEnd(thrown: unknown): void {
    void Rollback.whole(this.parts, BuildFailure.causeOf(thrown)).then((errors) =>
      this.end(true, new BuildFailure(undefined, thrown, errors)),
    );
  }
}

/** A waiter that has a promise. The promise gives nothing, so that it cannot unwrap the value. */
export class PromiseWaiter implements Waiter {
  value: unknown = undefined;
  readonly done: Promise<void>;
  private resolve!: () => void;
  private reject!: (error: unknown) => void;

  constructor() {
    this.done = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }

  receive(failed: boolean, result: unknown): void {
    if (failed) return this.reject(result);
    this.value = result;
    this.resolve();
  }
}
