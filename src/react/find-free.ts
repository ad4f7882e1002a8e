import { countOfThrows } from './failure';
import type { Resource } from './resource';
import { currentTurn } from './time';

/** A draft that `fits`, and that no other component of this render has as far as can be told. */
export function findFree<R extends Resource>(drafts: readonly R[], fits: (draft: R) => boolean): R | undefined {
  // A render that pauses spans several turns, so the draft that was taken longest ago is the likeliest to be free.
  let free: R | undefined;
  let oldest = currentTurn();
  for (const draft of drafts) {
    const { takenIn = -1 } = draft;
    if (takenIn < oldest && fits(draft)) [free, oldest] = [draft, takenIn];
  }
  if (free) return free;

  // After an error React renders again in the same turn, and needs the same drafts to come to the same error. Where
  // there are equal siblings, that second render cannot be told from the next sibling, so it gets new ones.
  const retried = drafts.find((draft) => draft.throwsAtClaim < countOfThrows() && fits(draft));
  return retried && drafts.filter(fits).length === 1 ? retried : undefined;
}
