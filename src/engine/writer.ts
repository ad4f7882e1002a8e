import { METHODS } from '../ownership/disposer';
import { Hold } from '../ownership/hold';
import { isCached, type Step } from '../plan/step';
import { BuildFailure, unreadableDisposer } from './failures';
import { entryFor, homeOf } from './homes';
import { isOneCall, make } from './instantiate';
import { interpret } from './interpret';
import { isUnclaimed, keep, keepOrdinary, keepPlain } from './keep';

/** All that compiled code may call. Users' classes, values and names reach it as arguments, never as text. */
const HELPERS = {
  BuildFailure,
  Hold,
  isUnclaimed,
  entryFor,
  homeOf,
  interpret,
  keep,
  keepOrdinary,
  keepPlain,
  make,
  unreadableDisposer,
};

let lastSerial = 0;

/**
 * Writes code that makes the calls that the interpreter would. Each service gets call sites of its own, so V8 sees one
 * class at each, and to construct it and probe it is nearly free.
 */
export abstract class Writer {
  private readonly inputs: unknown[] = [];

  /** An expression that does what `make` does. */
  protected makeCall(step: Step, values: string[], start: string): string {
    if (!isOneCall(step)) return `make(${this.input(step)}, owner, [${values.join()}], parts, ${start})`;
    const { recipe, use, inner, depNames } = step.registration!;
    const lead = inner ? 1 : 0;
    // Computed names: they never enter the source, and `__proto__` is a member like any other.
    const members = depNames?.map((name, i) => `[${this.input(name)}]: ${values[lead + i]}`);
    const list = members ? [...values.slice(0, lead), `{ ${members.join()} }`] : values;
    return `${recipe === 'class' ? 'new ' : ''}${this.input(use)}(${list.join()})`;
  }

  /** Statements that do what `keep` does. `place` is its last three arguments. */
  protected keepCall(step: Step, value: string, values: string[], place: string): string {
    const name = this.input(step);
    const kept = `keep(${name}, owner, ${value}, [${values.join()}], args, ${place});`;
    if (step.registration!.dispose !== undefined || step.args.length > 0) return kept;

    const tests = METHODS.map(
      (method) => `typeof ${value}[${this.input(method)}] === 'function' ? ${this.input(method)} :`,
    );
    const probe = `try { method = ${tests.join(' ')} undefined; }
      catch (error) { throw unreadableDisposer(${name}, error); }`;
    const quick = `${step.isPlainClass ? '' : `if (!isUnclaimed(owner, ${value})) method = undefined; else`} ${probe}
      if (method !== undefined) ${step.isPlainClass ? `keepOrdinary(${name}, owner, ${value}, method, ${place});` : kept}
      ${isCached(step) ? `else keepPlain(${value}, ${place});` : ''}`;
    // A step that was found ordinary stays so.
    return step.isOrdinary ? quick : `if (!${name}.isOrdinary) ${kept} else { ${quick} }`;
  }

  /** The name under which the code sees a value. */
  protected input(value: unknown): string {
    const known = this.inputs.findIndex((input) => Object.is(input, value));
    return `input${known >= 0 ? known : this.inputs.push(value) - 1}`;
  }

  protected evaluate<T>(expression: string): T {
    // Constants, because V8 folds those into optimised code. The serial keeps it from sharing type feedback between
    // functions of the same text.
    const source = `'use strict'; // ${++lastSerial}
      const { ${Object.keys(HELPERS).join()} } = helpers;
      ${this.inputs.map((_, i) => `const input${i} = inputs[${i}];`).join('')}
      return (${expression});`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source holds only our own text and numbers
    return (new Function('helpers', 'inputs', source) as (...args: unknown[]) => T)(HELPERS, this.inputs);
  }
}
