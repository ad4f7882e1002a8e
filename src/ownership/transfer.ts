import { ADVICE } from '../errors/flags';
import { conflict, ownedBy } from './adopt';
import type { Entry } from './entry';
import { markOutOfOrder } from './link';
import type { Owner } from './owner';

/** `ownersUsedBy` gives the owners of all that an entry uses, or may yet come to use. Nothing changes on a refusal. */
export function transfer(owner: Owner, thing: unknown, target: Owner, ownersUsedBy: (entry: Entry) => Owner[]): void {
  const entry = ownedBy(owner, thing, 'moved');
  target.assertOpen();
  if (!entry.extras?.isMovable) {
    const fix =
      ADVICE && 'Others may hold it. Move an adopted object, or a handle that resolve() or a factory gave you.';
    throw conflict(entry, 'moved', fix);
  }
  // An owned handle takes its private scope along. A shared scope stays under its container.
  const scope = entry.extras.scope?.entryInParent === entry ? entry.extras.scope : undefined;
  if (scope && target.isWithin(scope))
    throw conflict(entry, 'moved into itself', ADVICE && 'Choose a target outside the handle.');
  for (const user of scope ? scope.subtree().flatMap((inner) => inner.entries.toArray()) : [entry]) {
    const handleUnder = user.extras?.scope?.parent;
    for (const used of handleUnder ? [handleUnder] : ownersUsedBy(user)) {
      if (target.isWithin(used) || (scope && used.isWithin(scope))) continue;
      throw conflict(
        entry,
        `moved: it uses something of ${used.describe()}, which ${target.describe()} could outlive`,
        ADVICE &&
          'Move it to that scope or one inside it, or leave it where it is and keep its owner open with retain().',
      );
    }
  }

  scope?.moveUnder(target);
  entry.extras.listedIn?.delete(entry);
  entry.note({ listedIn: undefined });
  entry.moveTo(target);
  markOutOfOrder(target);
  if (!target.isOpen) scope?.startDraining();
}
