import type { Part } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import type { Step } from '../plan/step';
import { cycleError } from './failures';

/** A value on its way through promises, which would unwrap it if it were a thenable. */
export interface Box {
  readonly value: unknown;
}

let current: Task | undefined;

/** The async build whose code is on the call stack: it is known until that code's first `await`. */
export function currentTask(): Task | undefined {
  return current;
}

/** One async build, and who waits for it. That graph is how a cycle made at run time is found before it deadlocks. */
export class Task {
  /** What was made for it so far. */
  readonly parts: Part[] = [];
  done!: Promise<Box>;
  /** `undefined` once it has ended. */
  private waiters: Task[] | undefined;
  /** Whether user code began it or a task above it. The plan has no cycles, so only such a task can close one. */
  private readonly isNested: boolean;

  constructor(
    readonly step: Step,
    readonly owner: Owner,
    waiter: Task | undefined,
    /** Whether it stands for a call, such as `resolveAsync`, rather than for a dependency. */
    readonly isCall = false,
  ) {
    this.waiters = waiter ? [waiter] : [];
    this.isNested = waiter !== undefined && (isCall || waiter.isNested);
  }

  start(work: () => Promise<Box>): Promise<Box> {
    return (this.done = this.run(work));
  }

  run<T>(code: () => T): T {
    const outer = current;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- this is what "current" means
    current = this;
    try {
      return code();
    } finally {
      current = outer;
    }
  }

  join(waiter: Task | undefined): Promise<Box> {
    if (waiter) {
      if ((this.isCall || waiter.isNested) && waiter.above().has(this)) throw cycleError(this.step);
      this.waiters!.push(waiter);
    }
    return this.done;
  }

  end(): void {
    this.waiters = undefined;
  }

  /** This task and all that wait for it, as far as they are unfinished. */
  above(): Set<Task> {
    const tasks = new Set<Task>([this]);
    for (const task of tasks) for (const waiter of task.waiters!) if (waiter.waiters) tasks.add(waiter);
    return tasks;
  }
}
