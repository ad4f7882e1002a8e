interface Task {
  /** The index of the layer whose scope it uses. */
  readonly depth: number;
  /** Absent for a hold. */
  readonly outlivesReply?: () => boolean;
}

/**
 * The code that may still use a request's scopes. A hold is code that is known to be running, such as an async handler.
 * A source makes the body, and may never say that it has stopped.
 */
export class Activity {
  readonly #tasks = new Set<Task>();

  constructor(private readonly onChange: () => void) {}

  /** Returns the function that ends the task. */
  add(task: Task): () => void {
    this.#tasks.add(task);
    this.onChange();
    return () => void (this.#tasks.delete(task) && this.onChange());
  }

  /** Whether a hold is out on the layer at `depth`, or on one inside it. */
  isHeld(depth = 0): boolean {
    for (const task of this.#tasks) if (task.outlivesReply === undefined && task.depth >= depth) return true;
    return false;
  }

  hasSource(replyEnded: boolean): boolean {
    for (const { outlivesReply } of this.#tasks) if (outlivesReply && (!replyEnded || outlivesReply())) return true;
    return false;
  }
}
