import { checkFields, DURATION, rules } from '../errors/arguments';
import type { TenureError } from '../errors/tenure-error';
import type { DisposeOptions } from '../registration/products';
import type { Scope } from '../scope';
import { cutConnectionsWhen, trackConnections, untrackConnections } from './connections';
import { checkScope, warn } from './scopes';

export type SignalOptions = Pick<DisposeOptions, 'grace' | 'timeout'>;

const OPTIONS = rules({ grace: DURATION, timeout: DURATION });
/** 128 plus the signal's number, as a shell reports it. */
const EXIT_STATUS = { SIGINT: 130, SIGTERM: 143 };
type Signal = keyof typeof EXIT_STATUS;
const SIGNALS = Object.keys(EXIT_STATUS) as Signal[];

interface Shutdown extends SignalOptions {
  readonly container: Scope;
}

/** One list for the process, so that the first container to close does not exit under the others. */
const shutdowns = new Set<Shutdown>();
let signalled = false;

/**
 * On SIGINT or SIGTERM, disposes the container, then exits with status 130 or 143. A second signal exits at once.
 * Once `grace` has passed, it cuts the connections that the process's servers still have, so that they can close.
 * Disposal errors go to the container's `onWarning`. Returns a function that undoes the call.
 */
export function disposeOnSignals(container: Scope, options?: SignalOptions): () => void {
  checkScope('The first argument of disposeOnSignals()', container);
  checkFields(options, OPTIONS);
  const { grace, timeout } = options ?? {};
  const shutdown: Shutdown = { container, grace, timeout };

  if (grace !== undefined) trackConnections();
  if (shutdowns.size === 0) for (const signal of SIGNALS) process.on(signal, onSignal);
  shutdowns.add(shutdown);
  return () => {
    shutdowns.delete(shutdown);
    if (!signalled && ![...shutdowns].some(hasGrace)) untrackConnections();
    if (shutdowns.size === 0) for (const signal of SIGNALS) process.off(signal, onSignal);
  };
}

function onSignal(signal: Signal): void {
  const status = EXIT_STATUS[signal];
  if (signalled) process.exit(status);
  signalled = true;
  // If disposal waits for something that can never happen, Node runs out of work and exits by itself.
  process.exitCode = status;
  void shutDownAll().then(() => process.exit(status));
}

async function shutDownAll(): Promise<void> {
  const unfinished = new Set(shutdowns);
  const closings = [...unfinished].map(async (shutdown) => {
    const { container, grace, timeout } = shutdown;
    await container.dispose({ grace, timeout }).catch((error: TenureError) => warn(container, error));
    unfinished.delete(shutdown);
  });
  if ([...unfinished].some(hasGrace)) {
    const began = performance.now();
    // A connection does not show which container it works for, so each one that is still closing must be out of time.
    cutConnectionsWhen(() => [...unfinished].every(({ grace = Infinity }) => performance.now() - began >= grace));
  }
  await Promise.all(closings);
}

function hasGrace({ grace }: Shutdown): boolean {
  return grace !== undefined;
}
