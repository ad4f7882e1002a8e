import { checkFields, DURATION, rules } from '../errors/arguments';
import type { TenureError } from '../errors/tenure-error';
import type { DisposeOptions } from '../registration/products';
import type { Scope } from '../scope';
import { checkScope, warn } from './scopes';

export type SignalOptions = Pick<DisposeOptions, 'grace' | 'timeout'>;

const OPTIONS = rules({ grace: DURATION, timeout: DURATION });
/** 128 plus the signal's number, as a shell reports it. */
const EXIT_STATUS = { SIGINT: 130, SIGTERM: 143 };
type Signal = keyof typeof EXIT_STATUS;
const SIGNALS = Object.keys(EXIT_STATUS) as Signal[];

/** One list for the process, so that the first container to close does not exit under the others. */
const shutdowns = new Set<() => Promise<void>>();
let signalled = false;

/**
 * On SIGINT or SIGTERM, disposes the container, then exits with status 130 or 143. A second signal exits at once.
 * Disposal errors go to the container's `onWarning`. Returns a function that undoes the call.
 */
export function disposeOnSignals(container: Scope, options?: SignalOptions): () => void {
  checkScope('The first argument of disposeOnSignals()', container);
  checkFields(options, OPTIONS);
  const { grace, timeout } = options ?? {};
  const shutdown = (): Promise<void> =>
    container.dispose({ grace, timeout }).catch((error: TenureError) => warn(container, error));

  if (shutdowns.size === 0) for (const signal of SIGNALS) process.on(signal, onSignal);
  shutdowns.add(shutdown);
  return () => {
    shutdowns.delete(shutdown);
    if (shutdowns.size === 0) for (const signal of SIGNALS) process.off(signal, onSignal);
  };
}

function onSignal(signal: Signal): void {
  const status = EXIT_STATUS[signal];
  if (signalled) process.exit(status);
  signalled = true;
  // If disposal waits for something that can never happen, Node runs out of work and exits by itself.
  process.exitCode = status;
  void Promise.all([...shutdowns].map((shutdown) => shutdown())).then(() => process.exit(status));
}
