/** What a program sees, in a form that does not depend on how many microtasks an operation takes. */
import { byLabel, schedulerByLabel } from './clock';
import { Journal } from './ledger';
import type { Event } from './ledger';
import type { Program } from './program';
import { play } from './run';

export async function traceOf(program: Program, jit: boolean): Promise<Event[]> {
  const journal = new Journal();
  const scheduler = schedulerByLabel(program.steps[0].subject);
  try {
    await play(program, { scheduler, jit, steady: true }, journal);
  } catch (error) {
    journal.note(`the program threw ${error}`);
  }
  if (journal.violation) journal.note(journal.violation);
  return sortEachTurn(journal.events);
}

/**
 * Within a turn, constructions keep their order, and so do disposals. How the two interleave, and which caller is
 * answered first, is a matter of microtasks, so the rest is sorted by its text.
 */
function sortEachTurn(events: Event[]): Event[] {
  const keyOf = ({ kind, text }: Event) =>
    kind === 'step' ? '0' : kind === 'construction' ? '1' : kind === 'disposal' ? '2' : `3${text}`;
  const sorted: Event[] = [];
  let turn: { label: string; event: Event }[] = [];
  for (const event of [...events, END]) {
    if (event.kind !== 'turn') turn.push({ label: keyOf(event), event });
    else if (turn.length > 0) {
      sorted.push(...turn.sort(byLabel).map((each) => each.event), event);
      turn = [];
    }
  }
  return sorted;
}

const END: Event = { kind: 'turn', text: '(the end)' };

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
