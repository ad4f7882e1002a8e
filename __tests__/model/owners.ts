/**
 * Works out who must own each thing, from the graph and from who received it. A thing that turns up under two owners,
 * or two things in the place of one, break property 3: somebody got another scope's instance.
 */
import type { Container, Scope } from 'tenure-di';
import { memberNameOf } from './keys';
import { Place } from './ledger';
import type { Callable, Handle, Journal, Receipt, Supplies, Thing } from './ledger';
import { forwards } from './program';
import type { Dependency, Graph, Registration } from './program';
import { isPlain, lookUp, membersOf } from './wiring';

/** What a transient learns from the one that asks for it: the arguments of a `factory` call, and who that one is. */
interface Request {
  args?: Supplies;
  consumer?: string;
}

export class Owners {
  // What the program has come by, and may use in later steps.
  readonly places: Place[] = [];
  readonly callables: Callable[] = [];
  readonly handles: Handle[] = [];
  /** The value of the graph's mocked key. */
  mock?: Thing;

  private readonly byReal = new Map<object, Place>();
  private readonly closedFromWithin = new Set<object>();
  private readonly shares: { place: Place; key: string; id: Thing; value: Thing }[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly journal: Journal,
  ) {}

  bind(place: Place, real: Scope | Container): Place {
    if (place.real === real) return place;
    if (place.real || this.byReal.has(real)) this.journal.fail(3, `${place.label} was given another scope as Scope`);
    place.real = real;
    this.byReal.set(real, place);
    this.places.push(place);
    return place;
  }

  /** An instance has called `dispose` on its injected `Scope`. */
  closeFromWithin(real: Scope): void {
    this.closedFromWithin.add(real);
  }

  /** Whether anybody has asked this very place to close. */
  wasClosed(place: Place | undefined): boolean {
    if (place?.real) return place.closeCalls > 0 || this.closedFromWithin.has(place.real);
    // A private scope is anonymous until its `Scope` reaches a caller, so it may be any that is not known by name.
    for (const real of this.closedFromWithin) if (!this.byReal.has(real)) return true;
    return !place && this.anyPrivateScopeWasClosed();
  }

  anyPrivateScopeWasClosed(): boolean {
    const closed = (place: Place) => place.handles.length > 0 && this.wasClosed(place);
    return this.places.some(closed) || [...this.closedFromWithin].some((real) => !this.byReal.has(real));
  }

  /** Whether the place has any reason to tear down. */
  mayEnd(place: Place, asking: Place[] = []): boolean {
    if (asking.includes(place) || this.wasClosed(place) || (place.parent && this.mayEnd(place.parent, asking))) {
      return true;
    }
    const over = (handle: Handle) => handle.dropped || this.mayEnd(handle.owner!, [...asking, place]);
    return place.handles.length > 0 && place.handles.every(over);
  }

  receive(holder: Thing, receipt: Receipt): void {
    holder.receipts.push(receipt);
    if (holder.owner) this.check(receipt, holder, holder.owner);
  }

  move(handle: Handle, target: Place): void {
    handle.moved = true;
    handle.owner = target;
    if (handle.shared) return;
    handle.inside!.formerParents.push(handle.inside!.parent!);
    handle.inside!.parent = target;
  }

  private check(receipt: Receipt, holder: Thing, place: Place): void {
    const { dependency } = receipt;
    const consumer = holder.key;
    if (receipt.kind === 'scope') this.bind(place, receipt.real);
    else if (receipt.kind === 'function') this.checkFunction(receipt.callable, place);
    else if (receipt.kind === 'consumer') this.checkConsumer(receipt.key, holder);
    else if (receipt.kind === 'handle') this.checkHandle(receipt.handle, dependency, place, receipt.args, consumer);
    else this.checkKey(dependency, receipt.things, place, holder.args, { args: receipt.args, consumer });
  }

  private checkFunction(callable: Callable, place: Place): void {
    this.callables.push(callable);
    const { real, dependency, holder } = callable;
    if (dependency.form !== 'keyed') return;
    const members = membersOf(this.graph, place.layer);
    const inOrder =
      real.names!.length === members.length && members.every((key, i) => real.names![i] === memberNameOf(key));
    if (!inOrder || real.has!(memberNameOf(dependency.key)) !== members.includes(dependency.key))
      this.journal.fail(3, `the keyed of ${holder.label} has [${real.names!.map(String)}], not [${members}]`);
  }

  private checkConsumer(told: string | undefined, { label, consumer }: Thing): void {
    this.journal.count(consumer ? 'built for a consumer' : 'built for no consumer');
    if (told !== consumer) this.journal.fail(3, `${label} was built for ${consumer}, but told ${told}`);
  }

  private checkKey(
    dependency: Dependency,
    things: Thing[],
    place: Place,
    holderArgs: Supplies | undefined,
    request: Request,
  ) {
    const { key, form } = dependency;
    const registrations = lookUp(this.graph, key, place.layer);
    if (registrations[0]?.lifetime === 'supplied') {
      const passed = isPlain(dependency) ? holderArgs?.get(key) : undefined;
      const argument = key === this.graph.mocked ? this.mock : passed;
      const suppliers = argument ? [] : nearest(place, (each) => each.supplies.has(key));
      const expected = argument ? [argument] : suppliers.map((each) => each?.supplies.get(key));
      if (!expected.includes(things[0]) || (!things[0] && form !== 'optional')) {
        this.journal.fail(3, `${place.label} got ${things[0]?.label} as ${key}, not ${expected[0]?.label}`);
      }
    } else if (registrations[0]?.lifetime === 'alias' && form !== 'all') {
      this.checkKey(
        { ...dependency, key: registrations[0].providers[0].deps[0].key },
        things,
        place,
        holderArgs,
        request,
      );
    } else if (things.length !== registrations.length) {
      this.journal.fail(3, `${place.label} got ${things.length} of ${key}, not ${registrations.length}`);
    } else {
      registrations.forEach((registration, index) => this.checkInstance(registration, things[index], place, request));
    }
  }

  private checkInstance(registration: Registration, thing: Thing, place: Place, request: Request): void {
    const { lifetime, providers } = registration;
    if (lifetime === 'alias')
      return this.checkKey(providers[0].deps[0], [thing], place, undefined, { consumer: request.consumer });
    if (lifetime === 'transient') return this.checkLayers(registration, providers.length - 1, thing, place, request);

    const homes = homesOf(registration, place);
    if (homes.some((each) => each.cache.get(registration) === thing)) return this.journal.count('cached instance');
    const home = (homes.length > 1 && homes.find((each) => each.real?.ownerOf(thing.object) === each.real)) || homes[0];
    if (!home || home.cache.has(registration) || lifetime === 'value') {
      const expected = home?.cache.get(registration)?.label ?? 'an error';
      return this.journal.fail(3, `${place.label} got ${thing.label} as ${registration.key}, not ${expected}`);
    }
    if (registration.in && home !== place) this.journal.count('instance of a named scope further out');
    home.cache.set(registration, thing);
    this.checkLayers(registration, providers.length - 1, thing, home, {});
  }

  /** Peels the wrappers off a new instance, and gives each layer its owner. */
  private checkLayers(registration: Registration, level: number, thing: Thing, owner: Place, request: Request): void {
    const provider = registration.providers[level];
    if (forwards(provider)) {
      if (level > 0) this.checkLayers(registration, level - 1, thing, owner, request);
      else this.checkKey(provider.deps[0], [thing], owner, request.args, { consumer: registeredName(registration, 0) });
      return;
    }
    if (thing.provider !== provider) {
      return this.journal.fail(3, `${owner.label} got ${thing.label} where ${provider.label} was due`);
    }
    if (thing.owner) {
      return this.journal.fail(3, `${owner.label} got ${thing.label}, which was made for ${thing.owner.label}`);
    }
    thing.owner = owner;
    thing.args = request.args;
    thing.consumer = request.consumer;
    thing.key = registeredName(registration, level);
    for (const receipt of thing.receipts) this.check(receipt, thing, owner);
    if (level > 0) this.checkLayers(registration, level - 1, thing.inner!, owner, request);
  }

  /** An alias is another name for the same instance, so it shares ids with its target. */
  private behindAliases(key: string, place: Place): string {
    const [found] = lookUp(this.graph, key, place.layer);
    return found?.lifetime === 'alias' ? this.behindAliases(found.providers[0].deps[0].key, place) : key;
  }

  private checkHandle(
    handle: Handle,
    dependency: Dependency,
    owner: Place,
    args: Supplies = new Map(),
    consumer?: string,
  ): void {
    const key = this.behindAliases(dependency.key, owner);
    const [id] = args.values();
    const peers = this.shares.filter(
      (share) =>
        handle.shared &&
        share.place.parent === owner.container &&
        share.key === key + dependency.args &&
        share.id === id,
    );
    let inside = peers.find((share) => share.value === handle.value)?.place;
    const fresh = !inside;
    inside ??= handle.shared
      ? new Place(`shared(${handle.value.label})`, 'shared', owner.container)
      : new Place(`owned(${handle.value.label})`, 'private', owner);
    handle.owner = owner;
    handle.inside = inside;
    inside.handles.push(handle);
    this.handles.push(handle);
    if (!fresh) return this.journal.count('second handle on a shared instance');

    inside.supplies = args;
    if (handle.shared) this.shares.push({ place: inside, key: key + dependency.args, id, value: handle.value });
    // A shared instance serves many, so it is built for nobody.
    this.checkKey(dependency, [handle.value], inside, undefined, handle.shared ? {} : { consumer });
    if (peers.length === 0) return;
    this.journal.count('shared instance built anew');
    if (!this.mayEnd(inside) && peers.some((share) => !this.mayEnd(share.place))) {
      this.journal.fail(3, `two live instances of ${key} are shared under ${id.label}`);
    }
  }
}

/** Some spellings put the provider under a key of its own, and make the registration's key an alias of that. */
function registeredName({ key, spelling, providers }: Registration, level: number): string {
  return level === 0 && (spelling === 'aliased' || spelling === 'decorated') ? `${providers[0].label} itself` : key;
}

/** Where a cached instance belongs. There is one answer, unless a handle on the way was transferred. */
function homesOf(registration: Registration, place: Place): Place[] {
  if (registration.in) return nearest(place, (each) => each.name === registration.in).filter((each) => !!each);
  if (registration.lifetime === 'scoped') return place.kind === 'container' ? [] : [place];
  return [place.container.lineage().reverse()[registration.layer]];
}

function nearest(from: Place, matches: (place: Place) => boolean): (Place | undefined)[] {
  const found: (Place | undefined)[] = [];
  const reached = new Set([from]);
  for (const place of reached) {
    if (matches(place)) found.push(place);
    else if (!place.parent) found.push(undefined);
    else for (const parent of [place.parent, ...place.formerParents]) reached.add(parent);
  }
  return found;
}
