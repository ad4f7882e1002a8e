/** Everything that waits, timers included, waits here, and fast-check's scheduler says what goes next. */

/** The part of fast-check's scheduler that is used. */
export interface Scheduler {
  schedule(task: Promise<void>, label: string): Promise<void>;
  count(): number;
  waitOne(): Promise<void>;
}

/** A scheduler that picks by seed and label, so that it does not matter which of two tasks began to wait first. */
export function schedulerByLabel(seed: number): Scheduler {
  const waiting: { label: string; resolve: () => void }[] = [];
  return {
    schedule: (_, label) => new Promise((resolve) => waiting.push({ label, resolve })),
    count: () => waiting.length,
    async waitOne() {
      seed = ((seed + 1) * 48271) % 0x7fffffff;
      waiting.sort(byLabel);
      waiting.splice(seed % waiting.length, 1)[0].resolve();
    },
  };
}

export const byLabel = (a: { label: string }, b: { label: string }): number =>
  a.label < b.label ? -1 : a.label > b.label ? 1 : 0;

// The lengths only tell the two kinds of timer apart: either may fire at any point.
export const GRACE = 60_000;
export const TIMEOUT = 50;

/** Lets every promise callback that is due run, and Node report unhandled rejections. */
export const turn = () => new Promise<void>((resolve) => setImmediate(resolve));

export class Clock {
  readonly timers = new Set<object>();

  constructor(private readonly scheduler: Scheduler) {}

  wait(label: string): Promise<void> {
    return this.scheduler.schedule(Promise.resolve(), label);
  }

  async runOneTask(): Promise<void> {
    // Unlike `waitNext`, this returns at once, so that the next step can land amid what the task set off.
    if (this.scheduler.count() > 0) await this.scheduler.waitOne();
  }

  get isIdle(): boolean {
    return this.scheduler.count() === 0;
  }

  /** Takes over the global timers, and returns the function that gives them back. */
  install(onFire: (delay: number) => void): () => void {
    const real = { setTimeout, clearTimeout };
    Object.assign(globalThis, {
      setTimeout: (callback: () => void, delay: number) => {
        const timer = {};
        this.timers.add(timer);
        void this.wait(`timer ${delay}`).then(() => {
          if (!this.timers.delete(timer)) return;
          onFire(delay);
          callback();
        });
        return timer;
      },
      clearTimeout: (timer: object) => this.timers.delete(timer),
    });
    return () => Object.assign(globalThis, real);
  }
}
