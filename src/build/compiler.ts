import { Method } from '../ownership/disposers';
import { Phase } from '../ownership/entry';
import type { Owner } from '../ownership/owner';

import { isCached, type Step } from '../plan/step';
import { isAsync } from '../registration/registration';
import { unreadableDisposer, Unwinding } from './failures';
import {
  assertOpen,
  homeOf,
  instantiate,
  isUnclaimed,
  keep,
  keepDisposable,
  loose,
  record,
  entryFor,
  unreserve,
  type Args,
} from './instances';
import { interpret } from './interpreter';
import type { Runtime } from './runtime';

export type Build = (owner: Owner, args: Args) => unknown;

/** Compiling costs tens of microseconds a service, so it waits for this many calls. */
export const compilation = { afterCalls: 256, allowed: true };

/** All that generated code may call. Users' classes, values and names reach it as arguments, never as text. */
const HELPERS = {
  assertOpen,
  homeOf,
  instantiate,
  interpret,
  isUnclaimed,
  keep,
  keepDisposable,
  loose,
  record,
  entryFor,

  unreadableDisposer,
  unreserve,
  Unwinding,
};

const PROBE = `try {
  method = typeof value[Symbol.asyncDispose] === 'function' ? ${Method.AsyncSymbol}
    : typeof value[Symbol.dispose] === 'function' ? ${Method.SyncSymbol}
    : typeof value.dispose === 'function' ? ${Method.Named} : undefined;
} catch (error) { throw unreadableDisposer(step, error); }`;

let lastSerial = 0;

/** Gives `undefined` where code generation is forbidden. */
export function tryCompile(step: Step, runtime: Runtime): Build | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- finds out whether this is allowed
    if (compilation.allowed) new Function('');
  } catch {
    compilation.allowed = false;
  }
  return compilation.allowed ? compile(step, runtime) : undefined;
}

/**
 * One function for each service, made once, which does what the interpreter does for that step. Each has its own
 * call sites, so V8 sees one class at each, and construction and the look for a disposer are nearly free.
 */
function compile(step: Step, runtime: Runtime): Build {
  let build = runtime.compiled.get(step);
  if (build) return build;
  const inputs: unknown[] = [];
  const input = (value: unknown): string => `input${inputs.push(value) - 1}`;
  const expression = (of: Step): string => {
    const constant = runtime.constantOf(of);
    if (constant) return input(constant.value);
    return isService(of) || of.op === 'all'
      ? `${input(compile(of, runtime))}(owner, args)`
      : `interpret(${input(of)}, owner, args)`;
  };

  let body: string;
  if (step.op === 'all') body = `return [${step.deps.map(expression).join()}];`;
  else if (isService(step)) body = serviceBody(step, step.deps.map(expression));
  else if (step.op !== 'alias') body = `return ${expression(step)};`;
  else body = `try { return ${expression(step.deps[0])}; } catch (error) { throw new Unwinding(step, error); }`;

  // Constants, because V8 folds those into optimised code. The serial keeps it from sharing type feedback between
  // functions of the same text.
  const source = `'use strict'; // ${++lastSerial}
    const { ${Object.keys(HELPERS).join()} } = helpers, step = given, use = step.registration?.use;
    ${inputs.map((_, i) => `const input${i} = inputs[${i}];`).join('')}
    return (function build(owner, args) { ${body} });`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source holds only our own text and numbers
  build = (new Function('helpers', 'given', 'inputs', source) as (...args: unknown[]) => Build)(HELPERS, step, inputs);
  runtime.compiled.set(step, build);
  return build;
}

function isService(step: Step): boolean {
  return (step.op === 'transient' || isCached(step)) && !isAsync(step.registration!);
}

function serviceBody(step: Step, deps: string[]): string {
  const { recipe, fields, dispose, in: scopeName } = step.registration!;
  const caches = isCached(step);
  const make = fields
    ? `instantiate(step, owner, [${deps.join()}], loose, mark)`
    : `${recipe === 'class' ? 'new ' : ''}use(${deps.join()})`;
  const entry = caches ? 'entry' : 'undefined';
  const own =
    dispose !== undefined || step.args.length > 0
      ? `keep(step, owner, value, args, ${entry}, loose, mark);`
      : `let method;
        ${recipe === 'class' ? PROBE : `if (isUnclaimed(owner, value)) ${PROBE}`}
        if (method !== undefined) keepDisposable(step, owner, value, method, ${entry}, loose, mark);
        ${caches ? 'else record(entry, value, loose, mark);' : ''}`;
  const start = caches
    ? `${step.op === 'singleton' || scopeName !== undefined ? 'owner = homeOf(step, owner);' : ''}
      const entry = entryFor(step, owner);
      if (entry.phase === ${Phase.Live}) return entry.value;`
    : 'assertOpen(step, owner);';
  return `${start}
    const mark = loose.length;
    try {
      const value = ${make};
      ${own}
      return value;
    } catch (error) {
      ${caches ? 'unreserve(entry);' : ''}
      throw new Unwinding(step, error);
    }`;
}
