import { extrasOf, Phase, type Part } from '../ownership/entry';
import { issueHandle, openPrivate } from '../ownership/handle';
import { captureOrigin } from '../ownership/host';
import type { Owner } from '../ownership/owner';
import { subjectOf, type Step } from '../plan/step';
import { NONE } from '../registration/registration';
import { cycleError } from './failures';
import { assertOpen, loose, record, runtimeOf, type Args } from './instances';

/** Opens the private scope of an `owned` step, with the arguments supplied to it. */
export function openOwned(step: Step, parent: Owner, args: Args, isShared = false): Owner {
  const target = step.deps[0];
  assertOpen(target, parent);
  const scope = openPrivate(parent, { key: target.key, lifetime: isShared ? 'shared' : 'owned' }, step, isShared);
  step.args.forEach((key, i) => scope.supply(key, args[i]));
  return scope;
}

export function findShare(step: Step, owner: Owner, [id]: Args): Owner | undefined {
  const scope = runtimeOf(owner).sharesOf(step).get(id);
  return scope?.closing || scope?.privacy!.root.phase === Phase.Ended ? undefined : scope;
}

export function openShare(step: Step, owner: Owner, args: Args): Owner {
  const runtime = runtimeOf(owner);
  const shares = runtime.sharesOf(step);
  const [id] = args;
  const scope = openOwned(step.deps[0], runtime.owner, args, true);
  shares.set(id, scope);
  scope.whenClosed(() => shares.get(id) === scope && shares.delete(id));
  return scope;
}

/** Gives a private scope what was built in it. Its anchor becomes its parent's newest: it is complete only now. */
export function complete(scope: Owner, value: unknown, parts: Part[], mark: number): void {
  const { root, anchor } = scope.privacy!;
  assertOpen(targetOf(scope), scope);
  record(root, value, parts, mark);
  anchor.owner.unlink(anchor);
  anchor.owner.own(anchor);
}

/** Leaves a private scope whose build failed to the rollback. Closing it disposes what is inside. */
export function abandon(scope: Owner, parts: Part[], mark: number): void {
  const { root, anchor } = scope.privacy!;
  root.phase = Phase.Ended;
  for (const part of parts.splice(mark)) if (part.owner !== scope) parts.push(part);
  parts.push(anchor);
}

export function handOut(scope: Owner, owner: Owner, parts: Part[], origin = scope.origin): unknown {
  const entry = issueHandle(scope, owner);
  extrasOf(entry).origin = origin;
  parts.push(entry);
  return entry.value;
}

export function buildHandle(step: Step, owner: Owner, args: Args): unknown {
  const isShared = step.op === 'share';
  if (isShared) assertOpen(subjectOf(step), owner);
  let scope = isShared ? findShare(step, owner, args) : undefined;
  if (scope === undefined) {
    scope = isShared ? openShare(step, owner, args) : openOwned(step, owner, args);
    const mark = loose.length;
    scope.running++;
    try {
      complete(scope, runtimeOf(scope).routeOf(targetOf(scope)).engine()(scope, NONE), loose, mark);
    } catch (error) {
      abandon(scope, loose, mark);
      throw error;
    } finally {
      scope.running--;
    }
  } else if (scope.privacy!.root.phase !== Phase.Live) {
    assertOpen(subjectOf(step), runtimeOf(owner).owner);
    throw cycleError(step);
  }
  return handOut(scope, owner, loose, captureOrigin(owner.host));
}

/** What a private scope was opened to build. */
export function targetOf(scope: Owner): Step {
  return (scope.privacy!.root.source as Step).deps[0];
}
