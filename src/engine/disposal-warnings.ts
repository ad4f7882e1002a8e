import { isAsyncFunction, nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { isObject, methodOf, type Members, type Method } from '../ownership/disposer';
import { Phase, type Entry } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { taggedEntry } from '../ownership/entry-tag';
import { isDeferred, type Step } from '../plan/step';
import { decoratorReader } from '../registration/decorated';
import { lineageOf } from '../registration/lineage';
import type { Constructor } from '../registration/providers';
import { suspectRegistration, type Registration } from '../registration/registration';
import { forwardsTo, isInvented, isPrototypeOf, sharesMember } from './views';

/** The usual names of an ending, the gentlest first. */
const ENDINGS = [
  'release',
  'quit',
  'close',
  'end',
  '$disconnect',
  'disconnect',
  'shutdown',
  'destroy',
  'onModuleDestroy',
  'terminate',
  'stop',
];
/** An ending may take one of these. With any other parameter, it is a domain method such as `close(ticketId)`. */
const OPTIONAL_PARAMETER = /^[^(]*\(\s*_?(cb|callback|done|fn|force|options|opts|err|error|timeout)\s*[,)]/;

/**
 * A warning, if the first instance of a registration that has no `dispose` looks as if it will be left open, or be
 * ended in a way that does harm. `method` is its own disposer, and `deps` are the instances that it was made from.
 */
export function instanceWarning(
  step: Step,
  owner: Owner,
  instance: object,
  method: Method | undefined,
  deps: readonly unknown[],
): TenureError | undefined {
  const { key, recipe, use, inner } = step.registration!;
  try {
    if (recipe === 'class' && declaresDispose(use)) return undefined;
    if (recipe === 'factory' && Object.prototype.toString.call(instance) === '[object Promise]')
      return isAsyncFunction(use) || deps.includes(instance) ? undefined : promised(key);
    const members = (): unknown[] => deps.flatMap((dep) => [dep, ...(recipe === 'class' ? [] : fieldsOf(dep))]);
    if (method !== undefined && recipe !== 'class') {
      const outlives = (dep: unknown): boolean => outlivesInstance(dep, step, owner);
      const isViewed = (dep: unknown): boolean =>
        [dep, ...fieldsOf(dep)].some((it) => looksLikeViewOf(instance, it, method));
      const position = deps.findIndex((dep) => isViewed(dep) && outlives(dep));
      if (position >= 0) return view(key, step.deps[position].key);
      const source = fetchable(step, owner).find(
        ({ value }) => looksLikeViewOf(instance, value, method) && outlives(value),
      );
      if (source) return view(key, source.source.key);
    }
    if (losesBufferedData(instance, method))
      return deps.some((dep) => isPrototypeOf(dep, instance)) ? undefined : unflushed(key);
    const ending = method === undefined ? endingOf(instance) : undefined;
    if (ending === undefined || members().some((it) => it === instance || forwardsTo(instance, it, ending))) return;
    // A wrapper has the methods of what it wraps, which has a rule of its own.
    return inner && ending in Object(deps[0]) ? undefined : leftOpen(key, ending);
  } catch {
    // An object that refuses to be looked at is given the benefit of the doubt.
    return undefined;
  }
}

/** The same, as far as a class shows it without an instance. */
export function classWarning({ key, recipe, use, dispose, inner }: Registration): TenureError | undefined {
  if (recipe !== 'class' || dispose !== undefined || inner) return undefined;
  try {
    if (declaresDispose(use)) return undefined;
    const prototype = (use as { prototype: Members }).prototype;
    const method = methodOf(prototype);
    if (losesBufferedData(prototype, method)) return unflushed(key);
    const ending = method === undefined ? endingOf(prototype) : undefined;
    return ending === undefined || mayAddDisposer(use) ? undefined : leftOpen(key, ending);
  } catch {
    return undefined;
  }
}

/** For `adopt` with no disposer given. */
export function adoptionWarning(key: unknown, object: object, method: Method): TenureError | undefined {
  if (!losesBufferedData(object, method)) return undefined;
  return unclear(key, unflushedProblem(key), "Write adopt(stream, 'end'), which flushes it.");
}

/** A `dispose` in a decorator has said what is meant. A registration that loses it gets a warning of its own. */
function declaresDispose(Class: unknown): boolean {
  const reader = decoratorReader();
  return !!reader && lineageOf(Class as Constructor).some((each) => 'dispose' in (reader.notesOf(each)?.options ?? {}));
}

function endingOf(object: object): string | undefined {
  // Not `in`, which is slow the first time that it meets each class.
  for (let i = 0; i < ENDINGS.length; i++)
    if (Reflect.has(object, ENDINGS[i]) && isEnding(object, ENDINGS[i])) return ENDINGS[i];
  return undefined;
}

function isEnding(object: object, name: string): boolean {
  // A getter is not called: on a class's prototype it would have no instance.
  const method = hasGetter(object, name) ? undefined : (object as Members)[name];
  if (typeof method !== 'function' || isInvented(object, name)) return false;
  return method.length === 0 || OPTIONAL_PARAMETER.test(Function.prototype.toString.call(method));
}

function hasGetter(object: object, name: string): boolean {
  return Object.getOwnPropertyDescriptor(holderOf(object, name) ?? {}, name)?.get !== undefined;
}

function holderOf(object: object | null, name: PropertyKey): object | null {
  return object === null || Object.hasOwn(object, name)
    ? object
    : holderOf(Object.getPrototypeOf(object) as object, name);
}

/** A constructor can give its instance a disposer that the prototype does not show, or return another object. */
function mayAddDisposer(Class: unknown): boolean {
  if (typeof Class !== 'function') return false;
  return /dispose|Proxy/i.test(Function.prototype.toString.call(Class)) || mayAddDisposer(Object.getPrototypeOf(Class));
}

/** Whether it is a Node stream that can be written to, with no disposer but Node's, which destroys it. */
function losesBufferedData(object: object, method: Method | undefined): boolean {
  if (!(Reflect.has(object, 'cork') && 'writableFinished' in object && '_write' in object)) return false;
  if (isInvented(object, 'cork')) return false;
  return method === undefined || Object.hasOwn(holderOf(object, method) ?? {}, '_undestroy');
}

/** A view is of its source's class, and so has the same disposer. It may also be a field of the source. */
function looksLikeViewOf(instance: object, source: unknown, method: Method): boolean {
  if (!sharesMember(instance, source, method)) return false;
  const prototype: unknown = Object.getPrototypeOf(source);
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  return isPlain ? Object.keys(source as object).every((name) => name in instance) : isPrototypeOf(prototype, instance);
}

/** What a factory may have got through `Scope` or a function such as `lazy`, and so does not show among its dependencies. */
function fetchable(step: Step, owner: Owner): Entry[] {
  if (!step.takesScope && !step.deps.some(isDeferred)) return [];
  return owner
    .lineage()
    .flatMap((each) => each.entries.toArray())
    .filter(({ source }) => source.lifetime !== 'transient');
}

function outlivesInstance(dep: unknown, step: Step, owner: Owner): boolean {
  const entry = isObject(dep) ? taggedEntry(dep) : undefined;
  if (entry?.phase === Phase.Live)
    return entry.owner !== owner || (step.op === 'transient' && entry.source.lifetime !== 'transient');
  return true;
}

function fieldsOf(object: unknown): unknown[] {
  if (!isObject(object)) return [];
  return Object.values(Object.getOwnPropertyDescriptors(object)).map(({ value }): unknown => value);
}

function promised(key: unknown): TenureError {
  return suspectRegistration(
    key,
    `The factory of ${nameOf(key)} returned a promise. useFactory never awaits it, so its result is never disposed, and a rejection is kept.`,
    'Use useAsyncFactory or, if the promise itself is the instance, add dispose: false.',
  );
}

function view(key: unknown, source: unknown): TenureError {
  const name = source === undefined ? 'a dependency' : nameOf(source);
  return unclear(
    key,
    `${nameOf(key)} looks like a view of ${name}, which outlives it. Disposing the view may end what the two share.`,
    'Add dispose: false if it is a view, or dispose: true if it is a resource of its own.',
  );
}

function unflushed(key: unknown): TenureError {
  const fix = "Add dispose: 'end', which flushes it, or dispose: true if it may be destroyed.";
  return unclear(key, unflushedProblem(key), fix);
}

function unflushedProblem(key: unknown): string {
  return `${nameOf(key)} is a writable stream. Node's own disposer destroys it, and what is still buffered is lost.`;
}

function leftOpen(key: unknown, ending: string): TenureError {
  return unclear(
    key,
    `${nameOf(key)} has ${ending}(), but no disposer, so it will be left open.`,
    `Add dispose: '${ending}', or dispose: false if it needs no ending or is not the container's to end.`,
  );
}

function unclear(key: unknown, problem: string, fix: string): TenureError {
  return new TenureError('UNCLEAR_DISPOSAL', problem, fix, { trail: [{ key, lifetime: 'unclear' }] });
}
