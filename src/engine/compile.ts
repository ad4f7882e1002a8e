import { METHODS } from '../ownership/disposer';
import { Phase, type Part } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { isCached, isService, type Step } from '../plan/step';
import { isAsync } from '../registration/registration';
import type { Args } from './builder';
import { BuildFailure, unreadableDisposer } from './failures';
import { entryFor, hasOwnHome, homeOf } from './homes';
import { isOneCall, make } from './instantiate';
import { interpret } from './interpret';
import { claim, keep, keepOrdinary, keepPlain } from './keep';

/** `interpret`, for one step. */
export type Build = (owner: Owner, args: Args, parts: Part[]) => unknown;

/** `make` and `keep`, for a step whose dependencies a task has got. */
export interface Maker {
  readonly make: typeof make;
  readonly keep: typeof keep;
}

/** What the compiler asks of a step's `Route`. */
export interface CompilerRoute {
  /** The step's value, if that will stay the same until the container tears down. */
  findConstant(): { readonly value: unknown } | undefined;
  /** Whether some compiled function has the step's code in it. */
  readonly isWritten: boolean;
  markWritten(): void;
}

/** Compiling costs tens of microseconds a service, so it waits for this many calls. */
export const compilation = { afterCalls: 256, allowed: true };

/** All that compiled code may call. Users' classes, values and names reach it as arguments, never as text. */
const HELPERS = {
  BuildFailure,
  claim,
  entryFor,
  homeOf,
  interpret,
  keep,
  keepOrdinary,
  keepPlain,
  make,
  unreadableDisposer,
};

/**
 * The steps in one function: V8 would not inline the constructors of many more. What lies beyond has a route of its
 * own, which is compiled when that is hot, so no pause to compile is long.
 */
const MAX_STEPS = 16;

// Each dependency takes a variable, and so room on the stack, where the interpreter takes none. These three keep
// compiled code from overflowing on a graph that the interpreter can build.
const MAX_VARIABLES = 60;
const MAX_HEIGHT = 100;
const MAX_HEIGHT_TIMES_DEPS = 4000;

let lastSerial = 0;

/** Gives `undefined` where code generation is forbidden, or would gain nothing. */
export function compileBuild(step: Step, routeOf: (step: Step) => CompilerRoute): Build | undefined {
  return isCompilable(step) && mayGenerateCode() ? new Writer(step, routeOf).build() : undefined;
}

export function compileMaker(step: Step, routeOf: (step: Step) => CompilerRoute): Maker | undefined {
  return isService(step) && step.deps.length <= MAX_VARIABLES && mayGenerateCode()
    ? new Writer(step, routeOf).maker()
    : undefined;
}

function mayGenerateCode(): boolean {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- finds out whether this is allowed
    if (compilation.allowed) new Function('');
  } catch {
    compilation.allowed = false;
  }
  return compilation.allowed;
}

/**
 * Writes code that makes the calls that the interpreter would. Each service gets call sites of its own, so V8 sees one
 * class at each, and to construct it and probe it is nearly free.
 */
class Writer {
  private readonly inputs: unknown[] = [];
  private readonly variables = ['method'];
  /** The variables that hold scoped instances, so that a second use needs no lookup. */
  private readonly scoped = new Map<Step, string>();
  private stepsLeft = MAX_STEPS;
  private body = '';

  constructor(
    private readonly root: Step,
    private readonly routeOf: (step: Step) => CompilerRoute,
  ) {}

  /** One function for the step and its nearest dependencies. */
  build(): Build {
    if (hasOwnHome(this.root)) this.body += `owner = homeOf(${this.input(this.root)}, owner);`;
    const result = this.obtain(this.root);
    return this.evaluate(
      `function build(owner, args, parts) { let ${this.variables.join()}; ${this.body} return ${result}; }`,
    );
  }

  maker(): Maker {
    const values = this.root.deps.map((_, i) => `values[${i}]`);
    return this.evaluate(`{
      make(step, owner, values, parts, start) { return ${this.makeCall(this.root, values, 'start')}; },
      keep(step, owner, value, values, args, entry, parts, start) {
        let method; ${this.keepCall(this.root, 'value', values, 'entry, parts, start')}
      },
    }`);
  }

  private evaluate<T>(expression: string): T {
    // Constants, because V8 folds those into optimised code. The serial keeps it from sharing type feedback between
    // functions of the same text.
    const source = `'use strict'; // ${++lastSerial}
      const { ${Object.keys(HELPERS).join()} } = helpers;
      ${this.inputs.map((_, i) => `const input${i} = inputs[${i}];`).join('')}
      return (${expression});`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source holds only our own text and numbers
    return (new Function('helpers', 'inputs', source) as (...args: unknown[]) => T)(HELPERS, this.inputs);
  }

  /** The name under which the code sees a value. */
  private input(value: unknown): string {
    const known = this.inputs.findIndex((input) => Object.is(input, value));
    return `input${known >= 0 ? known : this.inputs.push(value) - 1}`;
  }

  /** Writes the statements that get a step's value, and gives the name that it then has. */
  private obtain(step: Step): string {
    const route = this.routeOf(step);
    const constant = route.findConstant();
    if (constant) return this.input(constant.value);
    const interpreted = (): string => `interpret(${this.input(step)}, owner, args, parts)`;
    const earlier = this.scoped.get(step);
    if (earlier) {
      // The earlier use is skipped if its consumer is cached.
      this.body += `if (${earlier} === undefined) ${earlier} = ${interpreted()};`;
      return earlier;
    }
    const value = `value${this.variables.length}`;
    this.variables.push(value);
    if (step.op === 'scoped' && !hasOwnHome(step)) this.scoped.set(step, value);

    if (!isCompilable(step)) this.body += `${value} = ${interpreted()};`;
    else if (step === this.root || this.hasRoomFor(step)) this.write(step, value);
    else
      this.body += `${value} = (${this.input(route)}.compiled ?? ${this.input(route)}.engine())(owner, args, parts);`;
    return value;
  }

  /**
   * Only the first consumer to get hot has a copy, so no step is written more than twice. With a copy for each, a
   * server of many routes takes three times as long to warm up, and is no faster afterwards.
   */
  private hasRoomFor(step: Step): boolean {
    const fits = this.stepsLeft > 0 && this.variables.length + step.deps.length <= MAX_VARIABLES;
    return fits && !hasOwnHome(step) && !this.routeOf(step).isWritten;
  }

  /** The counterpart of `interpretService`. It leaves out calls that would do nothing: V8 inlines only so many. */
  private write(step: Step, value: string): void {
    const name = this.input(step);
    const entry = isCached(step) ? `${value}Entry` : undefined;
    this.stepsLeft--;
    this.routeOf(step).markWritten();
    if (step.op === 'transient') this.body += `if (owner.isTearingDown) owner.assertOpen(${name});`;
    if (entry) {
      this.body += `const ${entry} = entryFor(${name}, owner);
        if (${entry}.phase === ${Phase.Live}) ${value} = ${entry}.value; else`;
    }
    this.body += ` try { const ${value}Start = parts.length;`;
    const values = step.deps.map((dep) => this.obtain(dep));
    if (!isService(step)) this.body += `${value} = ${step.op === 'all' ? `[${values.join()}]` : values[0]};`;
    else {
      this.body += `${value} = ${this.makeCall(step, values, `${value}Start`)};
        ${this.keepCall(step, value, values, `${entry}, parts, ${value}Start`)}`;
    }
    this.body += `} catch (error) {
      ${entry ? `${entry}.stopBuilding();` : ''}
      throw ${step.op === 'all' ? 'error' : `new BuildFailure(${name}, error)`};
    }`;
  }

  /** An expression that does what `make` does. */
  private makeCall(step: Step, values: string[], start: string): string {
    if (!isOneCall(step)) return `make(${this.input(step)}, owner, [${values.join()}], parts, ${start})`;
    const { recipe, use, inner, depNames } = step.registration!;
    const lead = inner ? 1 : 0;
    // Computed names: they never enter the source, and `__proto__` is a member like any other.
    const members = depNames?.map((name, i) => `[${this.input(name)}]: ${values[lead + i]}`);
    const list = members ? [...values.slice(0, lead), `{ ${members.join()} }`] : values;
    return `${recipe === 'class' ? 'new ' : ''}${this.input(use)}(${list.join()})`;
  }

  /** Statements that do what `keep` does. `place` is its last three arguments. */
  private keepCall(step: Step, value: string, values: string[], place: string): string {
    const name = this.input(step);
    const kept = `keep(${name}, owner, ${value}, [${values.join()}], args, ${place});`;
    if (step.registration!.dispose !== undefined || step.args.length > 0) return kept;

    const tests = METHODS.map(
      (method) => `typeof ${value}[${this.input(method)}] === 'function' ? ${this.input(method)} :`,
    );
    const probe = `try { method = ${tests.join(' ')} undefined; }
      catch (error) { throw unreadableDisposer(${name}, error); }`;
    return `if (!${name}.isOrdinary) ${kept} else {
      ${step.isPlainClass ? '' : `if (!claim(owner, ${value})) method = undefined; else`} ${probe}
      if (method !== undefined) ${step.isPlainClass ? `keepOrdinary(${name}, owner, ${value}, method, ${place});` : kept}
      ${isCached(step) ? `else keepPlain(${value}, ${place});` : ''} }`;
  }
}

function isCompilable(step: Step): boolean {
  if (step.height > MAX_HEIGHT || (step.height + 1) * step.deps.length > MAX_HEIGHT_TIMES_DEPS) return false;
  return step.op === 'all' || step.op === 'alias' || (isService(step) && !isAsync(step.registration!));
}
