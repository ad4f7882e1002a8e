/**
 * Judges what users' code sees, as it happens:
 *
 * 1. What is owned is disposed exactly once by the time its owner has closed; what is borrowed, never.
 * 2. Nothing is disposed while something live depends on it.
 * 3. Nobody gets a disposed or half-built instance, or another scope's (see owners.ts).
 * 4. Every promise settles, no rejection goes unhandled, and every injected error reaches someone.
 * 5. `validate()` accepts a graph exactly when resolving it meets no wiring error (see probe.ts too).
 * 6. An alias or a do-nothing wrapper changes nothing (see law.ts).
 * 7. With `sealing: 'byKey'`, a late registration changes nothing (law.ts), or is refused for good reason (sealing.ts).
 *
 * Each excuse is marked "Exception".
 */
import { TenureError } from 'tenure-di';
import type { Outcome, Owned, Scope } from 'tenure-di';
import { nameOfKey } from './keys';
import { Thing } from './ledger';
import type { Callable, Handle, Journal, Lease, Place, Supplies, Use } from './ledger';
import { Owners } from './owners';
import { describeDependency, givesFunction } from './program';
import type { Dependency, Graph } from './program';
import { findFault, findFaultInLayer, keysOf, lookUp, WIRING_CODES } from './wiring';

class InjectedError extends Error {}

/** How something arrived: as an argument or a return value, or through a promise. */
export type Delivery = 'direct' | 'promised';

export class Oracle {
  readonly owners: Owners;
  readonly things: Thing[] = [];
  readonly leases: Lease[] = [];
  /** A `timeout` has run out, so the container has stopped waiting for something. */
  timedOut = false;
  /** A constructor, factory or `init` has called one of its functions, which may make a cycle at run time. */
  calledWhileBuilding = false;
  /** A constructor, factory or `init` has asked a `keyed` function for a name that it lacks. */
  askedForUnknownName = false;

  private readonly enrolled = new Map<string, number>();
  private readonly byObject = new Map<unknown, Thing>();
  private readonly unheard = new Set<InjectedError>();
  private readonly unsettled = new Set<{ label: string }>();

  constructor(
    private readonly graph: Graph,
    private readonly journal: Journal,
  ) {
    this.owners = new Owners(graph, journal);
  }

  enrol(name: string, owed: boolean, object: object = {}): Thing {
    // Each name has its own count, so that a label does not depend on what else was made in the meantime.
    const number = (this.enrolled.get(name) ?? 0) + 1;
    this.enrolled.set(name, number);
    const thing = new Thing(`${name}#${number}`, owed);
    thing.object = object;
    this.things.push(thing);
    this.byObject.set(object, thing);
    return thing;
  }

  callerIn(place: Place): Thing {
    return Object.assign(this.enrol('caller', false), { owner: place });
  }

  thingOf(object: unknown): Thing | undefined {
    return this.byObject.get(object);
  }

  // Property 3: what is handed out.

  /** `holder` was injected with `value`, or got it from `resolve`. */
  given(holder: Thing, dependency: Dependency, value: unknown, delivery: Delivery): void {
    const { form } = dependency;
    this.journal.count(`dependency ${form}`);
    if (givesFunction(dependency)) {
      const callable = { real: value as Callable['real'], dependency, holder };
      this.owners.receive(holder, { kind: 'function', dependency, callable });
    } else if (form === 'scope') {
      this.owners.receive(holder, { kind: 'scope', dependency, real: value as Scope });
    } else if (form === 'consumer') {
      const key = value === undefined ? undefined : (nameOfKey((value as { key: unknown }).key) ?? 'an unknown key');
      this.journal.note(`  ${holder.label} is built for ${key}`);
      this.owners.receive(holder, { kind: 'consumer', dependency, key });
    } else if (form === 'signal') {
      if (!(value instanceof AbortSignal)) this.journal.fail(3, `${holder.label} got no signal`);
    } else if (form === 'owned') {
      this.takeHandle(holder, dependency, value, delivery, false);
    } else {
      const values = form === 'all' ? (value as unknown[]) : form === 'optional' && value === undefined ? [] : [value];
      const things = values.flatMap((each) => this.take(holder, each, delivery, false) ?? []);
      this.owners.receive(holder, { kind: 'things', dependency, things });
    }
  }

  /** A call of a `lazy`, `factory`, `keyed` or `shared` function gave `value`. */
  returned(callable: Callable, args: Supplies, value: unknown, delivery: Delivery): void {
    const { holder, dependency } = callable;
    this.journal.count(`call of ${dependency.form}`);
    if (dependency.form === 'ownedFactory' || dependency.form === 'shared') {
      return this.takeHandle(holder, dependency, value, delivery, true, args);
    }
    const { remembered } = callable;
    if (remembered) {
      if (remembered.object !== value) this.journal.fail(3, `the lazy of ${holder.label} forgot ${remembered.label}`);
      else if (isGone(remembered, delivery)) this.journal.fail(3, `a lazy gave ${remembered.label}, which is gone`);
      return;
    }
    const thing = this.take(holder, value, delivery, true);
    if (!thing) return;
    if (dependency.form === 'lazy') callable.remembered = thing;
    this.owners.receive(holder, { kind: 'things', dependency, things: [thing], args });
  }

  /** Checks that `value` is fit to be handed out, and notes that `user` now depends on it. */
  take(user: Thing, value: unknown, delivery: Delivery, late: boolean, handle?: Handle): Thing | undefined {
    const used = this.byObject.get(value);
    if (!used) return void this.journal.fail(3, `${user.label} got ${typeof value}, which nobody made`);
    this.journal.note(`  ${user.label} gets ${handle ? 'a handle on ' : ''}${used.label}`);
    this.checkFit(user, used, delivery);
    this.link({ user, used, late, handle });
    return used;
  }

  link(use: Use): void {
    use.user.uses.push(use);
    use.used.usedBy.push(use);
  }

  checkFit(user: Thing, thing: Thing, delivery: Delivery): void {
    const receiver = user.label;
    if (isGone(thing, delivery) || thing.state === 'building' || thing.state === 'failed') {
      return this.journal.fail(3, `${receiver} got ${thing.label}, which is ${thing.state}`);
    }
    // Exception: after a timeout the rest go on, whoever still needs them.
    if (this.timedOut) return;
    const parts = new Set([thing]);
    for (const part of parts) {
      // Exception: in a cycle the late edge is ignored, so what the user gets late may be built on what has gone.
      if (isGone(part, delivery) && !this.ledToBy(thing).has(user)) {
        this.journal.fail(3, `${receiver} got ${thing.label}, whose ${part.label} is ${part.state}`);
      }
      for (const use of part.uses) if (!use.late && !use.handle) parts.add(use.used);
    }
  }

  private takeHandle(
    holder: Thing,
    dependency: Dependency,
    value: unknown,
    delivery: Delivery,
    late: boolean,
    args?: Supplies,
  ): void {
    const real = value as Owned<unknown>;
    let object: unknown;
    try {
      object = real.value;
    } catch {
      // Exceptions: an instance may end its own handle, and an owner may close while a fulfilled promise is in the post.
      const overtaken = delivery === 'promised' && (!holder.owner || this.owners.mayEnd(holder.owner));
      if (overtaken || this.timedOut || this.owners.anyPrivateScopeWasClosed()) return;
      return this.journal.fail(3, `${holder.label} got a closed handle from ${describeDependency(dependency)}`);
    }
    const shared = dependency.form === 'shared';
    const issuedAt = this.things.length;
    const handle: Handle = { real, value: this.byObject.get(object)!, shared, issuedAt, dropped: false, moved: false };
    if (this.take(holder, object, 'direct', late, handle)) {
      this.owners.receive(holder, { kind: 'handle', dependency, handle, args });
    }
  }

  // Properties 1 and 2: what is disposed, and when.

  disposalBegins(thing: Thing, outcome?: Outcome): void {
    const { label, state, owner } = thing;
    this.journal.note(`  dispose ${label}${outcome ? `, told ${outcome.status}` : ''}`, 'disposal');
    if (!thing.owed) return this.journal.fail(1, `${label} is borrowed, but was disposed`);
    if (isGone(thing, 'direct')) return this.journal.fail(1, `${label} was disposed twice`);
    // Exception: what is built after a timeout is disposed at once, without its init.
    if (state === 'building' && (thing.initBegan || !this.timedOut)) {
      this.journal.fail(2, `${label} was disposed before its init ended`);
    }
    thing.state = 'disposing';
    void Promise.resolve().then(() => (thing.goneForPromises = true));
    this.journal.count('disposal');

    if (owner && !this.owners.mayEnd(owner)) this.journal.fail(2, `${label} was disposed, but ${owner.label} is open`);
    // Exception: after a timeout the rest go on, whoever still needs them.
    if (this.timedOut) return;
    const lease = owner && this.leases.find((each) => each.holdsUp.includes(owner));
    if (lease) this.journal.fail(2, `${label} was disposed in spite of a lease on ${lease.place.label}`);
    const user = this.liveUserOf(thing);
    if (user) this.journal.fail(2, `${label} was disposed while ${user.label}, which is ${user.state}, depends on it`);
  }

  /** Looks through whatever has no disposer of its own, for those who use it. */
  private liveUserOf(thing: Thing): Thing | undefined {
    const reached = new Set([thing]);
    for (const used of reached) {
      for (const use of used.usedBy) {
        const { user } = use;
        if (reached.has(user) || !this.binds(use)) continue;
        if (user.state === 'building' || user.owed) return user;
        if (user.state === 'ready') reached.add(user);
      }
    }
    return undefined;
  }

  private binds({ user, used, late, handle }: Use): boolean {
    // Exceptions: a handle may be disposed or given away by its holder, or ended from within.
    if (handle && (handle.dropped || handle.moved || this.owners.wasClosed(handle.inside))) return false;
    if (user.state === 'disposed') {
      if (late) this.journal.count('holder disposed before what it got late');
      return false;
    }
    // Exception: in a cycle, the late edge is ignored.
    if (late ? this.ledToBy(used, handle).has(user) : this.joinedAHandleOf(used, user)) {
      this.journal.count('late edge in a cycle');
      return false;
    }
    return true;
  }

  /** A handle leads to all that its scope owns, and an unanswered call to all that it may have got. */
  private ledToBy(start: Thing, through?: Handle): Set<Thing> {
    const behind = (handle?: Handle) => (handle ? this.things.filter((each) => this.mayBeBehind(handle, each)) : []);
    const reached = new Set([start, ...behind(through)]);
    for (const thing of reached) {
      for (const { used, handle } of thing.uses) {
        reached.add(used);
        for (const each of behind(handle)) reached.add(each);
      }
      for (const { from, to } of thing.openCalls)
        for (const each of this.things.slice(to ? from : 0, to)) reached.add(each);
    }
    return reached;
  }

  /**
   * A private scope closes as one, with its handle. So when `user` comes into it after the handle was handed out, all
   * that it uses outside is a late edge of that handle, which makes a cycle if `used` leads to the handle.
   */
  private joinedAHandleOf(used: Thing, user: Thing): boolean {
    const wasMoved = user.owner?.lineage().some(({ formerParents }) => formerParents.length > 0);
    const cameLate = (handle: Handle) =>
      this.mayBeBehind(handle, user) &&
      !(handle.inside && used.owner?.lineage().includes(handle.inside)) &&
      (wasMoved || this.things.indexOf(user) >= handle.issuedAt);
    return [...this.ledToBy(used)].some(({ uses }) => uses.some(({ handle }) => handle && cameLate(handle)));
  }

  private mayBeBehind({ inside, issuedAt }: Handle, thing: Thing): boolean {
    if (thing.owner) return thing.owner.lineage().includes(inside!);
    return this.things.indexOf(thing) >= issuedAt;
  }

  /** The `dispose` of `place` has settled. */
  closed(place: Place): void {
    // Exception: what overran a timeout is disposed when it can be.
    if (this.timedOut) return;
    const within = (thing: Thing) => !place.parent || thing.owner?.lineage().includes(place);
    const left = this.things.find((thing) => thing.owed && thing.state !== 'disposed' && within(thing));
    if (left) this.journal.fail(1, `${place.label} has closed, but ${left.label} is ${left.state}`);
  }

  /** Nothing is under way, so whatever was made for a failed build has been rolled back. */
  atRest(): void {
    if (this.leases.length > 0) return;
    const held = reachableFrom(this.things.filter((thing) => !thing.needsHolder));
    const orphan = this.things.find((thing) => thing.owed && thing.state !== 'disposed' && !held.has(thing));
    if (orphan) this.journal.fail(1, `${orphan.label} was made for a build that failed, and not rolled back`);
  }

  leased(place: Place, real: Lease['real']): void {
    this.leases.push({ real, place, holdsUp: stillOpenAround(place) });
  }

  moved(handle: Handle, target: Place): void {
    this.owners.move(handle, target);
    this.link({ user: this.callerIn(target), used: handle.value, late: true, handle });
    for (const lease of this.leases) {
      if (lease.place.lineage().includes(handle.inside!)) lease.holdsUp = stillOpenAround(lease.place);
    }
  }

  // Property 4: promises and errors.

  inject(where: string, thing: Thing): Error {
    const error = new InjectedError(`${where} of ${thing.label} failed`);
    this.journal.note(`  ${error.message}`);
    this.journal.count(`failure in ${where}`);
    this.unheard.add(error);
    return error;
  }

  /** `error` has reached someone, with all that it carries. */
  heard(error: unknown): void {
    if (error instanceof InjectedError) return void this.unheard.delete(error);
    if (!(error instanceof TenureError)) return this.journal.fail(4, `an error that nobody injected: ${error}`);
    if (error.cause !== undefined) this.heard(error.cause);
    for (const each of error.errors ?? []) this.heard(each);
  }

  /** A call threw or rejected. Only `codes` make sense for it. */
  refused(label: string, error: unknown, codes: string[]): void {
    const code = this.codeOf(error);
    this.journal.note(`  ${label}: ${code}`);
    this.journal.count(`error ${code}`);
    this.heard(error);
    if (!codes.includes(code)) this.journal.fail(4, `${label} failed for no good reason: ${code} ${error}`);
  }

  /** With `wrapErrors: false`, what a provider threw stands for the error that would have wrapped it. */
  private codeOf(error: unknown): string {
    if (!this.graph.unwrapsErrors) return error instanceof TenureError ? error.code : String(error);
    if (error instanceof InjectedError) this.journal.count('unwrapped error');
    if (!(error instanceof TenureError)) return error instanceof InjectedError ? 'CONSTRUCTION_FAILED' : String(error);
    return error.code === 'CONSTRUCTION_FAILED' ? 'a wrapped error' : error.code;
  }

  /** Watches a promise of the container's. The callbacks are its first, so they run as soon as it settles. */
  expect<T>(label: string, promise: Promise<T>, fulfilled: (value: T) => void, rejected: (error: unknown) => void) {
    const entry = { label };
    this.unsettled.add(entry);
    const settling =
      <V>(callback: (value: V) => void) =>
      (value: V) => {
        this.unsettled.delete(entry);
        callback(value);
      };
    void promise.then(settling(fulfilled), settling(rejected));
  }

  /** The container was told to close, every lease is released, and nothing is left to run. */
  finished(): void {
    for (const { label } of this.unsettled) this.journal.fail(4, `${label} never settled`);
    for (const thing of this.things) {
      if (thing.owed && thing.state !== 'disposed') this.journal.fail(1, `${thing.label} was left ${thing.state}`);
    }
    for (const error of this.unheard) this.journal.fail(4, `nobody heard that ${error.message}`);
  }

  // Property 5: wiring.

  /** Why a build for `holder` may fail, when its wiring is sound. */
  reasonsToFail(holder: Thing, delivery: Delivery): string[] {
    const codes = ['CONSTRUCTION_FAILED', 'SCOPE_REQUIRED', 'NOT_SUPPLIED'];
    if (delivery === 'direct' || this.calledWhileBuilding) codes.push('ASYNC_REQUIRED');
    if (this.calledWhileBuilding) codes.push('CIRCULAR_DEPENDENCY');
    if (this.askedForUnknownName) codes.push('NOT_REGISTERED');
    if (!holder.owner || this.owners.mayEnd(holder.owner) || this.owners.anyPrivateScopeWasClosed()) {
      codes.push('SCOPE_DISPOSED');
    }
    return codes;
  }

  resolved(caller: Thing, dependency: Dependency, value: unknown, delivery: Delivery): void {
    const fault = findFault(this.graph, caller.owner!.layer, [dependency]);
    if (fault) this.journal.fail(5, `${describeDependency(dependency)} resolved in spite of a fault: ${fault.kind}`);
    else this.given(caller, dependency, value, delivery);
  }

  notResolved(caller: Thing, dependency: Dependency, error: unknown, delivery: Delivery): void {
    const codes = this.reasonsToFail(caller, delivery);
    const { code } = error as TenureError;
    if (WIRING_CODES.includes(code) && !codes.includes(code)) {
      if (findFault(this.graph, caller.owner!.layer, [dependency])) codes.push(code);
      else this.journal.fail(5, `${describeDependency(dependency)} is sound, but was refused: ${error}`);
    }
    this.refused(caller.label, error, codes);
  }

  /** `start` has succeeded, so the graph is sound and every eager singleton has been built. */
  started(container: Place): void {
    this.validated(container, true);
    const visible = keysOf(this.graph, container.layer).flatMap((key) => lookUp(this.graph, key, container.layer));
    for (const { key, eager, providers } of visible) {
      if (eager && !this.enrolled.has(providers[0].label)) this.journal.fail(5, `start() did not build ${key}`);
    }
  }

  validated(container: Place, accepted: boolean): void {
    const fault = findFaultInLayer(this.graph, container.layer);
    if (accepted === !fault) return;
    this.journal.fail(5, fault ? `validate() missed a fault: ${fault.kind}` : 'validate() refused a sound graph');
  }
}

/** A promise that was fulfilled before a disposal began cannot be taken back. */
const isGone = ({ state, goneForPromises }: Thing, delivery: Delivery) =>
  delivery === 'promised' ? goneForPromises : state === 'disposing' || state === 'disposed';

const stillOpenAround = (place: Place) => place.lineage().filter((each) => each.real?.disposed === false);

function reachableFrom(roots: Thing[]): Set<Thing> {
  const reached = new Set(roots);
  for (const thing of reached) for (const { used } of thing.uses) reached.add(used);
  return reached;
}
