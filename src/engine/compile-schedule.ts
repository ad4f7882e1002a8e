import { Phase, type Entry } from '../ownership/entry';
import { State, type Owner } from '../ownership/owner';
import { isCached, isService, type Step } from '../plan/step';
import { isAsync } from '../registration/registration';
import { BuildWriter, compilation, mayGenerateCode } from './compile';
import { isOneCall } from './instantiate';
import { NO_NODE, type CompiledSchedule } from './job';
import { routeOf, type Route } from './route';
import { placeOf, Schedule, type Ask, type Node } from './schedule';

/** A route may be called with different things built already, and needs a schedule for each such state. */
const MAX_SCHEDULES = 4;
/** Tasks are slow, so a schedule pays for itself this many times sooner than other compiled code does. */
const TIMES_SOONER = 16;

/** The compiled schedule for a call in this scope, if the route has one. */
export function findSchedule(route: Route, scope: Owner): CompiledSchedule | undefined {
  const schedules = route.schedules as readonly CompiledSchedule[];
  if (schedules.length === 0 || !mayFollowSchedule(route, scope)) return undefined;
  for (let i = 0; i < schedules.length; i++) if (schedules[i].schedule.holdsIn(scope)) return schedules[i];
  return undefined;
}

/** For a call that has to wait, and found no schedule. */
export function learnSchedule(route: Route, scope: Owner): CompiledSchedule | undefined {
  if (!route.countWait(compilation.afterCalls / TIMES_SOONER) || route.schedules.length === MAX_SCHEDULES)
    return undefined;
  const schedule = mayFollowSchedule(route, scope) && mayGenerateCode() && Schedule.of(route.step, scope);
  if (!schedule) return undefined;
  const code = new ScheduleWriter(route.step, (step) => routeOf(step, scope)).compile(schedule);
  route.addSchedule(code);
  return code;
}

function mayFollowSchedule(route: Route, scope: Owner): boolean {
  return scope.isOpen && !scope.isContainer && route.mayRunCompiled;
}

const LOCALS = 'const { owner, args, values, pending, entries, tasks, parts } = job;';
const IS_CLOSING_OR_TRACED = `owner.state !== ${State.Open} || owner.host.settings.tracer !== undefined`;

/**
 * Writes out what `StepTask` does when all goes well. For anything else, the code calls its job. For a transient
 * `Handler` (node 0) that needs an async transient `Connection` (node 1), it is in outline:
 *
 *     ask(job):    pending[0] = 1; build1(job);
 *     build1(job): job.awaitFactory(1, hold, connect(), keep1);
 *     keep1:       job.receive(false, value, 1);
 *     tell[1]:     if (--pending[0] === 0) build0(job);
 *     build0(job): values[0] = new Handler(values[1]); job.call.receive(false, values[0], 0);
 */
class ScheduleWriter extends BuildWriter {
  private readonly functions: string[] = [];

  compile(schedule: Schedule): CompiledSchedule {
    const { asks, nodes } = schedule;
    this.writeAsk(asks[0]);
    for (const node of nodes) this.functions.push(`const build${node.index} = ${this.buildFunction(node)};`);
    return this.evaluate(`(() => {
      ${this.functions.join('')}
      return {
        schedule: ${this.input(schedule)},
        ask(job) {
          ${LOCALS} let ${this.variables.join()};
          try { ${this.body} } catch (error) { job.failAsk(error); return job.asked - 1; }
          job.asked = ${asks.length};
          return 0;
        },
        tell: [${nodes.map((node) => `(job) => { ${LOCALS} ${tellCode(node)} }`).join()}],
      };
    })()`);
  }

  private writeAsk(ask: Ask): void {
    const { node, consumer } = ask;
    if (node === undefined) return this.writeSynchronous(ask);
    if (consumer) this.emit(`pending[${consumer.index}]++;`);
    if (node.askedBy[0] === ask) this.writeStart(node);
  }

  private writeSynchronous({ step, consumer, position }: Ask): void {
    const constant = this.routeOf(step).findConstant();
    if (constant) return this.emit(`values[${position}] = ${this.input(constant.value)};`);
    this.emit(`job.running = ${consumer!.index}; job.asked = ${position + 1};`);
    const value = this.obtain(step);
    this.emit(`values[${position}] = ${value};
      if (parts.length > 0) job.passPartsTo(${consumer!.index});
      ${stopIfDisturbed(position)}`);
  }

  private writeStart({ index, step, asks, askedBy: [start] }: Node): void {
    if (isCached(step)) this.emit(`(entries[${index}] = owner.entryFor(${this.input(step)})).startTask(job);`);
    this.emit(`pending[${index}] = 1;`);
    for (const ask of asks) this.writeAsk(ask);
    this.emit(`pending[${index}]--;`);
    if (asks.some(({ node }) => node)) return;
    // It waits for no other node, so it is async itself, and can begin. Its asks came straight after its own position.
    this.emit(`job.running = ${index}; job.asked = ${start.position + asks.length + 1};
      build${index}(job);
      ${stopIfDisturbed(start.position)}`);
  }

  /** Makes a node's value once all that it waits for has come. */
  private buildFunction(node: Node): string {
    const { index, step, asks } = node;
    if (needsTask(step)) return `(job) => job.buildByTask(${index})`;
    const values = asks.map((ask) => `values[${placeOf(ask)}]`);
    const made = !isService(step)
      ? `value = ${this.passOn(step, values)}; ${handOnCode(node)}`
      : isAsync(step.registration!)
        ? this.awaitCode(node, values)
        : this.constructCode(node, values);
    return `(job) => {
      ${LOCALS} const entry = entries[${index}]; let value, method;
      if (${isUnusualCode(node)}${isCached(step) ? ` || entry.phase !== ${Phase.Pending}` : ''})
        return job.buildByTask(${index});
      ${made}
    }`;
  }

  private constructCode(node: Node, values: string[]): string {
    const { index, step } = node;
    return `try {
        ${this.callCode(node, values)}
        ${this.keepCall(step, 'value', values, 'entry, parts, 0')}
      } catch (error) {
        ${onEntry(step, 'stopBuilding')}
        return job.endByTask(${index}, true, new BuildFailure(${this.input(step)}, error));
      }
      ${endCode(node)}
      ${handOnCode(node)}`;
  }

  private awaitCode(node: Node, values: string[]): string {
    const { index, step } = node;
    this.functions.push(`const keep${index} = (job, hold, value) => {
      ${LOCALS} const entry = entries[${index}]; let method;
      if (${isUnusualCode(node)}) return job.settleByTask(${index}, hold, false, value);
      try { ${this.keepCall(step, 'value', values, 'entry, parts, 0')} }
      catch (error) { return job.settleByTask(${index}, hold, true, error); }
      hold.release();
      ${endCode(node)}
      job.receive(false, value, ${index});
    };`);
    return `const hold = new Hold(owner, 'builds', ${this.input(step)});
      try { ${this.callCode(node, values)} } catch (error) {
        ${onEntry(step, 'stopBuilding')}
        return job.settleByTask(${index}, hold, true, error);
      }
      job.awaitFactory(${index}, hold, value, keep${index});`;
  }

  /** Runs a node's constructor or factory. */
  private callCode({ index, step }: Node, values: string[]): string {
    return `${onEntry(step, 'startBuilding')} job.running = ${index};
      value = ${this.makeCall(step, values, '0')};
      job.running = ${NO_NODE}; ${onEntry(step, 'stopBuilding')}`;
  }
}

/** An async provider needs a task if it has an `init`, or is more than one call of a factory. */
function needsTask(step: Step): boolean {
  const { registration } = step;
  return isService(step) && isAsync(registration!) && (registration!.init !== undefined || !isOneCall(step));
}

function isUnusualCode({ index }: Node): string {
  return `tasks[${index}] !== undefined || ${IS_CLOSING_OR_TRACED}`;
}

function onEntry(step: Step, method: keyof Entry): string {
  return isCached(step) ? `entry.${method}();` : '';
}

/** The instance is kept. Meanwhile it may have got parts to pass on, or a task for another caller to join. */
function endCode({ index, step }: Node): string {
  return `if (tasks[${index}] !== undefined || parts.length > 0) return job.endByTask(${index}, false, value);
    ${onEntry(step, 'endTask')}`;
}

function handOnCode(node: Node): string {
  return `values[${placeOf(node.askedBy[0])}] = value; ${tellCode(node)}`;
}

function tellCode({ askedBy }: Node): string {
  const tell = ({ consumer }: Ask): string =>
    consumer
      ? `if (--pending[${consumer.index}] === 0) build${consumer.index}(job);`
      : 'job.call.receive(false, values[0], 0);';
  return askedBy.map(tell).join('');
}

function stopIfDisturbed(position: number): string {
  return `if (job.isDisturbed || ${IS_CLOSING_OR_TRACED}) return ${position};`;
}
