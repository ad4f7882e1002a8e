import { BOOLEAN, checkFields, FUNCTION, NAME, rules, type Rule, type Rules } from '../errors/arguments';
import { ADVICE, WARNINGS } from '../errors/flags';
import { isAsyncFunction, kindOf } from '../errors/names';
import { TenureError, type Fix } from '../errors/tenure-error';
import { keyAdvice } from './dependencies';
import { isKey, type Key } from './keys';
import { lineageOf } from './lineage';
import type { Constructor, GivenDeps } from './providers';
import { checkDeps, DEPS, readDeps } from './read-deps';
import {
  createPlainRegistration,
  createRegistration,
  HOOKS,
  invalidRegistration,
  NONE,
  type Hook,
  type PlacementFields,
  type Registration,
} from './registration';
import { decoratorReader } from './decorated';
import { addWarnings, addWarningsOfCall, mayHaveWarnings, type Role } from './warnings';

export type ServiceLifetime = 'singleton' | 'scoped' | 'transient';

interface ProviderFields extends PlacementFields, Pick<Registration, Hook> {
  readonly deps?: GivenDeps | 'declared';
  readonly useClass?: unknown;
  readonly useFactory?: unknown;
  readonly useAsyncFactory?: unknown;
}

const CIRCULAR_IMPORT = 'A circular import often causes this: register once every module has loaded.';

const DISPOSE: Rule = [
  "a function, a method's name, true or false",
  (value) => ['function', 'boolean', 'symbol'].includes(typeof value) || NAME[1](value),
];
const SOURCE = {
  deps: DEPS,
  useClass: FUNCTION,
  useFactory: FUNCTION,
  useAsyncFactory: FUNCTION,
  initSync: [
    'a function that is not async; for an async one, use init',
    (value) => FUNCTION[1](value) && !isAsyncFunction(value),
  ],
  init: FUNCTION,
  dispose: DISPOSE,
} satisfies Record<Exclude<keyof ProviderFields, keyof PlacementFields>, Rule>;
const PLACEMENT = { multi: BOOLEAN, fallback: BOOLEAN };
const SERVICE = { ...SOURCE, ...PLACEMENT };

const SINGLETON = rules({ ...SERVICE, eager: BOOLEAN });
const SCOPED = rules({ ...SERVICE, in: NAME });
const TRANSIENT = rules(SERVICE);
const SOURCE_ONLY = rules(SOURCE);
const OVERRIDE = rules({ useValue: ['a value', () => true], ...SOURCE });
const ALIAS = rules(PLACEMENT);
const SUPPLIED = rules({ in: NAME });
const VALUE = rules({ ...PLACEMENT, dispose: DISPOSE });

export function readService(key: unknown, lifetime: ServiceLifetime, provider: unknown): Registration {
  if (typeof key !== 'function' || decoratorReader()?.isDescribed(key)) return readInFull(key, lifetime, provider);
  if (provider === undefined ? key.length > 0 : !hasOnlyDeps(provider)) return readInFull(key, lifetime, provider);
  // Most services are a class and a list.
  const fields = provider as { deps: unknown[] } | undefined;
  const registration = createPlainRegistration(key, lifetime, fields ? checkDeps(key, lifetime, fields.deps) : NONE);
  if (WARNINGS && mayHaveWarnings(key as Constructor, fields?.deps))
    addWarnings(registration, fields, 'service', false);
  return registration;
}

function readInFull(key: unknown, lifetime: ServiceLifetime, provider: unknown): Registration {
  check(key, provider, lifetime === 'singleton' ? SINGLETON : lifetime === 'scoped' ? SCOPED : TRANSIENT);
  return readProvider(key, lifetime, provider as ProviderFields | undefined, 'service');
}

/** For `create`: a transient that has no place among the registrations. */
export function readUnregistered(target: unknown, provider: unknown): Registration {
  check(target, provider, SOURCE_ONLY);
  return readProvider(target, 'transient', provider as ProviderFields | undefined, 'service');
}

function hasOnlyDeps(provider: unknown): provider is { deps: unknown[] } {
  if (typeof provider !== 'object' || provider === null) return false;
  for (const field in provider) if (field !== 'deps') return false;
  // The loop misses what a provider has from its class. Written out, these tests cost nothing.
  if ('useClass' in provider || 'useFactory' in provider || 'useAsyncFactory' in provider) return false;
  if ('initSync' in provider || 'init' in provider || 'dispose' in provider || 'eager' in provider || 'in' in provider)
    return false;
  return !('multi' in provider || 'fallback' in provider) && Array.isArray((provider as ProviderFields).deps);
}

export function readValue(key: unknown, value: unknown, options: unknown): Registration {
  check(key, options, VALUE);
  return createRegistration(key, 'value', 'value', value, options as PlacementFields);
}

export function readAlias(key: unknown, target: unknown, options: unknown): Registration {
  check(key, options, ALIAS);
  if (!isKey(target))
    throw invalidRegistration(
      key,
      `The target of its alias is ${kindOf(target)}.`,
      ADVICE && (target === undefined ? CIRCULAR_IMPORT : keyAdvice(target)),
    );
  return { ...createRegistration(key, 'alias', 'alias', undefined, options as PlacementFields), deps: [target] };
}

export function readSupplied(key: unknown, options: unknown): Registration {
  check(key, options, SUPPLIED);
  return createRegistration(key, 'supplied', 'supplied', undefined, options as PlacementFields);
}

/** The lifetime is a placeholder here and in `readOverride`: the catalog takes the original's. */
export function readWrapper(key: unknown, provider: unknown): Registration {
  check(key, provider, SOURCE_ONLY);
  return readProvider(key, 'transient', provider as ProviderFields | undefined, 'wrapper');
}

export function readOverride(key: unknown, provider: unknown): Registration {
  check(key, provider, OVERRIDE);
  const fields = (provider ?? {}) as ProviderFields & { useValue?: unknown };
  const { useValue, ...rest } = fields;
  if (!('useValue' in fields)) return readProvider(key, 'transient', fields, 'override');
  if (Object.values(rest).some((field) => field !== undefined)) {
    throw invalidRegistration(
      key,
      'useValue gives a ready value, so no other field may stand beside it.',
      ADVICE && 'Remove the other fields, or use useFactory.',
    );
  }
  return createRegistration(key, 'transient', 'value', useValue, undefined);
}

/** What one call of `register` adds. */
export function readClasses(classes: readonly unknown[]): Registration[] {
  const registrations = classes.flatMap((target) => readDecorated(target, classes.length === 2));
  if (WARNINGS) addWarningsOfCall(registrations);
  return registrations;
}

/** A decorated class's registration, then the alias that it `provides`, if any. */
export function readDecorated(target: unknown, isOneOfTwo = false): Registration[] {
  check(target, undefined, ALIAS);
  const notes = decoratorReader()?.notesOf(target);
  if (notes?.lifetime === undefined)
    throw invalidRegistration(
      target,
      'It has no lifetime decorator of its own.',
      ADVICE && adviceOnUndecorated(target, isOneOfTwo),
    );
  const { provides, multi, fallback, ...provider } = notes.options;
  const registrations =
    'provides' in notes.options
      ? [readService(target, notes.lifetime, provider), readAlias(provides, target, { multi, fallback })]
      : [readService(target, notes.lifetime, notes.options)];
  if (WARNINGS && notes.site) for (const registration of registrations) registration.site = notes.site;
  return registrations;
}

function adviceOnUndecorated(target: Key, isOneOfTwo: boolean): string {
  let fix = 'Add @singleton(), @scoped() or @transient(), or register it with the method of that name.';
  if (
    typeof target === 'function' &&
    lineageOf(target as Constructor).some((each) => decoratorReader()?.notesOf(each)?.lifetime)
  ) {
    fix += ' A lifetime is not inherited: if another decorator replaces the class, put the lifetime above that one.';
  }
  if (isOneOfTwo) {
    fix += ' register() takes a list of classes: for a key and its class, write singleton(Key, { useClass: Class }).';
  }
  return fix;
}

function check(key: unknown, options: unknown, allowed: Rules): asserts key is Key {
  if (!isKey(key)) {
    const fix = ADVICE && (key === undefined ? CIRCULAR_IMPORT : keyAdvice(key));
    throw new TenureError('INVALID_REGISTRATION', `The key is ${kindOf(key)}.`, fix);
  }

  checkFields(options, allowed, refuseFields, key);
}

function refuseFields(key: unknown, problem: string, fix: Fix, stray?: unknown): TenureError {
  return invalidRegistration(key, problem, ADVICE && hintFor(stray) + fix);
}

/** For the slips that habits from other containers lead to. */
function hintFor(stray: unknown): string {
  const hints = new Map<unknown, string>([
    ['0', 'To give dependencies, write { deps: [...] }. '],
    ['useValue', 'A ready value is registered with value(). '],
    ['eager', 'Only a singleton can be eager. '],
    ['in', 'Only scoped and supplied keys take "in". '],
  ]);
  return typeof stray === 'function' ? 'To give a class, write { useClass: ... }. ' : (hints.get(stray) ?? '');
}

function readProvider(key: Key, lifetime: ServiceLifetime, provider: ProviderFields = {}, role: Role): Registration {
  // The parameters that come before `deps`: a wrapper's inner instance.
  const lead = role === 'wrapper' ? 1 : 0;
  const defaultClass = role === 'wrapper' ? undefined : key;
  const { useClass, useFactory, useAsyncFactory } = provider;
  const sources = +('useClass' in provider) + +('useFactory' in provider) + +('useAsyncFactory' in provider);
  const use = sources === 0 ? defaultClass : (useClass ?? useFactory ?? useAsyncFactory);
  if (typeof use !== 'function' || +!!useClass + +!!useFactory + +!!useAsyncFactory > 1) {
    throw invalidRegistration(
      key,
      use === undefined && sources > 0
        ? 'Its class or factory is undefined: is there a circular import?'
        : sources > 0
          ? 'It has more than one way to be made.'
          : lead > 0
            ? 'Its wrapper has no class or factory.'
            : 'It is not a class, so it needs a class or factory.',
      ADVICE && 'Give exactly one of useClass, useFactory and useAsyncFactory.',
    );
  }
  const recipe = useFactory ? 'factory' : useAsyncFactory ? 'asyncFactory' : 'class';
  const registration = createRegistration(key, lifetime, recipe, use, provider);
  for (const hook of HOOKS) (registration as Record<Hook, unknown>)[hook] = provider[hook];

  const described = recipe === 'class' && decoratorReader()?.isDescribed(use) === true;
  readDeps(registration, provider.deps, lead, described);
  if (WARNINGS) addWarnings(registration, provider, role, described);
  return registration;
}
