import { Phase } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { isCached, isService, type Step } from '../plan/step';
import { isAsync } from '../registration/registration';
import type { Args } from './instances';
import type { Runtime } from './runtime';
import { takesScope } from './scope-use';
import { assertOpenText, entryForText, HELPERS, probeText, recordText, SCRATCH, type Names } from './snippets';

export type Build = (owner: Owner, args: Args) => unknown;

/** Compiling costs tens of microseconds a service, so it waits for this many calls. */
export const compilation = { afterCalls: 256, allowed: true };

/**
 * The steps in one function: V8 would not inline the constructors of many more. What lies beyond has a route of its
 * own, which is compiled when that is hot, so no pause to compile is long.
 */
const MAX_STEPS = 16;

// Each dependency takes a variable, and so room on the stack, where the interpreter takes none. These three keep
// compiled code from overflowing on a graph that the interpreter can build.
const MAX_VARIABLES = 64;
const MAX_HEIGHT = 100;
const MAX_HEIGHT_TIMES_DEPS = 4000;

let lastSerial = 0;

/** Gives `undefined` where code generation is forbidden. */
export function tryCompile(step: Step, runtime: Runtime): Build | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- finds out whether this is allowed
    if (compilation.allowed) new Function('');
  } catch {
    compilation.allowed = false;
  }
  return compilation.allowed ? new Writer(runtime, step).finish() : undefined;
}

/**
 * Writes one function that does what the interpreter does for a step and its nearest dependencies. Each service has
 * its own call sites, so V8 sees one class at each, and construction and the look for a disposer are nearly free.
 */
class Writer {
  private readonly inputs: unknown[] = [];
  private readonly variables = [...SCRATCH];
  /** The variables that hold scoped instances, so that a second use needs no lookup. */
  private readonly scoped = new Map<Step, string>();
  private room = MAX_STEPS;
  private body = '';

  constructor(
    private readonly runtime: Runtime,
    private readonly root: Step,
  ) {}

  finish(): Build {
    if (changesOwner(this.root)) this.body += `owner = homeOf(${this.input(this.root)}, owner);`;
    const result = this.obtain(this.root);
    // Constants, because V8 folds those into optimised code. The serial keeps it from sharing type feedback between
    // functions of the same text.
    const source = `'use strict'; // ${++lastSerial}
      const { ${Object.keys(HELPERS).join()} } = helpers;
      ${this.inputs.map((_, i) => `const input${i} = inputs[${i}];`).join('')}
      return (function build(owner, args) { let ${this.variables.join()}; ${this.body} return ${result}; });`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source holds only our own text and numbers
    return (new Function('helpers', 'inputs', source) as (...args: unknown[]) => Build)(HELPERS, this.inputs);
  }

  private input(value: unknown): string {
    return `input${this.inputs.push(value) - 1}`;
  }

  /** Writes the statements that get a step's value, and gives the name that it then has. */
  private obtain(step: Step): string {
    const constant = this.runtime.constantOf(step);
    if (constant) return this.input(constant.value);
    const earlier = this.scoped.get(step);
    if (earlier) {
      // The earlier use is skipped if its consumer is cached.
      this.body += `if (${earlier} === undefined) ${earlier} = interpret(${this.input(step)}, owner, args);`;
      return earlier;
    }
    const value = `value${this.variables.length}`;
    this.variables.push(value);
    if (step.op === 'scoped' && !changesOwner(step)) this.scoped.set(step, value);

    if (!isCompilable(step)) this.body += `${value} = interpret(${this.input(step)}, owner, args);`;
    else if (step === this.root || this.takes(step)) this.write(step, value);
    else {
      const route = this.input(this.runtime.routeOf(step));
      this.body += `${value} = (${route}.compiled ?? ${route}.engine())(owner, args);`;
    }
    return value;
  }

  /**
   * Only the first consumer to get hot has a copy, so no step is written more than twice. With a copy for each, a
   * server of many routes took three times as long to warm up, and was no faster afterwards.
   */
  private takes(step: Step): boolean {
    const fits = this.room > 0 && this.variables.length + step.deps.length <= MAX_VARIABLES;
    return fits && !changesOwner(step) && !this.runtime.written.has(step);
  }

  private write(step: Step, value: string): void {
    const entry = isCached(step) ? `${value}Entry` : undefined;
    const names = { step: this.input(step), value, entry, mark: `${value}Mark`, isCopy: step !== this.root };
    this.room--;
    this.runtime.written.add(step);
    if (step.op === 'transient') this.body += assertOpenText(names);
    if (entry) {
      this.body += `${entryForText(names, step.id)} if (${entry}.phase === ${Phase.Live}) ${value} = ${entry}.value; else`;
    }
    this.body += ` try { const ${names.mark} = loose.length;`;
    const deps: string[] = [];
    for (const dep of step.deps) deps.push(this.obtain(dep));
    this.body += `${this.make(step, names, deps.join())} } catch (error) {
      ${entry ? `unreserve(${entry});` : ''}
      throw ${step.op === 'all' ? 'error' : `new Unwinding(${names.step}, error)`};
    }`;
  }

  private make(planned: Step, names: Names, deps: string): string {
    const { op, registration, args } = planned;
    const { step, value, entry, mark } = names;
    if (op === 'all' || op === 'alias') return `${value} = ${op === 'all' ? `[${deps}]` : deps};`;
    const { recipe, use, fields, dispose } = registration!;
    const isClass = recipe === 'class';
    const made =
      fields || takesScope(planned)
        ? `${value} = instantiate(${step}, owner, [${deps}], loose, ${mark});`
        : `${value} = ${isClass ? 'new ' : ''}${this.input(use)}(${deps});`;
    const place = `${entry}, loose, ${mark}`;
    const keep = `keep(${step}, owner, ${value}, [${deps}], args, ${place});`;
    if (dispose !== undefined || args.length > 0) return `${made} ${keep}`;
    return `${made} if (!${step}.ordinary) ${keep} else {
      ${isClass ? '' : `if (!isUnclaimed(owner, ${value})) method = undefined; else`} ${probeText(names)}
      if (method !== undefined) ${isClass ? `keepConstructed(${step}, owner, ${value}, method, ${place});` : keep}
      ${entry ? `else { ${recordText(names)} }` : ''} }`;
  }
}

function isCompilable(step: Step): boolean {
  if (step.height > MAX_HEIGHT || (step.height + 1) * step.deps.length > MAX_HEIGHT_TIMES_DEPS) return false;
  return step.op === 'all' || step.op === 'alias' || (isService(step) && !isAsync(step.registration!));
}

/** Whether it is built in another owner than its consumer is. One function has one owner. */
function changesOwner(step: Step): boolean {
  return step.op === 'singleton' || (step.op === 'scoped' && step.registration!.in !== undefined);
}
