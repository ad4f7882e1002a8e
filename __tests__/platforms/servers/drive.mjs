// Runs cases on one server, in every mode, and records what the client and the server saw. It judges nothing.
import { setTimeout as sleep } from 'node:timers/promises';
import { appName, HANG_UP_TIMEOUT, MODES } from './apps/constants.mjs';
import { isHuge } from './cases.mjs';
import { send } from './client.mjs';
import { launch } from './launch.mjs';

const AT_ONCE = 12;
/** Only what hangs takes this long. */
const PATIENCE = 3 * HANG_UP_TIMEOUT;

/** Waits for a promise, but no longer than `ms`. */
async function within(ms, promise) {
  let timer;
  await Promise.race([promise, new Promise((resolve) => (timer = setTimeout(resolve, ms)))]);
  clearTimeout(timer);
}

/** One case in one mode. The server stops at gates, which this opens once the client has done its part. */
class Run {
  events = [];
  reply;
  #request;
  #host;
  #onEvent;

  constructor(plan) {
    this.plan = plan;
  }

  all(name) {
    return this.events.filter(({ event }) => event === name);
  }

  first(name) {
    return this.all(name)[0];
  }

  async request(host) {
    this.#host = host;
    this.#request = send(host.portOf(appName(this.plan)), this.plan, () => {
      if (this.plan.leaves === 'mid-body') this.#request.stop('left');
      else this.#open('client');
    });
    await within(PATIENCE, this.#request.reply);
    this.#request.stop('hung');
    this.reply = await this.#request.reply;
    this.record({ event: 'client done' });
    this.#open('client');
  }

  record(event) {
    this.events.push({ ...event, at: performance.now() });
    if (event.event === 'awaits hang-up') this.#request.stop('left');
    // The commit is kept waiting, so that a reply that does not wait for it arrives first.
    if (event.event === 'closing' && this.plan.mode === 'commit') setTimeout(() => this.#open('commit'), 25);
    this.#onEvent?.();
  }

  /** Waits until the scope has closed, a failed disposer is reported, and no code of the request is running. */
  async quiet() {
    const count = (name) => this.all(name).length;
    const isReported = () => count('onError') > 0 || this.events.some(({ code }) => code === 'DISPOSAL_FAILED');
    const isQuiet = () =>
      count('closed') > 0 && count('busy') === count('idle') && (this.plan.fault !== 'disposer' || isReported());
    if (this.plan.mode === 'bare' || isQuiet()) return;
    await within(PATIENCE, new Promise((resolve) => (this.#onEvent = () => isQuiet() && resolve())));
  }

  #open(name) {
    if (this.first(`${name} gate`)) return;
    this.record({ event: `${name} gate` });
    this.#host.openGate({ id: this.plan.id, name });
  }
}

/** Gives each case's runs by mode, and the events that belong to no request. */
export async function drive(server, cases, packageFolder, onOutput = () => {}) {
  const runs = [];
  const newRun = (row, mode) => (runs[runs.length] = new Run({ ...row, mode, id: runs.length + 1 }));
  const results = cases.map((row) => ({
    row,
    runs: Object.fromEntries(MODES.map((mode) => [mode, newRun(row, mode)])),
  }));
  const serverEvents = [];
  const onEvent = (event) => (event.id ? runs[event.id - 1].record(event) : serverEvents.push(event));

  const host = await launch(server, packageFolder, onEvent, onOutput);
  try {
    // To compress megabytes blocks a server, for seconds on a busy machine, so nothing else waits on it meanwhile.
    await runAll(
      host,
      runs.filter(({ plan }) => isHuge(plan)),
      1,
    );
    await runAll(
      host,
      runs.filter(({ plan }) => !isHuge(plan)),
      AT_ONCE,
    );
    await settle(runs);
  } finally {
    await host.stop();
  }
  return { results, serverEvents };
}

async function runAll(host, runs, atOnce) {
  const queue = runs.values();
  const pending = [];
  async function work() {
    for (const run of queue) {
      const request = run.request(host);
      pending.push(request.then(() => run.quiet()));
      // A request that hangs gives up its turn.
      await within(2000, request);
    }
  }
  await Promise.all(Array.from({ length: atOnce }, work));
  await Promise.all(pending);
}

/** Waits for the server to fall silent: a second report, or a late use, would follow the closing. */
async function settle(runs) {
  const total = () => runs.reduce((sum, { events }) => sum + events.length, 0);
  for (let before; before !== total();) {
    before = total();
    await sleep(500);
  }
}
