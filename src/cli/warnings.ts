import type { Container } from '../container';
import { staticWarnings } from '../engine/static-warnings';
import { TenureError } from '../errors/tenure-error';
import { runtimeBehind } from '../inspect/inside';
import { positionsOf } from '../inspect/position';
import type { Finding } from './findings';

/** The warnings that need no instance, each once, wherever the container's `onWarning` has sent them. */
export function warningsOf(container: Container): Finding[] {
  const found = staticWarnings(runtimeBehind(container, 'check').planner.catalog);
  const distinct = new Map(found.map(([{ code, message }]) => [message, code]));
  return Array.from(distinct, ([message, code]) => {
    const subjects = found.filter(([warning]) => warning.message === message).map(([, about]) => about);
    return { code, message, positions: positionsOf(subjects) };
  });
}

/**
 * Holds back the warnings that containers log, so that none is printed twice. The function that it returns stops that,
 * and logs those that the command does not report itself.
 */
export function holdLoggedWarnings(): (reported: readonly Finding[]) => void {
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
