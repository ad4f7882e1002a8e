// The server's side of one request: what it is to do, and the record of what it did. It runs on every runtime.
import { Container } from 'tenure-di';
import { HANG_UP_TIMEOUT } from './constants.mjs';

/** Standard output is the one way out that outlives a request on workerd. */
export const tell = (id, event, details) => console.log(`@${JSON.stringify({ id, event, ...details })}`);

/** Gives an adapter the time to close a scope too early. No law needs it to be short or exact. */
export const pause = (ms = 10) => new Promise((resolve) => setTimeout(resolve, ms));

export const describe = (error) =>
  error && { code: error.code, message: error.message, first: error.errors?.[0]?.message };

const trials = new Map();

class Trial {
  #gates = new Map();
  #scope;
  #closed = false;
  /** Settles when the server has seen the client go. An app that can see it replaces this. */
  gone = Promise.resolve();

  constructor(plan) {
    Object.assign(this, plan);
  }

  tell(event, details) {
    tell(this.id, event, details);
  }

  /** `scope` is missing when the app has no adapter. */
  async setUp(scope) {
    this.#scope = scope;
    if (scope) {
      scope.resolve('Transaction').trial = this;
      this.tell('opened');
    }
    if (this.fault !== 'setup') return;
    await this.#beforeReply('setup');
    throw this.error();
  }

  /** What every handler does first. */
  async begin() {
    this.tell('handler');
    await this.#beforeReply('the handler');
    if (this.fault === 'before-reply') throw this.error();
  }

  error() {
    this.tell('threw');
    return Object.assign(new Error(`Thrown in ${this.fault}`), { trial: this.id });
  }

  use(where) {
    if (this.#closed || this.#scope?.disposed) this.tell('late use', { where });
  }

  /** A stretch of code that needs the scope from end to end. */
  async work(where, wait = pause) {
    this.use(where);
    this.tell('busy');
    await wait();
    this.use(where);
    this.tell('idle');
  }

  /** Waits for the client's first bytes, or for its leaving. */
  async awaitClient() {
    await this.#pass('client');
    if (this.leaves === 'never') return;
    await this.gone;
    await pause(20);
  }

  async dispose({ status, error }) {
    this.#closed = true;
    this.tell('closing', { status, error: describe(error) });
    if (this.mode === 'commit') await this.#pass('commit');
    this.tell('closed');
    if (this.fault === 'disposer') throw Object.assign(new Error('Thrown in disposer'), { trial: this.id });
  }

  gate(name) {
    if (!this.#gates.has(name)) this.#gates.set(name, { open: false, waiting: [] });
    return this.#gates.get(name);
  }

  async #pass(name) {
    const gate = this.gate(name);
    // workerd ends a request that waits on nothing but another request's promise, so there it polls.
    if ('WebSocketPair' in globalThis) while (!gate.open) await pause();
    else if (!gate.open) await new Promise((resolve) => gate.waiting.push(resolve));
  }

  #beforeReply(where) {
    if (this.leaves !== 'before-reply') return this.work(where, () => pause(1));
    this.tell('awaits hang-up');
    return this.work(where, () => this.awaitClient());
  }
}

/** The trial that a request's `x-trial` header describes. */
export function trialOf(header) {
  const plan = JSON.parse(header);
  if (!trials.has(plan.id)) trials.set(plan.id, new Trial(plan));
  return trials.get(plan.id);
}

export function openGate({ id, name }) {
  const gate = trials.get(id)?.gate(name);
  if (!gate) return;
  gate.open = true;
  for (const resolve of gate.waiting) resolve();
}

/** The arguments of `requestScope`. `find` takes the framework's own arguments, and gives their trial. */
export function adapterArguments({ name, mode }, find) {
  const onWarning = (warning) => tell(undefined, 'warning', { app: name, ...describe(warning) });
  const container = new Container({ onWarning }).scoped('Transaction', {
    useFactory: () => ({}),
    dispose: ({ trial }, outcome) => trial.dispose(outcome),
  });
  const options = {
    hangUpTimeout: HANG_UP_TIMEOUT,
    setup: (scope, ...args) => find(...args).setUp(scope),
    onError: (error, ...args) => find(...args).tell('onError', describe(error)),
  };
  return [container, mode === 'commit' ? { ...options, commit: true } : options];
}
