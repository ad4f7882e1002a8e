/** What the oracle knows of a running program. All of it is learnt from what users' code can see. */
import type { Container, Owned, Scope } from 'tenure-di';
import type { Dependency, Layer, Provider, Registration, ScopeName } from './program';

/** An instance, a value, an adopted object or a deferred function; or a caller, which holds what it resolved. */
export class Thing {
  state: 'building' | 'failed' | 'ready' | 'disposing' | 'disposed' = 'ready';
  object: object = {};
  provider?: Provider;
  /** Unknown until something that leads to it has reached a caller. */
  owner?: Place;
  /** The arguments of the `factory` call that made it. */
  args?: Supplies;
  /** The name of the key that its provider is registered under, which is what its dependencies see as `Consumer`. */
  key?: string;
  /** The `key` of the service that it was built for. */
  consumer?: string;
  /** What a wrapper was given to wrap. */
  inner?: Thing;
  /** Whether it lasts only as long as something holds it, so that a failed build must roll it back. */
  needsHolder = false;
  /** Set one microtask after its disposal begins: any promise callback that runs later was queued later. */
  goneForPromises = false;
  /** Whether its `init` was called. */
  initBegan = false;
  /** Its calls that are unanswered. One that a close cut short has a `to`, and can have got only the things between. */
  readonly openCalls = new Set<{ from: number; to?: number }>();
  /** What it adopted through its `Scope` while it was built. That is rolled back with it. */
  readonly adopted: Thing[] = [];
  readonly receipts: Receipt[] = [];
  readonly uses: Use[] = [];
  readonly usedBy: Use[] = [];

  constructor(
    readonly label: string,
    /** Whether the container has to dispose it. */
    public owed: boolean,
  ) {}
}

export interface Use {
  user: Thing;
  used: Thing;
  /** Got by calling a function, rather than injected. */
  late: boolean;
  handle?: Handle;
}

export type Supplies = Map<string, Thing>;

/** What a holder was given for one dependency, or by one call of the function that it was given. */
export type Receipt = { dependency: Dependency } & (
  | { kind: 'things'; things: Thing[]; args?: Supplies }
  | { kind: 'handle'; handle: Handle; args?: Supplies }
  | { kind: 'function'; callable: Callable }
  | { kind: 'scope'; real: Scope }
  | { kind: 'consumer'; key: string | undefined }
);

export interface Callable {
  real: ((...args: unknown[]) => unknown) & {
    async(...args: unknown[]): Promise<unknown>;
    /** These two are on a `keyed` function. */
    names?: unknown[];
    has?(name: unknown): boolean;
  };
  dependency: Dependency;
  holder: Thing;
  /** What a `lazy` gave the first time. */
  remembered?: Thing;
}

export interface Handle {
  real: Owned<unknown>;
  value: Thing;
  shared: boolean;
  /** How many things had been made when it was handed out. */
  issuedAt: number;
  /** Someone has called its `dispose`. */
  dropped: boolean;
  /** It was transferred, so its first holder has given it away. */
  moved: boolean;
  owner?: Place;
  inside?: Place;
}

/** A container, a scope, or the private scope behind a handle. */
export class Place {
  real?: Scope | Container;
  name?: ScopeName;
  layer: Layer;
  container: Place;
  /** How many calls that may close it have been made and not refused. */
  closeCalls = 0;
  supplies: Supplies = new Map();
  readonly cache = new Map<Registration, Thing>();
  readonly handles: Handle[] = [];
  /** Where a transferred handle's scope used to be. What it got before the move came from there. */
  readonly formerParents: Place[] = [];

  constructor(
    readonly label: string,
    readonly kind: 'container' | 'scope' | 'private' | 'shared',
    public parent?: Place,
  ) {
    this.layer = parent?.layer ?? 0;
    this.container = kind === 'container' ? this : parent!.container;
  }

  /** This place, then its ancestors. */
  lineage(): Place[] {
    return this.parent ? [this, ...this.parent.lineage()] : [this];
  }
}

export interface Lease {
  real: { release(): unknown };
  place: Place;
  /** The places that must wait for it: those around it that had not begun to tear down when it was taken. */
  holdsUp: Place[];
}

export type Property = 1 | 2 | 3 | 4 | 5 | 7;

/** How often each kind of event happened, over many programs. */
export type Tally = Record<string, number>;

/** One line of a program's story. A `turn` marks a point at which no promise callback is left to run. */
export interface Event {
  kind: 'step' | 'construction' | 'disposal' | 'warning' | 'turn' | 'other';
  text: string;
}

/** The story of one program, and the first thing in it that broke a property. */
export class Journal {
  readonly events: Event[] = [];
  violation?: string;
  /** How many of the events led up to the violation. */
  violatedAt = 0;

  constructor(private readonly tally?: Tally) {}

  note(text: string, kind: Event['kind'] = 'other'): void {
    this.events.push({ kind, text });
  }

  count(kind: string): void {
    if (this.tally) this.tally[kind] = (this.tally[kind] ?? 0) + 1;
  }

  /** Records rather than throws: the container would catch an exception, and take it for the user's. */
  fail(property: Property, problem: string): void {
    if (this.violation) return;
    this.violation = `Property ${property}: ${problem}`;
    this.violatedAt = this.events.length;
  }
}
