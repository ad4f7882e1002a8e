/** The users' code of a program: constructors, factories, `init` and disposers that tell the oracle what they see. */
import type { Outcome, Scope, TenureError } from 'tenure-di';
import type { Clock } from './clock';
import { memberNameOf } from './keys';
import type { Callable, Handle, Journal, Place, Supplies, Thing } from './ledger';
import type { Delivery, Oracle } from './oracle';
import { describeDependency, forwards, isDeclared } from './program';
import type { Disposer, Provider, Registration } from './program';
import type { Cast } from './providers';

/** Instances stop calling their functions beyond this, or a factory that calls itself would never end. */
const MOST_INNER_CALLS = 6;

export interface Disposal {
  slow: boolean;
  fails: () => boolean;
  /** What the disposer does before its first `await`. It waits for the result, if it is slow. */
  first?: () => unknown;
}

export class World {
  private readonly ids: Thing[];
  private innerCalls = 0;

  constructor(
    readonly oracle: Oracle,
    readonly clock: Clock,
    readonly journal: Journal,
  ) {
    this.ids = [this.borrowed('id'), this.borrowed('id')];
  }

  castFor(container: Place): Cast {
    return {
      provider: (provider, registration) =>
        forwards(provider) ? this.forwarder(provider, registration) : this.maker(provider, registration),
      value: (provider, registration) => this.value(provider, registration, container),
      mock: () => (this.oracle.owners.mock = this.borrowed('mock')).object,
      fail: (problem) => this.journal.fail(3, problem),
    };
  }

  /** Something with a disposer that the container must never call. */
  borrowed(name: string): Thing {
    const thing = this.oracle.enrol(name, false);
    this.equip(thing, 'method', { slow: false, fails: () => false });
    return thing;
  }

  equip(thing: Thing, disposer: Disposer, disposal: Disposal): void {
    const object: any = thing.object;
    const dispose = () => this.dispose(thing, disposal);
    // A provider's disposer comes first, so a call of the method beside it counts as a second disposal.
    if (disposer !== 'none' && disposer !== 'symbol' && disposer !== 'asyncSymbol') object.dispose = dispose;
    if (disposer === 'asyncSymbol' || disposer === 'every') {
      object[Symbol.asyncDispose] = () => this.dispose(thing, { ...disposal, slow: true });
    }
    if (disposer === 'symbol' || disposer === 'every') {
      object[Symbol.dispose] = () => this.dispose(thing, { ...disposal, slow: false });
    }
  }

  dispose(thing: Thing, { slow, fails, first }: Disposal, outcome?: Outcome): unknown {
    this.oracle.disposalBegins(thing, outcome);
    const started = first?.();
    const finish = () => {
      thing.state = 'disposed';
      if (slow) this.journal.note(`  disposed ${thing.label}`);
      if (fails()) throw this.oracle.inject('disposer', thing);
    };
    if (!slow) return finish();
    const wait = () => this.clock.wait(thing.label);
    return (started instanceof Promise ? started.then(wait) : wait()).then(finish);
  }

  /** Calls a `lazy`, `factory`, `keyed` or `shared` function. An error is thrown on only if `passOn` says so. */
  call(callable: Callable, variant: number, delivery: Delivery, passOn: boolean): Promise<unknown> | undefined {
    const { oracle } = this;
    const { dependency, holder, real } = callable;
    const label = `${holder.label} calls ${describeDependency(dependency)}${delivery === 'promised' ? '.async' : ''}`;
    const argument = (key: string) => (dependency.form === 'shared' ? this.ids[variant % 2] : this.borrowed(key));
    const args: Supplies = new Map(dependency.args.map((key) => [key, argument(key)]));
    const isKeyed = dependency.form === 'keyed';
    const values = isKeyed ? [memberNameOf(dependency.key)] : [...args.values()].map((thing) => thing.object);
    const isUnknown = isKeyed && !real.has!(values[0]);
    if (isUnknown) this.journal.count('call of keyed with an unknown name');
    if (isUnknown && passOn) oracle.askedForUnknownName = true;
    const building = oracle.things.findIndex(({ state }) => state === 'building');
    const call: { from: number; to?: number } = { from: building < 0 ? oracle.things.length : building };
    holder.openCalls.add(call);
    const answered = (value: unknown) => {
      holder.openCalls.delete(call);
      oracle.returned(callable, args, value, delivery);
    };
    const refused = (error: unknown) => {
      if ((error as TenureError).code === 'SCOPE_DISPOSED') call.to = oracle.things.length;
      else holder.openCalls.delete(call);
      if (!passOn)
        oracle.refused(label, error, isUnknown ? ['NOT_REGISTERED'] : oracle.reasonsToFail(holder, delivery));
    };
    this.journal.note(`  ${label}(${[...args.values()].map((thing) => thing.label)})`);

    if (delivery === 'promised') {
      const promise = real.async(...values);
      oracle.expect(label, promise, answered, refused);
      return promise;
    }
    let value: unknown;
    try {
      value = real(...values);
    } catch (error) {
      refused(error);
      if (passOn) throw error;
      return undefined;
    }
    return void answered(value);
  }

  /** The promise never rejects: the oracle has heard the error. */
  closeHandle(handle: Handle, closed: () => void = ignore): Promise<void> {
    handle.dropped = true;
    return this.watchClose(`the handle on ${handle.value.label}`, handle.real.dispose(), closed);
  }

  watchClose(what: string, promise: Promise<void>, closed: () => void): Promise<void> {
    const label = `closing ${what}`;
    const fulfilled = () => {
      this.journal.note(`  ${label}: done`);
      closed();
    };
    this.oracle.expect(label, promise, fulfilled, (error) => {
      this.oracle.refused(label, error, ['DISPOSAL_FAILED']);
      closed();
    });
    return promise.catch(ignore);
  }

  private value(provider: Provider, registration: Registration, container: Place) {
    const { disposer } = provider;
    const thing = this.oracle.enrol(provider.label, isOwed(provider));
    thing.owner = container;
    container.cache.set(registration, thing);
    const disposal = { slow: provider.slowDisposer, fails: failing(provider.fails.dispose) };
    this.equip(thing, disposer, disposal);
    this.journal.count(thing.owed ? 'owned value' : 'borrowed value');
    if (!thing.owed) return { value: thing.object };
    return {
      value: thing.object,
      dispose: disposer === 'provider' ? (_: object, outcome: Outcome) => this.dispose(thing, disposal, outcome) : true,
    };
  }

  private maker(provider: Provider, registration: Registration): object {
    const { oracle, clock, journal } = this;
    const { kind, initSync, init, disposer } = provider;
    const level = registration.providers.indexOf(provider);
    const buildFails = failing(provider.fails.build);
    const initSyncFails = failing(provider.fails.initSync);
    const initFails = failing(provider.fails.init);
    const disposeFails = failing(provider.fails.dispose);
    const disposalOf = (thing: Thing): Disposal => ({
      slow: provider.slowDisposer,
      fails: disposeFails,
      first: () => this.whileDisposing(thing),
    });

    const begin = (object: object, args: unknown[]) => {
      const thing = oracle.enrol(provider.label, false, object);
      thing.provider = provider;
      thing.state = 'building';
      thing.needsHolder = registration.lifetime === 'transient';
      journal.note(`  build ${thing.label}`, 'construction');
      journal.count(level ? 'build of a wrapper' : `build of a ${registration.lifetime}`);
      journal.count(`build by ${kind}`);
      if (registration.spelling) journal.count(`build spelt as ${registration.spelling}`);
      if (provider.depsAs === 'object') journal.count('build with an object of deps');
      if (isDeclared(provider, registration)) journal.count('build with declared deps');
      if (registration.madeAt) journal.count('build of a late registration');
      if (registration.layer) journal.count('build in a child container');
      if (level) thing.inner = oracle.take(thing, args.shift(), 'direct', false);
      provider.deps.forEach((dependency, index) => oracle.given(thing, dependency, args[index], 'direct'));
      return thing;
    };
    const finish = (thing: Thing) => {
      if (buildFails()) throw oracle.inject(kind === 'class' ? 'constructor' : kind, thing);
      thing.owed = isOwed(provider);
      this.equip(thing, disposer, disposalOf(thing));
      if (!init && !initSync) thing.state = 'ready';
      if (kind === 'asyncFactory') journal.note(`  built ${thing.label}`);
      return thing.object;
    };
    const abandon = (thing: Thing, error: unknown): never => {
      thing.state = 'failed';
      for (const each of [thing, ...thing.adopted]) each.needsHolder = true;
      throw error;
    };
    const meddle = (thing: Thing, canWait: boolean) =>
      init === 'async' ? undefined : this.whileBuilding(thing, canWait);
    const build = (object: object, args: unknown[]) => {
      const thing = begin(object, args);
      try {
        void meddle(thing, false);
        return finish(thing);
      } catch (error) {
        return abandon(thing, error);
      }
    };

    const fields: Record<string, unknown> = {};
    if (kind === 'class') {
      fields.useClass = class {
        constructor(...args: unknown[]) {
          build(this, args);
        }
      };
    } else if (kind === 'factory') {
      fields.useFactory = (...args: unknown[]) => build({}, args);
    } else {
      fields.useAsyncFactory = async (...args: unknown[]) => {
        const thing = begin({}, args);
        try {
          await meddle(thing, true);
          await clock.wait(thing.label);
          return finish(thing);
        } catch (error) {
          return abandon(thing, error);
        }
      };
    }

    if (initSync) {
      fields.initSync = (object: object) => {
        const thing = oracle.thingOf(object)!;
        if (thing.state !== 'building' || thing.initBegan) journal.fail(3, `the initSync of ${thing.label} came late`);
        journal.note(`  initSync of ${thing.label}`);
        journal.count('initSync');
        if (initSyncFails()) abandon(thing, oracle.inject('initSync', thing));
        if (!init) thing.state = 'ready';
      };
    }

    const finishInit = (thing: Thing) => {
      if (initFails()) abandon(thing, oracle.inject('init', thing));
      journal.note(`  initialised ${thing.label}`);
      thing.state = 'ready';
    };
    const beginInit = (object: object) => Object.assign(oracle.thingOf(object)!, { initBegan: true });
    if (init === 'sync') fields.init = (object: object) => finishInit(beginInit(object));
    if (init === 'async') {
      fields.init = async (object: object) => {
        const thing = beginInit(object);
        try {
          await this.whileBuilding(thing, true);
        } catch (error) {
          abandon(thing, error);
        }
        await clock.wait(thing.label);
        finishInit(thing);
      };
    }

    if (disposer === 'borrowed') fields.dispose = false;
    if (disposer === 'provider') {
      fields.dispose = (object: object, outcome: Outcome) => {
        const thing = oracle.thingOf(object)!;
        return this.dispose(thing, disposalOf(thing), outcome);
      };
    }
    return fields;
  }

  /** Returns what already has an owner. Each build is a thing apart, which stands for the provider's own `dispose`. */
  private forwarder(provider: Provider, registration: Registration): object {
    const { oracle } = this;
    const buildFails = failing(provider.fails.build);
    const disposal = { slow: provider.slowDisposer, fails: failing(provider.fails.dispose) };
    const builds: Thing[] = [];

    const begin = (object: unknown) => {
      const thing = oracle.enrol(provider.label, false);
      thing.state = 'building';
      thing.inner = oracle.take(thing, object, 'direct', false);
      builds.push(thing);
      this.journal.note(`  forward ${thing.label}`, 'construction');
      this.journal.count('build that forwards');
      return thing;
    };
    const finish = (thing: Thing) => {
      const fails = buildFails();
      thing.state = fails ? 'failed' : 'ready';
      thing.owed = !fails && provider.disposer === 'provider';
      thing.needsHolder = fails || (!thing.owed && registration.lifetime === 'transient');
      if (fails) throw oracle.inject('factory', thing);
      return thing.inner?.object;
    };
    const dispose = (object: unknown, outcome: Outcome) => {
      const candidates = builds.filter((thing) => thing.owed && thing.inner?.object === object);
      const thing = candidates.find(({ state }) => state === 'ready') ?? candidates[0];
      if (thing) return this.dispose(thing, disposal, outcome);
      return this.journal.fail(1, `the disposer of ${provider.label} ran for something that it never returned`);
    };
    const useFactory = (object: unknown) => finish(begin(object));
    const useAsyncFactory = async (object: unknown) => {
      const thing = begin(object);
      await this.clock.wait(thing.label);
      return finish(thing);
    };
    const useClass = class {
      constructor(object: unknown) {
        return useFactory(object)!;
      }
    };
    return {
      ...(provider.kind === 'forward'
        ? { useFactory }
        : provider.kind === 'asyncForward'
          ? { useAsyncFactory }
          : { useClass }),
      ...(provider.disposer === 'provider' && { dispose }),
    };
  }

  private whileBuilding(thing: Thing, canWait: boolean): Promise<unknown> | undefined {
    const habit = thing.provider!.whileBuilding;
    if (habit === 'closeScope') return void this.closeOwnScope(thing);
    if (habit === 'adopt') return void this.adoptFor(thing);
    const callable = habit && this.nextInnerCall(thing);
    if (!callable) return undefined;
    this.oracle.calledWhileBuilding = true;
    this.journal.count('call while building');
    if (habit !== 'callAsync') return this.call(callable, 0, 'direct', habit === 'call');
    if (canWait) return this.call(callable, 0, 'promised', true);
    // Nobody waits for this call, so what it makes is no part of this build, and is kept even if the build fails.
    const keep = (value: unknown) => {
      const keeper = this.oracle.enrol('keeper', false);
      const use = thing.uses.find(({ used, handle }) => used.object === value || handle?.real === value);
      if (use) this.oracle.link({ ...use, user: keeper });
    };
    return void this.call(callable, 0, 'promised', false)!.then(keep, ignore);
  }

  private whileDisposing(thing: Thing): unknown {
    const habit = thing.provider!.whileDisposing;
    if (habit === 'closeScope') return this.closeOwnScope(thing);
    if (habit === 'closeHandles') {
      const handles = thing.uses.flatMap(({ handle }) => (handle && !handle.moved ? [handle] : []));
      if (handles.length > 0) this.journal.count('disposer that closes its handles');
      return Promise.all(handles.map((handle) => this.closeHandle(handle)));
    }
    const callable = habit && this.nextInnerCall(thing);
    if (!callable) return undefined;
    this.journal.count('call while disposing');
    // What a disposer makes is not part of the build that is being rolled back.
    const before = thing.uses.length;
    void this.call(callable, 0, 'direct', false);
    for (const use of thing.uses.slice(before)) this.oracle.link({ ...use, user: this.oracle.enrol('keeper', false) });
    return undefined;
  }

  private nextInnerCall(thing: Thing): Callable | undefined {
    const callables = thing.receipts.flatMap((receipt) => (receipt.kind === 'function' ? [receipt.callable] : []));
    if (callables.length === 0 || this.innerCalls === MOST_INNER_CALLS) return undefined;
    return callables[this.innerCalls++ % callables.length];
  }

  private closeOwnScope(thing: Thing): Promise<void> {
    const scope = scopeOf(thing);
    this.journal.note(`  ${thing.label} closes its Scope`);
    this.journal.count(`own scope closed while ${thing.state}`);
    this.oracle.owners.closeFromWithin(scope);
    return this.watchClose(`the Scope of ${thing.label}`, scope.dispose(), ignore);
  }

  private adoptFor(user: Thing): void {
    const used = this.borrowed('adopted');
    try {
      scopeOf(user).adopt(used.object);
    } catch (error) {
      return this.oracle.refused(`${user.label} adopts`, error, ['SCOPE_DISPOSED']);
    }
    used.owed = true;
    user.adopted.push(used);
    this.journal.note(`  ${user.label} adopts ${used.label}`);
    // It is no declared dependency, so only the order of completion protects it, and that needs a place in the order.
    if (isOwed(user.provider!)) this.oracle.link({ user, used, late: false });
  }
}

const ignore = () => {};

const isOwed = ({ disposer }: Provider) => disposer !== 'none' && disposer !== 'borrowed';

const scopeOf = (thing: Thing): Scope => thing.receipts.find((receipt) => receipt.kind === 'scope')!.real;

/** Says, call by call, whether to fail. */
function failing(pattern: number): () => boolean {
  let calls = 0;
  return () => ((pattern >> (calls++ % 3)) & 1) === 1;
}
