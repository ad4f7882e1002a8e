import type { Builder } from '../engine/builder';
import type { Part } from '../ownership/entry';
import { defineModifier, type Planner } from '../plan/planner';
import type { Step } from '../plan/step';
import { isKeyRef, modify, type KeyRef, type Noting, type OwnedModifier } from '../registration/dependencies';
import type { Keys, Untyped } from '../registration/keys';
import { issueHandle } from './handle';
import { OwnedScope, PrivateScopeTask } from './private-scope';
import { planWithTarget, type Target } from './target';

interface OwnedFunction {
  <Name extends keyof Keys>(key: Name): OwnedModifier<Keys[Name], Name>;
  <T = Untyped, const K = unknown>(key: Noting<K, KeyRef<T>>): OwnedModifier<T, K>;
}

/** A handle to a scoped or transient key, built in a private scope that closes with the handle. */
export const owned: OwnedFunction = /* @__PURE__ */ defineModifier(
  'owned',
  (planner, modifier) => planWithTarget(planner, modifier, true, (target) => handleStep(planner, target)),
  function owned(key: unknown): never {
    return modify('owned', key, isKeyRef(key));
  },
);

/** @internal The step that builds a target in a new private scope, and gives a handle to it. */
export function handleStep(planner: Planner, { registration, args }: Target): Step {
  return planner.modifierStep('owned', [planner.stepFor(registration.key)], args, builder);
}

const builder: Builder = {
  build(step, owner, args, parts) {
    const scope = new OwnedScope(step, owner, args, 'owned');
    scope.build(parts);
    return handleTo(scope, parts);
  },

  startTask({ step, below }, owner, args, consumer, slot) {
    new OwnedTask(new OwnedScope(step, owner, args, 'owned'), step, owner, below, consumer, consumer, slot).start();
  },
};

class OwnedTask extends PrivateScopeTask {
  protected finish(failed: boolean, error: unknown): void {
    this.endForConsumer(failed, failed ? error : handleTo(this.scope, this.parts));
  }
}

function handleTo(scope: OwnedScope, parts: Part[]): unknown {
  return issueHandle(scope, scope.entryInParent, parts, scope.origin);
}
