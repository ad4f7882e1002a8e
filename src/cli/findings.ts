import type { GraphPosition } from '../inspect';
import { printable } from '../inspect/printable';
import { relativePosition } from './positions';

export type Severity = 'error' | 'warning';

/** A problem or a warning, with the registrations that it is about. */
export interface Finding {
  readonly code: string;
  readonly message: string;
  readonly positions?: readonly GraphPosition[];
}

/** A line in tsc's form for each position. A finding with none is put at the top of the module at `path`. */
export function headlinesOf({ code, message, positions }: Finding, severity: Severity, path: string): string {
  const summary = printable(message.split('\n\n', 1)[0]);
  return (positions?.length ? positions : [{ file: path, line: 1, column: 1 }])
    .map(relativePosition)
    .map(({ file, line, column }) => `${printable(file)}(${line},${column}): ${severity} ${code}: ${summary}\n`)
    .join('');
}

/** The headlines, then the rest of the message once. That is indented, so that no tool takes it for a headline. */
export function describe(finding: Finding, severity: Severity, path: string): string {
  const [, ...paragraphs] = finding.message.split('\n\n');
  const details = paragraphs.map((paragraph) => `${paragraph.replace(/^(?=.)/gm, '  ')}\n\n`);
  return `${headlinesOf(finding, severity, path)}\n${details.join('')}`;
}
