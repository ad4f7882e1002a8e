// Owning what was not built here: adopted objects, values that are handed over, and deferred functions.
import { checkArgument, FUNCTION } from '../errors/arguments';
import { ADVICE } from '../errors/flags';
import { kindOf, nameOf } from '../errors/names';
import { invalidArgument, TenureError, type Fix } from '../errors/tenure-error';
import type { Outcome } from '../registration/products';
import type { Disposer } from '../registration/providers';
import { invalidRegistration } from '../registration/registration';
import { disposerNamed, isObject, methodOf, type AnyDisposer } from './disposer';
import { Entry } from './entry';
import { tag } from './entry-tag';
import { liveEntryOf } from './lookup';
import type { Owner } from './owner';
import type { Source } from './source';

/** A function, or the name of one of the object's methods. */
type GivenDisposer = Disposer<unknown> | string | symbol;

export function adopt(owner: Owner, object: unknown, given: GivenDisposer | undefined): Entry {
  owner.assertOpen();
  const custom = given === undefined ? undefined : readDisposer(object, given);
  // An object with a disposer of its own is tagged with its owner. One that needs `custom` may have to be looked for.
  const existing = liveEntryOf(owner, object, custom !== undefined);
  if (existing) {
    const fix = existing.extras?.isMovable ? 'To move it, use transfer().' : 'Leave it to that one.';
    throw conflict(existing, 'adopted', ADVICE && `An object has one owner. ${fix}`);
  }
  const disposer = custom ?? ownDisposerOf(object);
  if (disposer === undefined) {
    throw invalidArgument(
      `adopt() was given ${kindOf(object)} that has no disposer.`,
      ADVICE && 'Pass one: adopt(object, (it) => it.close()).',
    );
  }
  const entry = ownAndTag(owner, { key: classNameOf(object), lifetime: 'adopted' }, object, disposer);
  entry.note({ isMovable: true });
  return entry;
}

/** Checks that a registered value can be owned, and gives the function that makes it so. */
export function prepareHandOver(owner: Owner, key: unknown, value: unknown, given: GivenDisposer | true): () => void {
  const custom = given === true ? undefined : readDisposer(value, given);
  const source = { key, lifetime: 'value' };
  const existing = liveEntryOf(owner, value);
  if (existing && existing.owner !== owner)
    throw conflict(
      existing,
      'given to this container to dispose',
      ADVICE && 'Leave out dispose, and the value is borrowed.',
    );
  // Under a second key it is still disposed once, though a disposer written for that key runs too.
  if (existing) return () => custom && own(owner, source, value, custom);
  const disposer = custom ?? ownDisposerOf(value);
  if (disposer !== undefined) return () => ownAndTag(owner, source, value, disposer);
  const fix = ADVICE && 'Give a function: dispose: (it) => it.close().';
  throw invalidRegistration(key, 'It has dispose: true, but no disposer.', fix);
}

export function defer(owner: Owner, action: (outcome: Outcome) => unknown): Entry {
  owner.assertOpen();
  checkArgument('The argument of defer()', action, FUNCTION);
  // Not tagged, because a function may be deferred twice.
  return own(owner, { key: action.name || 'deferred function', lifetime: 'deferred' }, action, runDeferred);
}

function runDeferred(action: unknown, outcome: Outcome): unknown {
  return (action as (outcome: Outcome) => unknown)(outcome);
}

export function release(owner: Owner, object: unknown): void {
  const entry = ownedBy(owner, object, 'released');
  if (entry.source.lifetime !== 'adopted')
    throw conflict(entry, 'released', ADVICE && 'Only what adopt() took can be given back.');
  entry.end();
}

/** The entry of something that this very owner must own. */
export function ownedBy(owner: Owner, thing: unknown, verb: string): Entry {
  owner.assertNotClosed();
  const entry = liveEntryOf(owner, thing);
  if (entry === undefined) {
    throw invalidArgument(
      `This object has no owner, so it cannot be ${verb}.`,
      ADVICE && 'Pass an adopted object or a handle that has not ended.',
    );
  }
  if (entry.owner !== owner) throw conflict(entry, verb, ADVICE && 'Call this on its owner, which ownerOf() finds.');
  return entry;
}

export function conflict({ source, owner }: Entry, verb: string, fix: Fix): TenureError {
  const problem = `${nameOf(source.key)} (${source.lifetime}) belongs to ${owner.describe()}, and cannot be ${verb}.`;
  return new TenureError('OWNERSHIP_CONFLICT', problem, fix, { trail: [source] });
}

function own(owner: Owner, source: Source, value: unknown, disposer: AnyDisposer): Entry {
  const entry = new Entry(owner, source);
  entry.complete(value, disposer, undefined);
  return entry;
}

function ownAndTag(owner: Owner, source: Source, value: unknown, disposer: AnyDisposer): Entry {
  const entry = own(owner, source, value, disposer);
  if (isObject(value)) tag(value, entry);
  return entry;
}

function readDisposer(value: unknown, given: GivenDisposer): Disposer<unknown> {
  if (typeof given !== 'string' && typeof given !== 'symbol') {
    checkArgument('The disposer', given, FUNCTION);
    return given;
  }
  const disposer = disposerNamed(value, given);
  if (disposer) return disposer;
  throw invalidArgument(`There is no method "${nameOf(given)}" to dispose it with.`, ADVICE && 'Name one that it has.');
}

function ownDisposerOf(value: unknown): AnyDisposer | undefined {
  try {
    return isObject(value) ? methodOf(value) : undefined;
  } catch (cause) {
    const fix = ADVICE && 'Give a disposer of your own.';
    throw new TenureError('INVALID_ARGUMENT', "Reading the object's disposer threw.", fix, { cause });
  }
}

function classNameOf(object: unknown): string {
  try {
    return nameOf((Object.getPrototypeOf(object) as object).constructor);
  } catch {
    return 'Object';
  }
}
