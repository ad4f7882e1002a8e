import { checkArgument, FUNCTION } from '../errors/arguments';
import { kindOf, nameOf } from '../errors/names';
import { invalidArgument, TenureError } from '../errors/tenure-error';
import type { Outcome } from '../registration/products';
import type { Disposer } from '../registration/providers';
import { invalidRegistration } from '../registration/registration';
import { isObject, methodOf } from './disposers';
import { end } from './ending';
import { createEntry, extrasOf, type Entry, type Source } from './entry';
import { liveEntryOf } from './lookup';
import { disposerNamed } from './own-disposer';
import type { Owner } from './owner';
import type { ScopeLink } from './scope-link';
import { stamp, stampOf } from './stamp';
import { describeOwner, disposedError, State } from './state';

/** Takes ownership of something that was not built here. */
function takeOver(owner: Owner, source: Source, value: unknown, disposer: Entry['disposer']): Entry {
  const entry = createEntry(owner, source);
  entry.value = value;
  entry.disposer = disposer;
  owner.own(entry);
  if (isObject(value)) stamp(value, entry, stampOf(value));
  return entry;
}

function ownDisposerOf(value: unknown): Entry['disposer'] {
  try {
    return isObject(value) ? methodOf(value) : undefined;
  } catch (cause) {
    throw new TenureError('INVALID_ARGUMENT', "Reading the object's disposer threw.", 'Give a disposer of your own.', {
      cause,
    });
  }
}

function namedDisposerOf(value: unknown, name: string | symbol): Disposer<unknown> {
  const disposer = disposerNamed(value, name);
  if (disposer) return disposer;
  throw invalidArgument(`There is no method "${nameOf(name)}" to dispose it with.`, 'Name one that it has.');
}

export function adopt(owner: Owner, object: unknown, given: Disposer<never> | PropertyKey | undefined): Entry {
  if (owner.state >= State.TearingDown) throw disposedError(owner);
  const custom = typeof given === 'string' || typeof given === 'symbol' ? namedDisposerOf(object, given) : given;
  if (custom !== undefined) checkArgument('The disposer', custom, FUNCTION);
  // An object with a disposer of its own knows its owner; one that needs `custom` may have to be looked for.
  const existing = liveEntryOf(owner, object, custom !== undefined);
  if (existing)
    throw conflict(
      existing,
      'adopted',
      `An object has one owner. ${existing.extras?.movable ? 'To move it, use transfer().' : 'Leave it to that one.'}`,
    );
  const disposer = (custom as Disposer<unknown> | undefined) ?? ownDisposerOf(object);
  if (disposer === undefined) {
    throw invalidArgument(
      `adopt() was given ${kindOf(object)} that has no disposer.`,
      'Pass one: adopt(object, (it) => it.close()).',
    );
  }
  const entry = takeOver(owner, { key: classNameOf(object), lifetime: 'adopted' }, object, disposer);
  extrasOf(entry).movable = true;
  return entry;
}

/** Checks that a registered value can be owned, and gives the function that makes it so. */
export function prepareHandOver(
  owner: Owner,
  key: unknown,
  value: unknown,
  given: true | string | symbol | Disposer<unknown>,
): () => void {
  const custom = typeof given === 'string' || typeof given === 'symbol' ? namedDisposerOf(value, given) : given;
  const source = { key, lifetime: 'value' };
  const existing = liveEntryOf(owner, value);
  if (existing && existing.owner !== owner)
    throw conflict(existing, 'handed over', 'Leave out dispose, and the value is borrowed.');
  // Under a second key it is still disposed once, though a disposer written for that key runs too.
  if (existing) return () => custom !== true && (takeOver(owner, source, undefined, custom).value = value);
  const disposer = custom === true ? ownDisposerOf(value) : custom;
  if (disposer === undefined)
    throw invalidRegistration(
      key,
      'It has dispose: true, but no disposer.',
      'Give a function: dispose: (it) => it.close().',
    );
  return () => takeOver(owner, source, value, disposer);
}

export function defer(owner: Owner, action: (outcome: Outcome) => unknown, link: ScopeLink | undefined): () => void {
  if (owner.state >= State.TearingDown) throw disposedError(owner);
  checkArgument('The argument of defer()', action, FUNCTION);
  const entry = takeOver(
    owner,
    { key: action.name || 'deferred function', lifetime: 'deferred' },
    undefined,
    runDeferred,
  );
  // Set apart, because a function may be deferred twice, and is not thereby owned.
  entry.value = action;
  link?.take(entry);
  return canceller(entry);
}

function runDeferred(action: unknown, outcome: Outcome): unknown {
  return (action as (outcome: Outcome) => unknown)(outcome);
}

/** Apart from `defer`, so that it does not keep the function. */
function canceller(entry: Entry): () => void {
  return () => end(entry);
}

export function release(owner: Owner, object: unknown): void {
  const entry = ownedBy(owner, object, 'released');
  if (entry.source.lifetime !== 'adopted')
    throw conflict(entry, 'released', 'Only what adopt() took can be given back.');
  end(entry);
}

/** The entry of something that this very owner must own. */
export function ownedBy(owner: Owner, thing: unknown, verb: string): Entry {
  if (owner.state === State.Closed) throw disposedError(owner);
  const entry = liveEntryOf(owner, thing);
  if (entry === undefined) {
    throw invalidArgument(
      `This object has no owner, so it cannot be ${verb}.`,
      'Pass an adopted object or a handle that has not ended.',
    );
  }
  if (entry.owner !== owner) throw conflict(entry, verb, 'Call this on its owner, which ownerOf() finds.');
  return entry;
}

export function conflict({ source, owner }: Entry, verb: string, fix: string): TenureError {
  const problem = `${nameOf(source.key)} (${source.lifetime}) belongs to ${describeOwner(owner)}, and cannot be ${verb}.`;
  return new TenureError('OWNERSHIP_CONFLICT', problem, fix, { trail: [source] });
}

function classNameOf(object: unknown): string {
  try {
    return nameOf((Object.getPrototypeOf(object) as object).constructor);
  } catch {
    return 'Object';
  }
}
