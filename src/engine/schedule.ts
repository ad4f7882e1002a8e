// What the tasks of one async call would ask for, worked out once so that later calls need not find it out again.
import { Phase } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { Asynchrony, isCached, isService, type Step } from '../plan/step';
import { isAsync } from '../registration/registration';
import { findHome, phaseIn } from './homes';

/** A step that has to wait, and so would have a task. A transient has one for each use. */
export interface Node {
  readonly index: number;
  readonly step: Step;
  /** What it asks for, one for each dependency. */
  readonly asks: Ask[];
  /** Who asks for it. The first of these starts it, and the others join. */
  readonly askedBy: Ask[];
}

/** One use of a dependency. */
export interface Ask {
  /** Its place in the order of asking, which is depth first. */
  readonly position: number;
  readonly step: Step;
  /** `undefined` for the call itself. */
  readonly consumer: Node | undefined;
  /** Which of the consumer's dependencies it is. */
  readonly slot: number;
  /** `undefined` if the step has nothing to wait for, and is built on the spot. */
  readonly node: Node | undefined;
}

/** Keeps the compiled code small, and its calls well within the stack. */
const MAX_ASKS = 300;
const MAX_HEIGHT = 50;

export class Schedule {
  readonly asks: Ask[] = [];
  readonly nodes: Node[] = [];
  /** The scoped steps that were found built, and unbuilt. The schedule holds for any scope where they are the same. */
  private readonly built: Step[] = [];
  private readonly unbuilt: Step[] = [];

  /** For a call in this scope as it now is. Gives `undefined` where only tasks will do. */
  static of(root: Step, scope: Owner): Schedule | undefined {
    if (root.height > MAX_HEIGHT) return undefined;
    const schedule = new Schedule();
    const waiting = schedule.findWaiting(root, scope);
    return waiting?.has(root) && schedule.add(root, undefined, 0, waiting) ? schedule : undefined;
  }

  holdsIn(scope: Owner): boolean {
    const { built, unbuilt } = this;
    for (let i = 0; i < unbuilt.length; i++) if (!isUnbuiltIn(scope, unbuilt[i])) return false;
    for (let i = 0; i < built.length; i++) if (!isBuiltFor(scope, built[i])) return false;
    return true;
  }

  /** The steps on a way to something async and unbuilt, if all can be scheduled. It also fills `built` and `unbuilt`. */
  private findWaiting(root: Step, scope: Owner): Set<Step> | undefined {
    const seen = new Set<Step>();
    const waiting = new Set<Step>();
    const visit = (step: Step): boolean => {
      if (step.asynchrony === Asynchrony.None || seen.has(step)) return true;
      seen.add(step);
      if (isCached(step) && isBuiltFor(scope, step)) {
        if (step.op === 'scoped') this.built.push(step);
        return true;
      }
      if (step.op === 'scoped' && isUnbuiltIn(scope, step)) this.unbuilt.push(step);
      else if (!isBuiltOnEachUse(step)) return false;
      if (!step.deps.every(visit)) return false;
      if ((isService(step) && isAsync(step.registration!)) || step.deps.some((dep) => waiting.has(dep)))
        waiting.add(step);
      return true;
    };
    return visit(root) ? waiting : undefined;
  }

  /** Gives false if the schedule has grown too long. */
  private add(step: Step, consumer: Node | undefined, slot: number, waiting: Set<Step>): boolean {
    const { asks, nodes } = this;
    const joined = isCached(step) ? nodes.find((node) => node.step === step) : undefined;
    const started: Node | undefined =
      waiting.has(step) && !joined ? { index: nodes.length, step, asks: [], askedBy: [] } : undefined;
    const ask: Ask = { position: asks.length, step, consumer, slot, node: joined ?? started };
    if (asks.push(ask) > MAX_ASKS) return false;
    consumer?.asks.push(ask);
    ask.node?.askedBy.push(ask);
    if (started === undefined) return true;
    nodes.push(started);
    return step.deps.every((dep, i) => this.add(dep, started, i, waiting));
  }
}

/** Where a job keeps the value that was asked for. A node's is kept once, for whoever started it. */
export function placeOf(ask: Ask): number {
  return (ask.node?.askedBy[0] ?? ask).position;
}

/** A private scope and an `optional` are left out: what they wait for depends on more than what is built. */
function isBuiltOnEachUse({ op }: Step): boolean {
  return op === 'transient' || op === 'alias' || op === 'all';
}

function isUnbuiltIn(scope: Owner, step: Step): boolean {
  return findHome(step, scope) === scope && phaseIn(scope, step) === Phase.Unbuilt;
}

function isBuiltFor(scope: Owner, step: Step): boolean {
  const home = findHome(step, scope);
  return home !== undefined && phaseIn(home, step) === Phase.Live;
}
