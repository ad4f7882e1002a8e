/** Runs one program from start to end. */
import { Clock, GRACE, turn } from './clock';
import type { Scheduler } from './clock';
import { Journal } from './ledger';
import type { Tally } from './ledger';
import { Oracle } from './oracle';
import { probeWiring } from './probe';
import { describeGraph } from './program';
import type { Program, Step } from './program';
import { madeFirst, probeSealing } from './sealing';
import { Steps } from './steps';
import { World } from './world';

export interface Conditions {
  scheduler: Scheduler;
  jit: boolean;
  /** Lets every promise callback run after each step, so that no step lands in the middle of another's microtasks. */
  steady?: boolean;
}

/** Throws the program's story if it broke a property. */
export async function run(program: Program, conditions: Conditions, tally: Tally): Promise<void> {
  const journal = new Journal(tally);
  const { sealsByKey } = program.graph;
  probeWiring(sealsByKey ? madeFirst(program.graph) : program.graph, conditions.jit, journal);
  if (sealsByKey) probeSealing(program, conditions.jit, journal);
  await play(program, conditions, journal);
  if (!journal.violation) return;
  const story = journal.events.slice(0, journal.violatedAt).map(({ text }) => text);
  throw new Error([journal.violation, describeGraph(program.graph), story.join('\n')].join('\n\n'));
}

/** Writes all that the program sees in the journal. After a violation it takes no more steps, and closes the container. */
export async function play({ graph, steps }: Program, conditions: Conditions, journal: Journal): Promise<void> {
  const { scheduler, jit, steady } = conditions;
  const oracle = new Oracle(graph, journal);
  const clock = new Clock(scheduler);

  async function endTurn(): Promise<void> {
    await turn();
    journal.note('(turn)', 'turn');
  }

  async function settle(): Promise<void> {
    await endTurn();
    while (!clock.isIdle) await clock.runOneTask().then(endTurn);
  }

  async function pause({ pause, variant }: Step): Promise<void> {
    if (pause === 'settle') {
      await settle();
      oracle.atRest();
    } else if (steady) {
      await endTurn();
      if (pause === 'oneTask' || pause === 'turn') await clock.runOneTask().then(endTurn);
    } else if (pause === 'turn') await clock.runOneTask().then(endTurn);
    else if (pause !== 'none') {
      if (pause === 'oneTask') await clock.runOneTask();
      else for (let tick = variant % 6; tick > 0; tick--) await undefined;
      journal.note(`(${pause})`);
    }
  }

  const onUnhandled = (error: unknown) => journal.fail(4, `a rejection went unhandled: ${error}`);
  process.on('unhandledRejection', onUnhandled);
  const restoreTimers = clock.install((delay) => {
    const event = delay === GRACE ? 'grace runs out' : 'timeout runs out';
    journal.note(`  ${event}`);
    journal.count(event);
    if (delay !== GRACE) oracle.timedOut = true;
  });
  try {
    const actor = new Steps(graph, new World(oracle, clock, journal), jit);
    actor.openFirstScopes();
    for (const [index, step] of steps.entries()) {
      if (journal.violation) break;
      actor.registerWhatIsDue(index + 1);
      actor[step.action](step);
      if (steady || step.pause !== 'none') await pause(step);
    }
    actor.closePlace(actor.root);
    await settle();
    while (oracle.leases.length > 0) {
      actor.releaseLease({ subject: steps.length });
      await settle();
    }
    oracle.finished();
  } finally {
    restoreTimers();
    process.off('unhandledRejection', onUnhandled);
  }
}
