/** What a program sees, in a form that does not depend on how many microtasks an operation takes. */
import { byLabel, schedulerByLabel } from './clock';
import { keyed } from './keys';
import { Journal } from './ledger';
import type { Event } from './ledger';
import type { Program, Provider } from './program';
import { play } from './run';

/** Whether the copy of the package in this bundle is from before `keyed`, and the features that came with it. */
export const IS_OLDER = keyed === undefined;

const END: Event = { kind: 'turn', text: '(the end)' };

/** The kinds of event that keep their order, and where each goes in a turn. */
const RANKS: Partial<Record<Event['kind'], string>> = { step: '1', construction: '2', disposal: '3' };

export async function traceOf(program: Program, jit: boolean): Promise<Event[]> {
  const journal = new Journal();
  const scheduler = schedulerByLabel(program.steps[0].subject);
  try {
    await play(withoutTies(program), { scheduler, jit, steady: true }, journal);
  } catch (error) {
    journal.note(`the program threw ${error}`);
  }
  if (journal.violation) journal.note(journal.violation);
  return sortEachTurn(journal.events);
}

/** A call that its maker does not wait for races with the rollback of a failed build, and microtasks pick the winner. */
function withoutTies({ graph, steps }: Program): Program {
  const providers = graph.registrations.flatMap((each) => each.providers);
  if (
    !providers.some(({ fails }) => fails.build || fails.initSync || fails.init) ||
    !providers.some(callsWithoutWaiting)
  ) {
    return { graph, steps };
  }
  const copy = structuredClone(graph);
  for (const provider of copy.registrations.flatMap((each) => each.providers)) {
    if (callsWithoutWaiting(provider)) provider.whileBuilding = undefined;
  }
  return { graph: copy, steps };
}

const callsWithoutWaiting = ({ whileBuilding, kind, init }: Provider): boolean =>
  whileBuilding === 'callAsync' && kind !== 'asyncFactory' && init !== 'async';

/**
 * Within a turn, constructions keep their order, and so do disposals. How the two interleave, and which caller is
 * answered first, is a matter of microtasks, so the rest is sorted by its text.
 */
function sortEachTurn(events: Event[]): Event[] {
  const sorted: Event[] = [];
  let turn: { label: string; event: Event }[] = [];
  for (const event of [...events, END]) {
    if (event.kind !== 'turn') turn.push({ label: RANKS[event.kind] ?? `4 ${event.text}`, event });
    else if (turn.length > 0) {
      sorted.push(...turn.sort(byLabel).map((each) => each.event), event);
      turn = [];
    }
  }
  return sorted;
}

export function firstDifference(left: Event[], right: Event[]): number | undefined {
  for (let at = 0; at < Math.max(left.length, right.length); at++) if (left[at]?.text !== right[at]?.text) return at;
  return undefined;
}

/** What the traces have in common, then the rest of that turn in each. */
export function describeDifference(left: Event[], right: Event[], at: number): string {
  const restOfTurn = (trace: Event[], mark: string) => {
    const rest = [...trace.slice(at), END];
    return rest.slice(0, rest.findIndex(({ kind }) => kind === 'turn') + 1).map(({ text }) => `${mark} ${text}`);
  };
  const common = left.slice(0, at).map(({ text }) => `  ${text}`);
  return [...common, ...restOfTurn(left, '<'), ...restOfTurn(right, '>')].join('\n');
}
