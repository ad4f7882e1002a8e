/** Takes a program's steps against a real container, and tells the oracle how each went. */
import type { Container, Outcome, Scope, TenureError } from 'tenure-di';
import { GRACE, TIMEOUT } from './clock';
import { nameUsed } from './disguises';
import { keyOf } from './keys';
import { Place } from './ledger';
import type { Journal, Thing } from './ledger';
import type { Delivery, Oracle } from './oracle';
import { describeDependency } from './program';
import type { Action, Disposer, Graph, ScopeName, Step } from './program';
import { realDependency } from './providers';
import type { Cast } from './providers';
import { createRoot, fillChild, registerLate } from './register';
import type { World } from './world';

/** Recent things are picked more often, so that steps build on each other. */
function choose<T>(items: T[], number: number): T | undefined {
  return items[Math.max(number % items.length, Math.floor(number / 29) % items.length)];
}

export class Steps implements Record<Action, (step: Step) => void> {
  readonly root = new Place('root', 'container');
  private readonly oracle: Oracle;
  private readonly journal: Journal;
  private readonly cast: Cast;
  private readonly foreign: { thing: Thing; cancel?: () => void }[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly world: World,
    jit: boolean,
  ) {
    this.oracle = world.oracle;
    this.journal = world.journal;
    this.cast = world.castFor(this.root);
    const onWarning = (warning: TenureError) => {
      if (warning.code === 'SUSPECT_REGISTRATION' && childMayBeWarned(graph)) {
        this.journal.count('warning about a child');
        return this.journal.note(`  warning ${warning.code} ${warning.path}`, 'warning');
      }
      // A build that `start` gave up waiting for has nobody else to tell, nor has an error that an unwrapped one hides.
      const late =
        this.oracle.timedOut || graph.unwrapsErrors
          ? [
              ...this.oracle.reasonsToFail(this.oracle.callerIn(this.root), 'direct'),
              'SCOPE_DISPOSED',
              'a wrapped error',
            ]
          : [];
      this.oracle.refused('onWarning', warning, ['DISPOSAL_FAILED', ...late]);
    };
    const container = createRoot({ jit, scopes: ['outer', 'inner'], onWarning }, graph, this.cast);
    this.journal.count(`origin ${graph.origin}`);
    if (graph.mocked) this.journal.count('mocked supplied key');
    for (const { kind } of graph.disguises) this.journal.count(`disguise ${kind}`);
    this.oracle.owners.bind(this.root, container);
  }

  /** Most things can be resolved only in a scope, so every program begins with two. */
  openFirstScopes(): void {
    const hasChild = this.graph.registrations.some(({ layer }) => layer === 1);
    const outer = this.openScope(hasChild ? this.openChild(this.root)! : this.root, 'outer', 0)!;
    this.openScope(outer, 'inner', 1);
  }

  /** Makes the late registrations that come before the step of this number. */
  registerWhatIsDue(number: number): void {
    for (const registration of this.graph.registrations) {
      if (registration.madeAt !== number || this.mayLackKeys) continue;
      try {
        registerLate(this.root.real as Container, registration, this.graph, this.cast);
      } catch (error) {
        this.journal.fail(7, `no plan has looked at ${registration.key}, but it was refused: ${error}`);
      }
    }
  }

  /** A root that tears down takes no more registrations, so the steps that would need them are left out. */
  private get mayLackKeys(): boolean {
    return this.graph.sealsByKey === true && this.root.real!.disposed;
  }

  resolve(step: Step): void {
    this.ask(step, 'direct');
  }

  resolveAsync(step: Step): void {
    this.ask(step, 'promised');
  }

  call(step: Step, delivery: Delivery = 'direct'): void {
    const callable = choose(this.oracle.owners.callables, step.subject);
    if (!callable) return this.ask(step, delivery);
    this.journal.note('call', 'step');
    void this.world.call(callable, step.variant % 3, delivery, false);
  }

  callAsync(step: Step): void {
    this.call(step, 'promised');
  }

  open(step: Step): void {
    const parent = this.placeOf(step);
    this.openScope(parent, nameUnder(parent, step.variant), step.subject);
  }

  withScope(step: Step): void {
    const parent = this.placeOf(step);
    const name = nameUnder(parent, step.variant);
    const label = `withScope in ${parent.label}`;
    let place: Place | undefined;
    let thrown: Error | undefined;
    const body = async (scope: Scope) => {
      place = this.enterScope(parent, scope, name, step.subject);
      this.ask(step, 'promised', place);
      await this.world.clock.wait(place.label);
      this.journal.note(`  the body of ${place.label} ends`);
      place.closeCalls++;
      if (step.variant % 5 === 4) throw (thrown = this.oracle.inject('withScope', this.oracle.enrol('body', false)));
    };
    this.journal.note(label, 'step');
    this.oracle.expect(
      label,
      name ? parent.real!.withScope(name, body) : parent.real!.withScope(body),
      () => this.oracle.closed(place!),
      (error) => {
        if (error === thrown) this.oracle.heard(error);
        else this.oracle.refused(label, error, ['DISPOSAL_FAILED', ...this.ifEnding(parent)]);
        if (place) this.oracle.closed(place);
      },
    );
  }

  createChild(step: Step): void {
    this.openChild(this.placeOf(step).container);
  }

  start(step: Step): void {
    if (this.mayLackKeys) return;
    const place = this.placeOf(step).container;
    const label = `start ${place.label}`;
    const options = step.variant % 4 === 3 ? { timeout: TIMEOUT } : undefined;
    this.journal.note(`${label} ${JSON.stringify(options ?? {})}`, 'step');
    // A start that fails disposes the container.
    place.closeCalls++;
    const started = () => {
      place.closeCalls--;
      this.journal.count('start');
      this.oracle.started(place);
    };
    this.oracle.expect<unknown>(label, (place.real as Container).start(options), started, (error) => {
      const codes = this.oracle.reasonsToFail(this.oracle.callerIn(place), 'promised');
      this.oracle.refused(label, error, [...codes, 'INVALID_GRAPH', ...(this.oracle.timedOut ? ['TIMEOUT'] : [])]);
    });
  }

  validate(step: Step): void {
    const place = this.placeOf(step).container;
    if (place.real!.disposed || this.mayLackKeys) return;
    const accepted = this.attempt(`validate ${place.label}`, ['INVALID_GRAPH'], () =>
      (place.real as Container).validate(),
    );
    this.oracle.validated(place, accepted);
  }

  close(step: Step): void {
    const options = { 1: { grace: GRACE }, 2: { grace: GRACE }, 3: { timeout: TIMEOUT } }[step.variant % 12];
    this.closePlace(this.placeOf(step), options);
  }

  closePlace(place: Place, options?: { grace?: number; timeout?: number }): void {
    this.journal.note(`close ${place.label} ${JSON.stringify(options ?? {})}`, 'step');
    this.journal.count(`close of a ${place.kind} place`);
    if (this.oracle.things.some(({ state }) => state === 'building')) this.journal.count('close during a build');
    if (this.oracle.leases.some(({ holdsUp }) => holdsUp.includes(place))) this.journal.count('close under a lease');
    place.closeCalls++;
    void this.world.watchClose(place.label, place.real!.dispose(options), () => this.oracle.closed(place));
  }

  closeSync(step: Step): void {
    const place = this.placeOf(step);
    place.closeCalls++;
    const codes = ['ASYNC_REQUIRED', 'DISPOSAL_FAILED'];
    if (this.attempt(`disposeSync ${place.label}`, codes, () => place.real!.disposeSync())) {
      this.journal.count('close without waiting');
      this.oracle.closed(place);
    } else if (!place.real!.disposed) place.closeCalls--;
  }

  closeHandle(step: Step): void {
    const handle = choose(this.oracle.owners.handles, step.subject);
    if (!handle) return;
    this.journal.note(`close the handle on ${handle.value.label}`, 'step');
    this.journal.count(handle.shared ? 'close of a shared handle' : 'close of an owned handle');
    void this.world.closeHandle(handle, () => handle.shared || this.oracle.closed(handle.inside!));
  }

  readHandle(step: Step): void {
    const handle = choose(this.oracle.owners.handles, step.subject);
    if (!handle) return;
    const codes = handle.dropped
      ? ['SCOPE_DISPOSED']
      : [...this.ifEnding(handle.inside!), ...this.ifEnding(handle.owner!)];
    this.attempt(`read the handle on ${handle.value.label}`, codes, () => {
      if (handle.real.value !== handle.value.object) this.journal.fail(3, 'the value of a handle changed');
      this.oracle.checkFit(this.oracle.callerIn(handle.owner!), handle.value, 'direct');
    });
  }

  adopt(step: Step): void {
    const thing = this.oracle.enrol('foreign', false);
    const disposers: Disposer[] = ['method', 'symbol', 'asyncSymbol', 'every', 'provider'];
    const disposer = disposers[step.subject % disposers.length];
    const disposal = disposalOf(step);
    this.world.equip(thing, disposer, disposal);
    this.foreign.push({ thing });
    this.adoptInto(
      this.placeOf(step),
      thing,
      disposer === 'provider' ? (_, outcome) => this.world.dispose(thing, disposal, outcome) : undefined,
    );
  }

  /** Adopts what was given up or refused before, or what has an owner, which must be refused. */
  adoptAgain(step: Step): void {
    const free = this.foreign.filter(({ cancel }) => !cancel).map(({ thing }) => thing);
    const owned = this.oracle.things.filter(({ owed, owner, provider }) => owed && owner && provider);
    const thing = choose(step.variant % 2 ? owned : free, step.subject);
    if (thing?.state === 'ready') this.adoptInto(this.placeOf(step), thing);
  }

  defer(step: Step): void {
    const place = this.placeOf(step);
    const thing = this.oracle.enrol('deferred', false);
    this.attempt(`defer ${thing.label} in ${place.label}`, this.ifEnding(place), () => {
      this.foreign.push({
        thing,
        cancel: place.real!.defer((outcome) => this.world.dispose(thing, disposalOf(step), outcome)),
      });
      Object.assign(thing, { owed: true, owner: place });
      this.journal.count('defer');
    });
  }

  /** Releases an adopted object, or cancels a deferred function. */
  giveUp(step: Step): void {
    const { thing, cancel } = choose(this.foreign, step.subject) ?? {};
    if (!thing?.owner || thing.state !== 'ready') return;
    const { owner } = thing;
    this.attempt(`give up ${thing.label}`, this.ifEnding(owner), () => {
      if (cancel) cancel();
      else owner.real!.release(thing.object);
      Object.assign(thing, { owed: false, owner: undefined });
      this.journal.count(cancel ? 'cancel' : 'release');
    });
  }

  transfer(step: Step): void {
    const { places, handles } = this.oracle.owners;
    const target = places[step.place % places.length];
    const handle = step.variant % 4 ? choose(handles, step.subject) : undefined;
    const thing = choose(
      this.foreign.filter(({ cancel }) => !cancel),
      step.subject,
    )?.thing;
    const source = handle ? handle.owner : thing?.owner;
    if (!source?.real || (!handle && thing!.state !== 'ready')) return;

    const codes = [...this.ifEnding(source), ...this.ifEnding(target)];
    if (handle) codes.push('OWNERSHIP_CONFLICT');
    if (handle && (handle.dropped || [source, handle.inside!].some((each) => this.oracle.owners.mayEnd(each))))
      codes.push('SCOPE_DISPOSED', 'INVALID_ARGUMENT');
    const what = handle ? `the handle on ${handle.value.label}` : thing!.label;
    this.attempt(`transfer ${what} from ${source.label} to ${target.label}`, codes, () => {
      source.real!.transfer(handle ? handle.real : thing!.object, target.real!);
      this.journal.count(handle ? 'transfer of a handle' : 'transfer of an adopted object');
      if (!handle) thing!.owner = target;
      else if (!handle.shared && target.lineage().includes(handle.inside!))
        this.journal.fail(1, `${what} now owns itself`);
      else this.oracle.moved(handle, target);
    });
  }

  retain(step: Step): void {
    const place = this.placeOf(step);
    this.attempt(`retain ${place.label}`, this.ifEnding(place), () => {
      this.oracle.leased(place, place.real!.retain());
      this.journal.count('lease');
    });
  }

  lock(step: Step): void {
    const watchable = this.oracle.things.filter(
      ({ owed, state, owner, provider }) => owed && state === 'ready' && owner?.real && provider,
    );
    const thing = choose(watchable, step.subject);
    if (!thing) return;
    const owner = thing.owner!;
    this.attempt(`lock ${thing.label}`, this.ifEnding(owner), () => {
      if (owner.real!.ownerOf(thing.object) !== owner.real)
        this.journal.fail(3, `${owner.label} disowns ${thing.label}`);
      const lease = owner.real!.observe(thing.object).lock();
      if (!lease) return;
      this.oracle.leased(owner, lease);
      this.journal.count('lock');
    });
  }

  releaseLease({ subject }: Pick<Step, 'subject'>): void {
    const { leases } = this.oracle;
    if (leases.length === 0) return;
    const [lease] = leases.splice(subject % leases.length, 1);
    this.attempt(`release a lease on ${lease.place.label}`, [], () => lease.real.release());
  }

  private ask(step: Step, delivery: Delivery, place = this.placeOf(step)): void {
    if (this.mayLackKeys) return;
    const { dependency } = step;
    const caller = this.oracle.callerIn(place);
    const got = (value: unknown) => this.oracle.resolved(caller, dependency, value, delivery);
    const refused = (error: unknown) => this.oracle.notResolved(caller, dependency, error, delivery);
    const method = delivery === 'direct' ? 'resolve' : 'resolveAsync';
    this.journal.note(`${caller.label}: ${place.label}.${method}(${describeDependency(dependency)})`, 'step');
    if (place.real!.disposed) this.journal.count('resolve during or after teardown');

    if (delivery === 'promised') {
      return this.oracle.expect(
        caller.label,
        place.real!.resolveAsync(realDependency(dependency, this.graph, this.cast)),
        got,
        refused,
      );
    }
    let value: unknown;
    try {
      value = place.real!.resolve(realDependency(dependency, this.graph, this.cast));
    } catch (error) {
      return refused(error);
    }
    got(value);
  }

  private openScope(parent: Place, name: ScopeName | undefined, variant: number): Place | undefined {
    let place: Place | undefined;
    this.attempt(`open a scope in ${parent.label}`, this.ifEnding(parent), () => {
      place = this.enterScope(parent, parent.real!.createScope(name), name, variant);
    });
    return place;
  }

  private enterScope(parent: Place, real: Scope, name: ScopeName | undefined, variant: number): Place {
    const { owners } = this.oracle;
    const place = owners.bind(new Place(`${name ?? 'scope'}${owners.places.length}`, 'scope', parent), real);
    place.name = name;
    const keys = [['A', 'B'], ['B'], [], ['A', 'B'], ['A']][variant % 5];
    for (const key of name === 'outer' && variant % 7 < 6 ? [...keys, 'C'] : keys) {
      const thing = this.world.borrowed(key);
      place.supplies.set(key, thing);
      real.supply(keyOf(nameUsed(this.graph, key, 'supply')), thing.object);
    }
    this.journal.note(`  ${place.label} supplies [${[...place.supplies.keys()]}]`);
    this.journal.count(`scope in a ${parent.kind} place`);
    return place;
  }

  /** Children of the root add the second layer of the graph. Their own children add nothing. */
  private openChild(parent: Place): Place | undefined {
    const { owners } = this.oracle;
    const place = new Place(`child${owners.places.length}`, 'container', parent);
    place.layer = 1;
    const opened = this.attempt(`create ${place.label} in ${parent.label}`, this.ifEnding(parent), () => {
      const child = (parent.real as Container).createChild();
      if (parent === this.root) fillChild(child, this.graph, this.world.castFor(place));
      owners.bind(place, child);
      this.journal.count('child container');
    });
    return opened ? place : undefined;
  }

  private adoptInto(place: Place, thing: Thing, disposer?: (object: object, outcome: Outcome) => unknown): void {
    const codes = [...this.ifEnding(place), ...(thing.owed ? ['OWNERSHIP_CONFLICT'] : [])];
    this.attempt(`adopt ${thing.label} in ${place.label}`, codes, () => {
      place.real!.adopt(thing.object, disposer);
      if (thing.owed) this.journal.fail(1, `${thing.label} has two owners`);
      Object.assign(thing, { owed: true, owner: place });
      this.journal.count('adopt');
    });
  }

  /** Mostly one that is open, since a closed one refuses nearly everything. */
  private placeOf(step: Step): Place {
    const { places } = this.oracle.owners;
    const open = step.place % 11 < 9 ? places.filter(({ real }) => !real!.disposed) : [];
    return choose(open.length > 0 ? open : places, step.place)!;
  }

  private ifEnding(place: Place): string[] {
    return this.oracle.owners.mayEnd(place) ? ['SCOPE_DISPOSED'] : [];
  }

  /** Whether `action` went through. It may be refused with one of `codes`. */
  private attempt(label: string, codes: string[], action: () => unknown): boolean {
    this.journal.note(label, 'step');
    try {
      action();
      return true;
    } catch (error) {
      this.oracle.refused(label, error, codes);
      return false;
    }
  }
}

/** Only a child that has a key of its parent's may be told that an override or a wrapper stops short. */
const childMayBeWarned = ({ registrations }: Graph): boolean =>
  registrations.some(({ key, layer }) => layer === 1 && registrations.some((each) => each.key === key && !each.layer));

const disposalOf = ({ variant }: Step) => ({ slow: variant % 2 === 1, fails: () => variant % 7 === 6 });

/** Named scopes nest in their declared order. */
function nameUnder(parent: Place, variant: number): ScopeName | undefined {
  const around = parent.lineage().map(({ name }) => name);
  if (variant % 3 === 0 || around.includes('inner')) return undefined;
  return around.includes('outer') || variant % 8 === 7 ? 'inner' : 'outer';
}
