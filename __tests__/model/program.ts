/** A program is plain data: a graph of registrations, and the steps to take against it. */
export interface Program {
  graph: Graph;
  steps: Step[];
}

export interface Graph {
  registrations: Registration[];
  /** How the root container comes about. A fork gets the overrides, and some of the registrations, after it is made. */
  origin: 'new' | 'fork' | 'forkOfChild';
  /** A supplied key that is overridden with a value, which wins over all that is supplied or passed for it. */
  mocked?: string;
  disguises: Disguise[];
  /** The container has `sealing: 'byKey'`, so registrations may come late. */
  sealsByKey?: boolean;
  /** The container has `wrapErrors: false`. */
  unwrapsErrors?: boolean;
}

/** Something that must make no difference: a wrapper that returns what it is given, an alias, or both at once. */
export interface Disguise {
  kind: 'wrapper' | 'alias' | 'wrappedAlias';
  key: string;
  layer: Layer;
  alias?: string;
  /** One bit for each way to use the key, set where that goes through the alias. */
  usages: number;
  /** Whether a wrapper goes inside the key's real wrappers. */
  innermost: boolean;
}

/**
 * Other ways to register the same thing, which the oracle need not tell apart. With `aliased` and `decorated` the key
 * is an alias, of another key or of a class that `provides` it, and its wrappers go around that alias. With the rest,
 * the provider is an override of something that must never run.
 */
export type Spelling =
  'aliased' | 'decorated' | 'override' | 'overrideOfDecorated' | 'overrideOfParent' | 'overrideOfSupplied';

/** What the root container registers is layer 0; what each of its child containers adds is layer 1. */
export type Layer = 0 | 1;
export type ScopeName = 'outer' | 'inner';
export const SCOPE_NAMES: ScopeName[] = ['outer', 'inner'];

/** Every graph declares these supplied keys. The first two may be arguments; the last is `in: 'outer'`. */
export const ARGUMENTS = ['A', 'B'];
export const SUPPLIED = [...ARGUMENTS, 'C'];

/** A key whose name begins with N is a `named` key. All of them are members of the one family that `keyed` is given. */
export const isMember = (key: string): boolean => /^N\d+$/.test(key);

export interface Registration {
  key: string;
  layer: Layer;
  lifetime: 'singleton' | 'scoped' | 'transient' | 'value' | 'alias' | 'supplied';
  /** The provider, then its wrappers. An alias's target is its provider's only dependency. */
  providers: Provider[];
  in?: ScopeName;
  eager?: boolean;
  multi?: boolean;
  /** `wins`: this is a fallback with no rival. `loses`: a fallback value is registered beside it, in vain. */
  fallback?: 'wins' | 'loses';
  spelling?: Spelling;
  /** No container is told of it. It is a transient that is written out in each `create` of its key. */
  unregistered?: boolean;
  /** The number of the step that it is made just before, counting from 1. Without one, it is made at the start. */
  madeAt?: number;
}

export interface Provider {
  label: string;
  /** A provider that forwards makes nothing: it returns its first argument. */
  kind: 'class' | 'factory' | 'asyncFactory' | 'forward' | 'asyncForward' | 'forwardingClass';
  deps: Dependency[];
  /** How `deps` is written, if not as a list. With `declared`, the list is in a decorator on the class. */
  depsAs?: 'object' | 'declared';
  initSync?: boolean;
  init?: 'sync' | 'async';
  disposer: Disposer;
  /** Whether the disposer returns a promise, where its kind allows that. */
  slowDisposer: boolean;
  /** Bit n says whether the nth call fails. The pattern repeats after three. */
  fails: { build: number; initSync: number; init: number; dispose: number };
  whileBuilding?: 'call' | 'tryCall' | 'callAsync' | 'adopt' | 'closeScope';
  whileDisposing?: 'tryCall' | 'closeHandles' | 'closeScope';
}

/** `every` has all the methods at once. `borrowed` has one too, but its provider says `dispose: false`. */
export type Disposer = 'none' | 'provider' | 'asyncSymbol' | 'symbol' | 'method' | 'every' | 'borrowed';

export type Form =
  | 'key'
  | 'optional'
  | 'all'
  | 'lazy'
  | 'owned'
  | 'factory'
  | 'ownedFactory'
  | 'shared'
  | 'scope'
  | 'signal'
  | 'keyed'
  | 'create'
  | 'consumer';

export interface Dependency {
  form: Form;
  /** For `keyed`, the member that its function is asked for. */
  key: string;
  /** The supplied keys that a `factory` or `shared` function takes. */
  args: string[];
  forwardRef: boolean;
}

export type Action =
  | 'resolve'
  | 'resolveAsync'
  | 'call'
  | 'callAsync'
  | 'open'
  | 'withScope'
  | 'createChild'
  | 'start'
  | 'validate'
  | 'close'
  | 'closeSync'
  | 'closeHandle'
  | 'readHandle'
  | 'adopt'
  | 'adoptAgain'
  | 'defer'
  | 'giveUp'
  | 'transfer'
  | 'retain'
  | 'lock'
  | 'releaseLease';

/** The numbers pick from whatever exists when the step runs, so that any step makes sense after any other. */
export interface Step {
  action: Action;
  place: number;
  subject: number;
  variant: number;
  dependency: Dependency;
  /** How far pending work gets before the next step. */
  pause: 'none' | 'ticks' | 'oneTask' | 'turn' | 'settle';
}

export const givesFunction = ({ form }: { form: string }): boolean =>
  form === 'lazy' || form === 'factory' || form === 'ownedFactory' || form === 'shared' || form === 'keyed';

export const forwards = ({ kind }: { kind: Provider['kind'] }): boolean =>
  kind === 'forward' || kind === 'asyncForward' || kind === 'forwardingClass';

/** Only a class has a declaration, and one that is spelt as `decorated` has its one lifetime decorator already. */
export const isDeclared = (provider: Provider, { providers, spelling }: Registration): boolean =>
  provider.depsAs === 'declared' && provider.kind === 'class' && provider === providers[0] && spelling !== 'decorated';

export function describeDependency({ form, key, args, forwardRef }: Dependency): string {
  const name = forwardRef ? `forwardRef(${key})` : key;
  if (form === 'scope') return 'Scope';
  if (form === 'signal') return 'ScopeSignal';
  if (form === 'consumer') return 'Consumer';
  if (form === 'key') return name;
  if (form === 'ownedFactory') return `factory(owned(${name}), [${args}])`;
  if (form === 'factory') return `factory(${name}, [${args}])`;
  return `${form}(${[name, ...args].join(', ')})`;
}

export function describeGraph({ registrations, disguises, ...settings }: Graph): string {
  const fields = (values: object) =>
    Object.entries(values).flatMap(([name, value]) => (value ? [value === true ? name : `${name}=${value}`] : []));
  const lines = registrations.flatMap(({ key: _key, layer, lifetime, providers, ...options }) =>
    providers.map(({ label, kind, deps, fails, ...habits }, level) =>
      [
        `${layer ? 'child' : 'root'}.${level ? 'decorate' : lifetime}`,
        label,
        ...(lifetime === 'value' || lifetime === 'alias' ? [] : [kind]),
        `[${deps.map(describeDependency).join(', ')}]`,
        ...fields(level ? habits : { ...options, ...habits }),
        ...fields(fails).map((field) => `fails:${field}`),
      ].join(' '),
    ),
  );
  return [fields(settings).join(' '), ...lines, ...disguises.map((each) => `disguise ${fields(each).join(' ')}`)].join(
    '\n',
  );
}
