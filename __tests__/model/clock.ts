/** Everything that waits, timers included, waits here, and fast-check's scheduler says what goes next. */
import type fc from 'fast-check';

// The lengths only tell the two kinds of timer apart: either may fire at any point.
export const GRACE = 60_000;
export const TIMEOUT = 50;

/** Lets every promise callback that is due run, and Node report unhandled rejections. */
export const turn = () => new Promise<void>((resolve) => setImmediate(resolve));

export class Clock {
  readonly timers = new Set<object>();

  constructor(private readonly scheduler: fc.Scheduler) {}

  wait(): Promise<void> {
    return this.scheduler.schedule(Promise.resolve());
  }

  async runOneTask(): Promise<void> {
    // Unlike `waitNext`, this returns at once, so that the next step can land amid what the task set off.
    if (this.scheduler.count() > 0) await this.scheduler.waitOne();
  }

  async settle(): Promise<void> {
    await turn();
    while (this.scheduler.count() > 0) {
      await this.runOneTask();
      await turn();
    }
  }

  /** Takes over the global timers, and returns the function that gives them back. */
  install(onFire: (delay: number) => void): () => void {
    const real = { setTimeout, clearTimeout };
    Object.assign(globalThis, {
      setTimeout: (callback: () => void, delay: number) => {
        const timer = {};
        this.timers.add(timer);
        void this.wait().then(() => {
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
