import { TenureError } from '../errors/tenure-error';

/** A server with many open connections also closes some, so it gets the higher limit. */
const LIMIT_IF_NONE_CLOSED = 20_000;
const LIMIT = 100_000;

/** Counts the scopes, child containers and handles that are open in one owner, to notice that they are never closed. */
export class OpenCount {
  private count = 0;
  private limit = LIMIT_IF_NONE_CLOSED;

  /** Gives true once only, when there are too many. */
  add(): boolean {
    if (++this.count < this.limit) return false;
    this.limit = Infinity;
    return true;
  }

  remove(): void {
    this.count--;
    if (this.limit < LIMIT) this.limit = LIMIT;
  }

  /** `newest` shows what is piling up. `handleTo` is the name of its key, if it is a private scope. */
  warning(where: string, newest: { isContainer: boolean; name: string | undefined }, handleTo?: string): TenureError {
    const [kind, fix] = handleTo
      ? [`handles to ${handleTo}`, 'Dispose each handle when you are done with it.']
      : newest.isContainer
        ? ['child containers', 'Dispose each child. For the state of one request, use withScope().']
        : [newest.name ? `"${newest.name}" scopes` : 'scopes', 'Dispose each scope, or open it with withScope().'];
    return new TenureError(
      'LEAK',
      `${this.count} ${kind} are open in ${where}, which keeps them until it closes.`,
      fix,
    );
  }
}
