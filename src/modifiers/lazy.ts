import type { Builder } from '../engine/builder';
import { resolveAsync } from '../engine/resolve-async';
import { routeOf } from '../engine/route';
import { currentTask, PromiseWaiter, type Task } from '../engine/task';
import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { isObject } from '../ownership/disposer';
import { Phase, type Entry } from '../ownership/entry';
import { taggedEntry } from '../ownership/entry-tag';
import { Link, type Memo } from '../ownership/link';
import type { Owner } from '../ownership/owner';
import { defineModifier } from '../plan/planner';
import { isDependency, modify, type Dependency, type Modifier, type Noting } from '../registration/dependencies';
import type { Keys, Untyped } from '../registration/keys';
import type { Lazy } from '../registration/products';
import { NONE } from '../registration/registration';

interface LazyFunction {
  <Name extends keyof Keys>(key: Name): Modifier<Lazy<Keys[Name]>, 'lazy', Name>;
  <T = Untyped, const K = unknown>(dependency: Noting<K, Dependency<T>>): Modifier<Lazy<T>, 'lazy', K>;
}

/** A function that resolves on its first call, from the holder's owner. It may break a cycle. */
export const lazy: LazyFunction = /* @__PURE__ */ defineModifier(
  'lazy',
  (planner, { target }) => planner.modifierStep('function', [planner.stepFor(target)], NONE, builder, 'lazy'),
  function lazy(dependency: unknown): never {
    return modify('lazy', dependency, isDependency(dependency));
  },
);

class LazyMemo implements Memo {
  hasValue = false;
  call: Task | undefined = undefined;
  private value: unknown = undefined;
  /** The value's entry, which tells when it has been disposed. */
  private entry: Entry | undefined = undefined;

  constructor(private readonly owner: Owner) {}

  setCall(call: Task | undefined): void {
    this.call = call;
  }

  remember(value: unknown): void {
    if (this.hasValue) return;
    this.hasValue = true;
    this.value = value;
    const entry = isObject(value) ? taggedEntry(value) : undefined;
    // An object with no disposer may carry the tag of an unrelated scope, whose provider only passed it on.
    if (entry?.phase === Phase.Live && this.owner.isWithin(entry.owner)) this.entry = entry;
  }

  valueOr(value: unknown): unknown {
    return this.hasValue ? this.value : value;
  }

  liveValue(): unknown {
    const { entry } = this;
    if (entry === undefined || entry.phase === Phase.Live) return this.value;
    const { owner, source } = entry;
    owner.assertOpen(source);
    const problem = `This lazy function remembers a ${nameOf(source.key)} that has been disposed.`;
    throw new TenureError('SCOPE_DISPOSED', problem, ADVICE && 'Use factory() to get a new one for each call.', {
      trail: [source],
    });
  }
}

const builder: Builder = {
  build(step, owner, _, parts): Lazy<unknown> {
    const route = routeOf(step.deps[0], owner);
    const memo = new LazyMemo(owner);
    const link = new Link(owner, memo);
    parts.push(link);

    const get = (): unknown => {
      if (!memo.hasValue) return route.resolve(owner, NONE, link);
      if (owner.isClosed) throw route.refusal(owner);
      return memo.liveValue();
    };
    const joinAndGet = async (): Promise<unknown> => {
      if (!memo.hasValue) {
        const waiter = new PromiseWaiter();
        memo.call!.join(currentTask(), waiter, 0);
        await waiter.done;
        if (owner.isTearingDown) throw route.refusal(owner);
      }
      return get();
    };
    // Not an async function: it would pass the value on some turns after the last check that the owner is open.
    get.async = (): Promise<unknown> =>
      memo.hasValue || memo.call !== undefined ? joinAndGet() : resolveAsync(route, owner, NONE, link);
    return get;
  },
};
