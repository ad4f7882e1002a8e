import { announce } from './closing';
import { extrasOf, type Entry } from './entry';
import { conflict, ownedBy } from './foreign';
import { countHolds } from './holds';
import { tangle } from './link';
import { checkNesting, type Owner } from './owner';
import { describeOwner, disposedError, State } from './state';

/** `providersOf` gives the owners of all that an entry uses, or may yet come to use. Nothing changes on a refusal. */
export function transfer(
  owner: Owner,
  thing: unknown,
  target: Owner,
  providersOf: (entry: Entry) => Iterable<Owner>,
): void {
  const entry = ownedBy(owner, thing, 'moved');
  if (target.state >= State.TearingDown) throw disposedError(target);
  const { movable, scope } = extrasOf(entry);
  if (!movable) {
    throw conflict(
      entry,
      'moved',
      'Others may hold it. Move an adopted object, or a handle that resolve() or a factory gave you.',
    );
  }
  const moving = scope?.privacy!.anchor === entry ? scope.subtree() : [];
  if (moving.includes(target)) throw conflict(entry, 'moved into itself', 'Choose a target outside the handle.');
  for (const user of moving.length > 0 ? moving.flatMap((inner) => inner.entries()) : [entry]) {
    const sharedUnder = user.extras?.scope?.parent;
    for (const provider of sharedUnder ? [sharedUnder] : providersOf(user)) {
      if (target.isWithin(provider) || (moving.length > 0 && provider.isWithin(scope!))) continue;
      throw conflict(
        entry,
        `moved: it uses something of ${describeOwner(provider)}, which ${describeOwner(target)} could outlive`,
        'Choose a target inside that one, or hold it open with retain() instead.',
      );
    }
  }
  if (moving.length > 0) reparent(moving, target);

  owner.unlink(entry);
  extrasOf(entry).link?.got!.delete(entry);
  extrasOf(entry).link = undefined;
  entry.owner = target;
  target.own(entry);
  tangle(target);
  if (moving.length > 0 && target.state === State.Closing) announce(scope!);
}

/** `subtree` runs from the top down, so its last owner is the deepest. */
function reparent(subtree: Owner[], target: Owner): void {
  const [scope] = subtree;
  const from = scope.parent!;
  checkNesting(subtree.at(-1)!.depth - from.depth + target.depth);
  scope.detach();
  scope.attachTo(target);
  for (const inner of subtree) inner.depth = inner.parent!.depth + 1;
  for (const kind of ['leases', 'builds'] as const) {
    countHolds(target, kind, scope[kind]);
    countHolds(from, kind, -scope[kind]);
  }
}
