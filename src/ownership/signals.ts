/** `drain` is behind `scope.closing`, and `teardown` behind `ScopeSignal`. */
export type SignalName = 'drain' | 'teardown';

/** An owner's abort signals. Each is made when it is first asked for, since most scopes use neither. */
export class Signals {
  private readonly controllers = new Map<SignalName, AbortController>();

  /** With `isDue`, it is aborted already. */
  get(name: SignalName, isDue: boolean): AbortSignal {
    if (isDue) this.abort(name);
    return this.controllerOf(name).signal;
  }

  abort(name: SignalName): void {
    this.controllerOf(name).abort();
  }

  /** Like `abort`, where `get` will be told that it is due. It makes no signal, since that is slow. */
  abortIfMade(name: SignalName): void {
    this.controllers.get(name)?.abort();
  }

  private controllerOf(name: SignalName): AbortController {
    if (!this.controllers.has(name)) this.controllers.set(name, new AbortController());
    return this.controllers.get(name)!;
  }
}
