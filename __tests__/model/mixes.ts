/** How often each ingredient is drawn. An even mix seldom puts three rare things together, so the others lean one way. */
import type { Action, Form, Provider, Spelling, Step } from './program';

export interface Mix {
  kinds: Record<Provider['kind'], number>;
  depsAs: Record<'none' | 'object' | 'declared', number>;
  /** `both` is `initSync` and an async `init`. */
  hooks: Record<'none' | 'sync' | 'async' | 'initSync' | 'both', number>;
  options: Record<'none' | 'sealsByKey' | 'unwrapsErrors' | 'both', number>;
  /** `outer` and `inner` are scoped, `in` a scope of that name. */
  lifetimes: Record<'transient' | 'scoped' | 'singleton' | 'outer' | 'inner' | 'value' | 'alias', number>;
  /** `child` is a new key in the child container, and `shadow` one that the root has too. A `member` has a `named` key. */
  roles: Record<
    'plain' | 'eager' | 'multi' | 'fallbackWins' | 'fallbackLoses' | 'child' | 'shadow' | 'member' | 'unregistered',
    number
  >;
  spellings: Record<Exclude<Spelling, 'overrideOfParent'> | 'none', number>;
  /** Which supplied key is overridden with a value. */
  mocked: Record<'none' | 'B', number>;
  /** Most graphs are mended until they are sound. Some keep their last fault, and some are left as drawn. */
  wiring: Record<'sound' | 'oneFault' | 'wild', number>;
  injected: Record<Form | 'supplied', number>;
  requested: Record<Form | 'supplied', number>;
  actions: Record<Action, number>;
  pauses: Record<Step['pause'], number>;
  /** Of ten steps, how many are aimed at the root container rather than anywhere. */
  atRoot: number;
  mostRegistrations: number;
  fewestDeps: number;
  /** One provider in this many fails, and one disposer. */
  oddsOfFailure: number;
  /** For each registration with wrappers, and each graph with disguises, this many have none. */
  oddsOfWrappers: number;
  oddsOfDisguises: number;
}

const RARE_FORMS = {
  supplied: 2,
  optional: 1,
  all: 2,
  factory: 3,
  ownedFactory: 2,
  signal: 1,
  keyed: 1,
  create: 1,
  consumer: 1,
};

const EVEN: Mix = {
  kinds: { class: 8, factory: 6, asyncFactory: 3, forward: 2, asyncForward: 1, forwardingClass: 1 },
  depsAs: { none: 8, object: 2, declared: 1 },
  hooks: { none: 30, sync: 2, async: 3, initSync: 3, both: 1 },
  options: { none: 17, sealsByKey: 1, unwrapsErrors: 2, both: 0 },
  lifetimes: { transient: 8, scoped: 6, singleton: 5, outer: 1, inner: 1, value: 1, alias: 1 },
  roles: {
    plain: 14,
    eager: 2,
    multi: 2,
    fallbackWins: 1,
    fallbackLoses: 1,
    child: 1,
    shadow: 2,
    member: 2,
    unregistered: 1,
  },
  spellings: { none: 8, aliased: 2, decorated: 2, override: 2, overrideOfDecorated: 1, overrideOfSupplied: 1 },
  mocked: { none: 9, B: 1 },
  wiring: { sound: 16, oneFault: 3, wild: 1 },
  injected: { key: 10, lazy: 5, owned: 3, shared: 2, scope: 2, ...RARE_FORMS },
  requested: { key: 26, lazy: 1, owned: 6, shared: 3, scope: 1, ...RARE_FORMS },
  actions: {
    resolve: 12,
    resolveAsync: 20,
    call: 9,
    callAsync: 9,
    open: 5,
    withScope: 2,
    createChild: 2,
    start: 1,
    validate: 1,
    close: 6,
    closeSync: 2,
    closeHandle: 4,
    readHandle: 1,
    adopt: 4,
    adoptAgain: 1,
    defer: 2,
    giveUp: 2,
    transfer: 5,
    retain: 2,
    lock: 1,
    releaseLease: 2,
  },
  pauses: { none: 4, ticks: 2, oneTask: 2, turn: 2, settle: 3 },
  atRoot: 0,
  mostRegistrations: 8,
  fewestDeps: 0,
  oddsOfFailure: 10,
  oddsOfWrappers: 6,
  oddsOfDisguises: 5,
};

/** A few services that reach each other through handles and functions, which are called, closed and moved. */
const HANDLES: Mix = {
  ...EVEN,
  injected: { ...EVEN.injected, key: 6, lazy: 8, owned: 4, ownedFactory: 4, shared: 9, scope: 4 },
  requested: { ...EVEN.requested, key: 10, owned: 14, shared: 9 },
  actions: { ...EVEN.actions, call: 25, callAsync: 30, closeHandle: 18, transfer: 10, close: 8 },
  mostRegistrations: 4,
  fewestDeps: 1,
  oddsOfFailure: 16,
};

/** Async builds that overlap, fail, and are overtaken by a close. */
const RACES: Mix = {
  ...EVEN,
  kinds: { ...EVEN.kinds, asyncFactory: 12 },
  injected: { ...EVEN.injected, key: 20 },
  actions: { ...EVEN.actions, resolveAsync: 40, callAsync: 20, close: 10, start: 2 },
  pauses: { none: 2, ticks: 3, oneTask: 6, turn: 4, settle: 1 },
  mostRegistrations: 5,
  fewestDeps: 1,
  oddsOfFailure: 5,
};

/** Handles of the container, which stay in use while it slowly disposes what is newer. */
const SHUTDOWN: Mix = {
  ...HANDLES,
  kinds: { ...EVEN.kinds, asyncFactory: 7 },
  injected: { ...HANDLES.injected, key: 12, lazy: 12 },
  actions: { ...HANDLES.actions, close: 16, resolveAsync: 30 },
  pauses: { none: 1, ticks: 1, oneTask: 2, turn: 8, settle: 1 },
  atRoot: 6,
};

/** Named scopes and child containers, often wired wrongly. */
const LAYERS: Mix = {
  ...EVEN,
  lifetimes: { transient: 4, scoped: 2, singleton: 2, outer: 5, inner: 5, value: 1, alias: 2 },
  roles: { ...EVEN.roles, plain: 8, shadow: 4 },
  wiring: { sound: 5, oneFault: 4, wild: 1 },
  actions: { ...EVEN.actions, open: 12, createChild: 4 },
  mostRegistrations: 6,
  fewestDeps: 1,
};

/** Supplied keys and factory arguments, through aliases and wrappers, in children too. */
const CROSSED: Mix = {
  ...EVEN,
  lifetimes: { ...EVEN.lifetimes, transient: 12, alias: 4 },
  roles: { ...EVEN.roles, shadow: 5 },
  spellings: { ...EVEN.spellings, overrideOfSupplied: 8 },
  mocked: { none: 1, B: 1 },
  injected: { ...EVEN.injected, supplied: 14, optional: 4, factory: 8, ownedFactory: 4 },
  requested: { ...EVEN.requested, key: 14, supplied: 4, optional: 5, factory: 16, ownedFactory: 6 },
  actions: { ...EVEN.actions, call: 25, callAsync: 15, start: 4, close: 2 },
  mostRegistrations: 6,
  fewestDeps: 1,
  oddsOfFailure: 20,
  oddsOfWrappers: 2,
  oddsOfDisguises: 0,
};

/** Containers that are started, with overrides of what they would have built. */
const STARTUP: Mix = {
  ...EVEN,
  lifetimes: { ...EVEN.lifetimes, singleton: 16 },
  roles: { ...EVEN.roles, eager: 12 },
  spellings: { ...EVEN.spellings, overrideOfDecorated: 6 },
  actions: { ...EVEN.actions, start: 20 },
  mostRegistrations: 5,
  oddsOfDisguises: 1,
};

/** What applications from other containers use: names, classes that nobody registered, and late registrations. */
const MIGRATED: Mix = {
  ...EVEN,
  options: { none: 2, sealsByKey: 4, unwrapsErrors: 1, both: 1 },
  lifetimes: { ...EVEN.lifetimes, transient: 14, alias: 2 },
  roles: { ...EVEN.roles, plain: 8, member: 8, unregistered: 5 },
  injected: { ...EVEN.injected, optional: 3, keyed: 6, create: 8, consumer: 10 },
  requested: { ...EVEN.requested, keyed: 5, create: 6 },
  actions: { ...EVEN.actions, call: 18, close: 3 },
  fewestDeps: 1,
  oddsOfWrappers: 3,
  oddsOfDisguises: 1,
};

export const MIXES = [EVEN, HANDLES, RACES, SHUTDOWN, LAYERS, CROSSED, STARTUP, MIGRATED];

/** For a comparison with a copy of the package from before `keyed`, and the features that came with it. */
export const OLDER_MIXES = MIXES.filter((mix) => mix !== MIGRATED).map((mix): Mix => ({
  ...mix,
  depsAs: { none: 1, object: 0, declared: 0 },
  hooks: { ...mix.hooks, initSync: 0, both: 0 },
  options: { none: 1, sealsByKey: 0, unwrapsErrors: 0, both: 0 },
  roles: { ...mix.roles, member: 0, unregistered: 0 },
  injected: { ...mix.injected, keyed: 0, create: 0, consumer: 0 },
  requested: { ...mix.requested, keyed: 0, create: 0, consumer: 0 },
}));
