import { Phase, type Part } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { isCached, isService, type Step } from '../plan/step';
import { isAsync } from '../registration/registration';
import type { Args } from './builder';
import { hasOwnHome } from './homes';
import { Writer } from './writer';

/** `interpret`, for one step. */
export type Build = (owner: Owner, args: Args, parts: Part[]) => unknown;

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

/** Gives `undefined` where code generation is forbidden, or would gain nothing. */
export function compileBuild(step: Step, routeOf: (step: Step) => CompilerRoute): Build | undefined {
  return isCompilable(step) && mayGenerateCode() ? new BuildWriter(step, routeOf).build() : undefined;
}

export function mayGenerateCode(): boolean {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- finds out whether this is allowed
    if (compilation.allowed) new Function('');
  } catch {
    compilation.allowed = false;
  }
  return compilation.allowed;
}

/** Writes one function for a step and its nearest dependencies. */
export class BuildWriter extends Writer {
  protected readonly variables = ['method'];
  /** The variables that hold scoped instances, so that a second use needs no lookup. */
  private readonly scoped = new Map<Step, string>();
  private stepsLeft = MAX_STEPS;
  protected body = '';

  constructor(
    private readonly root: Step,
    protected readonly routeOf: (step: Step) => CompilerRoute,
  ) {
    super();
  }

  build(): Build {
    if (hasOwnHome(this.root)) this.emit(`owner = homeOf(${this.input(this.root)}, owner);`);
    const result = this.obtain(this.root);
    return this.evaluate(
      `function build(owner, args, parts) { let ${this.variables.join()}; ${this.body} return ${result}; }`,
    );
  }

  protected emit(statements: string): void {
    this.body += statements;
  }

  /** Writes the statements that get a step's value, and gives the name that it then has. */
  protected obtain(step: Step): string {
    const route = this.routeOf(step);
    const constant = route.findConstant();
    if (constant) return this.input(constant.value);
    const interpreted = (): string => `interpret(${this.input(step)}, owner, args, parts)`;
    const earlier = this.scoped.get(step);
    if (earlier) {
      // The earlier use is skipped if its consumer is cached.
      this.emit(`if (${earlier} === undefined) ${earlier} = ${interpreted()};`);
      return earlier;
    }
    const value = `value${this.variables.length}`;
    this.variables.push(value);
    if (step.op === 'scoped' && !hasOwnHome(step)) this.scoped.set(step, value);

    if (!isCompilable(step)) this.emit(`${value} = ${interpreted()};`);
    else if (step === this.root || this.hasRoomFor(step)) this.write(step, value);
    else this.emit(`${value} = (${this.input(route)}.compiled ?? ${this.input(route)}.engine())(owner, args, parts);`);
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
    if (step.op === 'transient') this.emit(`if (owner.isTearingDown) owner.assertOpen(${name});`);
    if (entry) {
      this.emit(`const ${entry} = entryFor(${name}, owner);
        if (${entry}.phase === ${Phase.Live}) ${value} = ${entry}.value; else`);
    }
    this.emit(` try { const ${value}Start = parts.length;`);
    const values = step.deps.map((dep) => this.obtain(dep));
    if (!isService(step)) this.emit(`${value} = ${this.passOn(step, values)};`);
    else {
      this.emit(`${value} = ${this.makeCall(step, values, `${value}Start`)};
        ${this.keepCall(step, value, values, `${entry}, parts, ${value}Start`)}`);
    }
    this.emit(`} catch (error) {
      ${entry ? `${entry}.stopBuilding();` : ''}
      throw ${step.op === 'all' ? 'error' : `new BuildFailure(${name}, error)`};
    }`);
  }

  /** The value of an `all` or an alias. */
  protected passOn({ op }: Step, values: string[]): string {
    return op === 'all' ? `[${values.join()}]` : values[0];
  }
}

function isCompilable(step: Step): boolean {
  if (step.height > MAX_HEIGHT || (step.height + 1) * step.deps.length > MAX_HEIGHT_TIMES_DEPS) return false;
  return step.op === 'all' || step.op === 'alias' || (isService(step) && !isAsync(step.registration!));
}
