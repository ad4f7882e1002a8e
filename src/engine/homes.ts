// Which owner has a step's instance, and its entry there.
import { Phase, type Entry } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import type { Step } from '../plan/step';
import { cycleError, scopeRequired } from './failures';

/** The owner of a singleton or scoped step's instance; `undefined` if its named scope is not open. */
export function findHome(step: Step, from: Owner): Owner | undefined {
  if (step.op === 'singleton') return from.host.containers[step.level];
  const name = step.registration!.in;
  if (name === undefined) return from;
  // A handle that was moved to another container follows its own plan, so that container's scopes are not its own.
  const named = from.nearest(name);
  return named?.host === from.host ? named : undefined;
}

export function homeOf(step: Step, from: Owner): Owner {
  const home = findHome(step, from);
  if (home === undefined) throw scopeRequired([step]);
  return home;
}

/** Whether the step is built in the same owner whoever asks: a singleton, or scoped with `in`. */
export function hasOwnHome(step: Step): boolean {
  return step.op === 'singleton' || (step.op === 'scoped' && step.registration!.in !== undefined);
}

export function phaseIn(home: Owner, step: Step): Phase {
  return home.cached(step)?.phase ?? Phase.Unbuilt;
}

/**
 * A cached step's entry: a live one, or else one that the caller must now build. A pending entry is taken from its task,
 * whose async dependencies are all there by now.
 */
export function entryFor(step: Step, home: Owner): Entry {
  const entry = home.entryFor(step);
  if (entry.phase === Phase.Live) return entry;
  home.assertOpen(step);
  if (entry.phase === Phase.Building) throw cycleError(step);
  entry.startBuilding();
  return entry;
}
