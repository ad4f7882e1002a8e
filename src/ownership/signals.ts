/** `drain` is behind `scope.closing`, and `teardown` behind `ScopeSignal`. */
export type SignalName = 'drain' | 'teardown';

/** An owner's abort signals. Each is made when it is first asked for, since most scopes use neither. */
export class Signals {
  private readonly controllers = new Map<SignalName, AbortController>();

  /** With `isDue`, it is aborted already. */
  get(name: SignalName, isDue: boolean): AbortSignal {
    const controller = this.controllers.get(name) ?? new AbortController();
    this.controllers.set(name, controller);
    if (isDue) controller.abort();
    return controller.signal;
  }

  abort(name: SignalName): void {
    this.controllers.get(name)?.abort();
  }
}
