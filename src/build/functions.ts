import { Phase } from '../ownership/entry';
import { Link } from '../ownership/link';
import type { Owner } from '../ownership/owner';
import { disposedError, State } from '../ownership/state';
import { subjectOf, type Step } from '../plan/step';
import type { Factory, Lazy } from '../registration/products';
import { NONE } from '../registration/registration';
import { loose, runtimeOf } from './instances';
import { resolveAsync } from './resolve-async';
import { currentTask, promised, type Task } from './task';

function openLink(owner: Owner, remembers: boolean): Link {
  const link = new Link(owner, remembers);
  loose.push(link);
  return link;
}

export function createLazy(step: Step, owner: Owner): Lazy<unknown> {
  const route = runtimeOf(owner).routeOf(step.deps[0]);
  const link = openLink(owner, true);
  const get = (): unknown => {
    if (link.memo === undefined) return route.resolve(owner, NONE, link);
    const { value, entry } = link.memo;
    if (owner.state === State.Closed) throw disposedError(owner, subjectOf(step));
    if (entry !== undefined && entry.phase !== Phase.Live) throw disposedError(entry.owner, entry.source);
    return value;
  };
  const join = async (): Promise<unknown> => {
    if (link.memo === undefined) {
      await promised((waiter) => (link.task as Task).join(currentTask(), waiter, 0));
      if (owner.state >= State.TearingDown) throw disposedError(owner, subjectOf(step));
    }
    return get();
  };
  // Not an async function: it would pass the value on some turns after the last check that the owner is open.
  get.async = (): Promise<unknown> =>
    link.memo === undefined && link.task === undefined ? resolveAsync(route, owner, NONE, link) : join();
  return get;
}

/** For `factory` and for `shared`. */
export function createFactory(step: Step, owner: Owner): Factory<unknown[], unknown> {
  const route = runtimeOf(owner).routeOf(step.deps[0]);
  const link = openLink(owner, false);
  // Extra arguments are dropped, so that `ids.map(make)` works.
  const fit = (args: unknown[]): readonly unknown[] => step.args.map((_, i) => args[i]);
  const make = (...args: unknown[]): unknown => route.resolve(owner, fit(args), link);
  make.async = (...args: unknown[]): Promise<unknown> => resolveAsync(route, owner, fit(args), link);
  return make;
}
