import type { Args, Builder } from '../engine/builder';
import { cycleError } from '../engine/failures';
import type { Task, Waiter } from '../engine/task';
import { Entry, Phase, type Part } from '../ownership/entry';
import type { Owner } from '../ownership/owner';
import { captureOrigin } from '../ownership/settings';
import { defineModifier, type Planner } from '../plan/planner';
import { subjectOf, type Path, type Step } from '../plan/step';
import {
  isKeyRef,
  modify,
  type KeyRef,
  type Modifier,
  type ModifierData,
  type Noting,
  type Resolved,
} from '../registration/dependencies';
import type { Keys, Untyped } from '../registration/keys';
import type { Factory, Owned } from '../registration/products';
import { functionStep } from './function';
import { issueHandle } from './handle';
import { handleStep } from './owned';
import { OwnedScope, PrivateScopeTask } from './private-scope';
import { planWithTarget } from './target';

interface SharedFunction {
  <Name extends keyof Keys, Id extends KeyRef>(
    key: Name,
    id: Id,
  ): Modifier<Factory<[id: Resolved<Id>], Owned<Keys[Name]>>, 'shared', Name>;
  <IdName extends keyof Keys, T = Untyped, const K = unknown>(
    key: Noting<K, KeyRef<T>>,
    id: IdName,
  ): Modifier<Factory<[id: Keys[IdName]], Owned<T>>, 'shared', K>;
  <T = Untyped, Id = Untyped, const K = unknown>(
    key: Noting<K, KeyRef<T>>,
    id: KeyRef<Id>,
  ): Modifier<Factory<[id: Id], Owned<T>>, 'shared', K>;
}

/** A function that gives a handle to the one instance for an id. The last handle disposes it. */
export const shared: SharedFunction = /* @__PURE__ */ defineModifier(
  'shared',
  planShared,
  function shared(key: unknown, id: unknown): never {
    return modify('shared', key, isKeyRef(key), [id]);
  },
);

function planShared(planner: Planner, modifier: ModifierData): Step {
  return planWithTarget(planner, modifier, true, (target) => {
    // One instance serves every holder, so it is built for none of them.
    const handle = planner.forNoConsumer(() => handleStep(planner, target));
    const call = planner.modifierStep('share', [handle], target.args, new Shares());
    return functionStep(planner, call, target.args);
  });
}

/** The private scope of one shared instance. It lives under the container, and closes with its last handle. */
class SharedScope extends OwnedScope {
  private readonly handles = new Set<Entry>();
  /** The callers that are still waiting for a handle. */
  private waiting = 0;
  /** The handle whose end closed it. */
  private lastHandle: Entry | undefined = undefined;

  handleFor(owner: Owner, parts: Part[], origin: string | undefined): unknown {
    const entry = new Entry(owner, this.entryInParent.source);
    this.handles.add(entry);
    return issueHandle(this, entry, parts, origin);
  }

  countWaiting(change: 1 | -1): void {
    this.waiting += change;
  }

  override letGo(entry: Entry): boolean {
    if (entry === this.entryInParent || entry === this.lastHandle) return true;
    this.handles.delete(entry);
    if (!this.closesWith(0) || this.closing) return false;
    this.lastHandle = entry;
    return true;
  }

  override closesWith(handles: number): boolean {
    return handles >= this.handles.size + this.waiting;
  }

  override isLastHandle(entry: Entry): boolean {
    return this.handles.has(entry) && this.closesWith(1);
  }

  override couldDeadlockWith(holder: Owner): boolean {
    const around = holder.lineage().filter((owner) => owner instanceof SharedScope) as Owner[];
    return around.length > 0 && this.mayClose((owner) => around.includes(owner));
  }

  protected override onTeardown(): void {
    const handles = [...this.handles];
    super.onTeardown();
    for (const handle of handles) handle.expire();
  }

  protected override onClosed(): void {
    super.onClosed();
    for (const handle of this.handles) handle.end();
    this.lastHandle?.end();
    this.handles.clear();
  }
}

/** The shared instances of one key, by their id. It builds the step that a call of the `shared` function stands for. */
class Shares implements Builder {
  private readonly scopes = new Map<unknown, SharedScope>();

  sharedPhase(args: Args): Phase {
    return this.find(args)?.root.phase ?? Phase.Unbuilt;
  }

  build(step: Step, owner: Owner, args: Args, parts: Part[]): unknown {
    owner.assertOpen(subjectOf(step));
    let scope = this.find(args);
    if (scope === undefined) {
      scope = this.open(step, owner, args);
      scope.build(parts);
    } else if (scope.root.phase !== Phase.Live) {
      owner.container.assertOpen(subjectOf(step));
      throw cycleError(step);
    }
    return scope.handleFor(owner, parts, captureOrigin(owner.host.settings));
  }

  startTask({ step, below }: Path, owner: Owner, args: Args, consumer: Task, slot: number): void {
    const pending = this.find(args);
    const scope = pending ?? this.open(step, owner, args);
    const origin = captureOrigin(owner.host.settings);
    const waiter: Waiter = {
      receive(failed, error) {
        scope.countWaiting(-1);
        if (failed) return consumer.receive(true, error, slot);
        if (scope.isTearingDown) return consumer.receive(true, scope.disposedError(subjectOf(step)), slot);
        const handle = scope.handleFor(owner, consumer.parts, origin);
        consumer.discardIfLate();
        consumer.receive(false, handle, slot);
      },
    };
    if (pending) (scope.root.task as Task).join(consumer, waiter, 0);
    // Counted from now, so that an earlier caller's handle is never taken for the last.
    scope.countWaiting(1);
    if (pending) return;
    const task = new SharedTask(scope, step, scope, below?.below, consumer, waiter, 0);
    scope.root.startTask(task);
    task.start();
  }

  private find([id]: Args): SharedScope | undefined {
    const scope = this.scopes.get(id);
    return scope?.closing || scope?.root.phase === Phase.Ended ? undefined : scope;
  }

  private open(step: Step, owner: Owner, args: Args): SharedScope {
    const [id] = args;
    const scope = new SharedScope(step.deps[0], owner.container, args, 'shared');
    this.scopes.set(id, scope);
    scope.whenClosed(() => this.scopes.get(id) === scope && this.scopes.delete(id));
    return scope;
  }
}

class SharedTask extends PrivateScopeTask {
  protected finish(failed: boolean, error: unknown): void {
    this.scope.root.endTask();
    this.endForAll(failed, error);
  }
}
