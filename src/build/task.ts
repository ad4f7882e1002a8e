import type { Part } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import type { Step } from '../plan/step';
import { cycleError } from './failures';

/**
 * Told once how a build ended, and never throws. Calls rather than promises: a promise would unwrap an instance that
 * is a thenable, and would cost a turn for each service between an async one and the caller. `slot` is what the
 * waiter gave when it asked, so that one waiter can ask for many things.
 */
export interface Waiter {
  receive(failed: boolean, result: unknown, slot: number): void;
}

interface Joiner {
  readonly task: Task | undefined;
  readonly waiter: Waiter;
  readonly slot: number;
}

interface Ending {
  readonly waiter: Waiter;
  readonly slot: number;
  readonly joiners: Joiner[] | undefined;
  readonly failed: boolean;
  readonly result: unknown;
}

/** Going down to a dependency, or back up, takes several frames. Past this many levels it goes on in a new turn. */
const MAX_STACKED = 100;

let stacked = 0;
let current: Task | undefined;

export function withStackToSpare<T>(work: (subject: T) => void, subject: T): void {
  if (stacked === MAX_STACKED) return void Promise.resolve().then(work.bind(undefined, subject));
  stacked++;
  try {
    work(subject);
  } finally {
    stacked--;
  }
}

/** The async build whose code is on the call stack: it is known until that code's first `await`. */
export function currentTask(): Task | undefined {
  return current;
}

/** One async build, and who waits for it. That graph is how a cycle made at run time is found before it deadlocks. */
export class Task {
  /** What was made for it so far. */
  readonly parts: Part[] = [];
  /** The rest of the way, from the bottom up, to something async below it that was last seen unbuilt. */
  way: Step[] | undefined;
  private ended = false;
  private joiners: Joiner[] | undefined = undefined;
  /** Whether user code began it or a task above it. The plan has no cycles, so only such a task can close one. */
  private readonly isNested: boolean;

  constructor(
    readonly step: Step,
    readonly owner: Owner,
    private starter: Task | undefined,
    /** Whether it stands for a call, such as `resolveAsync`, rather than for a dependency. */
    readonly isCall = false,
  ) {
    this.way = starter?.way;
    this.isNested = starter !== undefined && (isCall || starter.isNested);
  }

  /** Calls `code` as this task's own. It takes its subject apart, so that callers need make no closure. */
  run<S, T>(code: (subject: S) => T, subject: S): T {
    const outer = current;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- this is what "current" means
    current = this;
    try {
      return code(subject);
    } finally {
      current = outer;
    }
  }

  join(task: Task | undefined, waiter: Waiter, slot: number): void {
    if (task && (this.isCall || task.isNested) && task.above().has(this)) throw cycleError(this.step);
    (this.joiners ??= []).push({ task, waiter, slot });
  }

  /** Tells whoever started it, then those who joined. */
  end(waiter: Waiter, slot: number, failed: boolean, result: unknown): void {
    const { joiners } = this;
    this.ended = true;
    this.starter = this.joiners = undefined;
    withStackToSpare(tell, { waiter, slot, joiners, failed, result });
  }

  /** This task and all that wait for it, as far as they are unfinished. */
  above(): Set<Task> {
    const tasks = new Set<Task>([this]);
    for (const { starter, joiners = [] } of tasks) {
      for (const waiter of [starter, ...joiners.map(({ task }) => task)])
        if (waiter && !waiter.ended) tasks.add(waiter);
    }
    return tasks;
  }
}

function tell({ waiter, slot, joiners, failed, result }: Ending): void {
  waiter.receive(failed, result, slot);
  if (joiners !== undefined) for (const joiner of joiners) joiner.waiter.receive(failed, result, joiner.slot);
}

/** The way from a waiter to a promise, with the value in a box. */
export function promised(start: (waiter: Waiter) => void): Promise<{ readonly value: unknown }> {
  return new Promise((resolve, reject) =>
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a failure is passed on as it is
    start({ receive: (failed, value) => (failed ? reject(value) : resolve({ value })) }),
  );
}
