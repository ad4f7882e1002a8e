import type { Container } from '../container';
import { staticWarnings } from '../engine/static-warnings';
import { TenureError } from '../errors/tenure-error';
import { runtimeBehind } from '../inspect/inside';

/** The warnings that need no instance, each once, wherever the container's `onWarning` has sent them. */
export function warningsOf(container: Container): TenureError[] {
  const found = staticWarnings(runtimeBehind(container, 'check').planner.catalog);
  return [...new Map(found.map(([warning]) => [warning.message, warning])).values()];
}

/**
 * Holds back the warnings that containers log, so that none is printed twice. The function that it returns stops that,
 * and logs those that the command does not report itself.
 */
export function holdLoggedWarnings(): (reported: readonly TenureError[]) => void {
  const { warn } = console;
  const held: TenureError[] = [];
  console.warn = (...args: unknown[]) =>
    args.length === 1 && args[0] instanceof TenureError ? held.push(args[0]) : warn(...args);
  return (reported) => {
    console.warn = warn;
    const messages = new Set(reported.map(({ message }) => message));
    for (const warning of held) if (!messages.has(warning.message)) warn(warning);
  };
}
