import { ADVICE } from './flags';
import { kindOf } from './names';
import { suggest } from './suggest';
import { invalidArgument, type Fix, type TenureError } from './tenure-error';

/** What a field must be, in words, and the test for it. */
export type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];
/** Two lists side by side: they are short enough that a scan beats a hash. */
export interface Rules {
  readonly fields: readonly string[];
  readonly rules: readonly Rule[];
}

/** Makes the error. `stray` is the name of the field that is not allowed, or the options if they are no object. */
export type Refuse = (subject: unknown, problem: string, fix: Fix, stray?: unknown) => TenureError;

export const BOOLEAN: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];
export const NAME: Rule = ['a non-empty string', (value) => typeof value === 'string' && value !== ''];
export const DURATION: Rule = [
  'a number of milliseconds, 0 or more',
  (value) => typeof value === 'number' && value >= 0,
];

export function rules(fields: Record<string, Rule>): Rules {
  return { fields: Object.keys(fields), rules: Object.values(fields) };
}

export function checkArgument(what: string, value: unknown, rule: Rule): void {
  if (!rule[1](value)) throw invalidArgument(`${what} is ${kindOf(value)}.`, ADVICE && `Pass ${rule[0]}.`);
}

/** Refuses unknown and ill-typed fields. A field that is `undefined` counts as left out. */
export function checkFields(
  options: unknown,
  allowed: Rules,
  refuse: Refuse = refuseArgument,
  subject?: unknown,
): void {
  if (options === undefined) return;
  if (typeof options !== 'object' || options === null) {
    throw refuse(
      subject,
      `The options are ${kindOf(options)}.`,
      ADVICE && `Pass an object with any of: ${fieldsOf(allowed)}.`,
      options,
    );
  }
  for (const field in options) {
    let position = 0;
    while (position < allowed.fields.length && allowed.fields[position] !== field) position++;
    const rule = allowed.rules[position] as Rule | undefined;
    if (rule === undefined) {
      throw refuse(
        subject,
        `"${field}" is not a field here.`,
        ADVICE && `${suggest(field, allowed.fields)}Use any of: ${fieldsOf(allowed)}.`,
        field,
      );
    }
    const value = (options as Record<string, unknown>)[field];
    if (value !== undefined && !rule[1](value))
      throw refuse(subject, `"${field}" is not valid.`, ADVICE && `Make it ${rule[0]}.`);
  }
}

function refuseArgument(_: unknown, problem: string, fix: Fix): TenureError {
  return invalidArgument(problem, fix);
}

function fieldsOf(allowed: Rules): string {
  return allowed.fields.join(', ');
}
