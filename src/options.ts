import { BOOLEAN, checkFields, FUNCTION, NAME, rules } from './errors/arguments';
import type { TenureError } from './errors/tenure-error';
import type { Settings } from './ownership/settings';

export interface ContainerOptions {
  /**
   * The names that scopes may have, outermost first. A key of an outer scope cannot depend on one of an inner scope.
   */
  readonly scopes?: readonly string[];
  /** Whether often-used plans are compiled with `new Function`. The default is off in a browser, and on elsewhere. */
  readonly jit?: boolean;
  /** Records where each scope, handle and lease was opened, and each registration made. It is slow. */
  readonly debug?: boolean;
  /**
   * When the container stops taking registrations. With `'whole'`, the default, that is at its first use. With
   * `'byKey'`, each key can be registered, wrapped or overridden until it is first used, directly or as a dependency.
   */
  readonly sealing?: 'whole' | 'byKey';
  /** With `false`, what a constructor, factory or hook throws is rethrown as it is, and not as `CONSTRUCTION_FAILED`. */
  readonly wrapErrors?: boolean;
  /**
   * Gets warnings of likely leaks and mistakes, and errors that no caller is waiting for. The default is
   * `console.warn`.
   */
  readonly onWarning?: (warning: TenureError) => void;
}

const OPTIONS = rules({
  scopes: [
    'a list of distinct names',
    (value) => Array.isArray(value) && value.every(NAME[1]) && new Set(value).size === value.length,
  ],
  jit: BOOLEAN,
  debug: BOOLEAN,
  sealing: ["'whole' or 'byKey'", (value) => value === 'whole' || value === 'byKey'],
  wrapErrors: BOOLEAN,
  onWarning: FUNCTION,
});

/** @internal */
export function readSettings(options: ContainerOptions | undefined): Settings {
  checkFields(options, OPTIONS);
  // In a page or its workers, a content security policy would report even a failed attempt to compile.
  const inBrowser = 'document' in globalThis || 'importScripts' in globalThis;
  const { jit = !inBrowser, debug = false, sealing, wrapErrors = true, onWarning } = options ?? {};
  const warn = (warning: TenureError): void => {
    try {
      if (onWarning) onWarning(warning);
      else console.warn(warning);
    } catch (error) {
      // Warnings come in the middle of teardown, which a faulty handler must not stop.
      console.warn(warning, error);
    }
  };
  let warned: Map<unknown, Set<string>> | undefined;
  const warnOnce = (warning: TenureError, subject: unknown): void => {
    const messages = (warned ??= new Map<unknown, Set<string>>()).get(subject) ?? new Set();
    if (messages.has(warning.message)) return;
    warned.set(subject, messages.add(warning.message));
    warn(warning);
  };
  return { jit, debug, sealsByKey: sealing === 'byKey', wrapErrors, warn, warnOnce, tracer: undefined };
}
