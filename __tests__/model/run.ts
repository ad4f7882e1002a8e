/** Runs one program from start to end, and throws its story if a property was broken. */
import type fc from 'fast-check';
import { Clock, GRACE, turn } from './clock';
import { Journal } from './ledger';
import type { Tally } from './ledger';
import { Oracle } from './oracle';
import { probeWiring } from './probe';
import { describeGraph } from './program';
import type { Program, Step } from './program';
import { Steps } from './steps';
import { World } from './world';

export async function run({ graph, steps }: Program, scheduler: fc.Scheduler, jit: boolean, tally: Tally) {
  const journal = new Journal(tally);
  const oracle = new Oracle(graph, journal);
  const clock = new Clock(scheduler);

  async function pause({ pause, variant }: Step): Promise<void> {
    if (pause === 'ticks') for (let tick = variant % 6; tick > 0; tick--) await undefined;
    else if (pause === 'oneTask') await clock.runOneTask();
    else if (pause === 'turn') await clock.runOneTask().then(turn);
    else {
      await clock.settle();
      oracle.atRest();
    }
    journal.note(`(${pause})`);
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
    probeWiring(graph, jit, journal);
    const actor = new Steps(graph, new World(oracle, clock, journal), jit);
    actor.openFirstScopes();
    for (const step of steps) {
      if (journal.violation) break;
      actor[step.action](step);
      if (step.pause !== 'none') await pause(step);
    }
    actor.closePlace(actor.root);
    await clock.settle();
    while (oracle.leases.length > 0) {
      actor.releaseLease({ subject: steps.length });
      await clock.settle();
    }
    oracle.finished();
  } finally {
    restoreTimers();
    process.off('unhandledRejection', onUnhandled);
  }
  if (journal.violation)
    throw new Error([journal.violation, describeGraph(graph), journal.events.join('\n')].join('\n\n'));
}
