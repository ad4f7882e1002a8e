import { ADVICE } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { Catalog } from '../registration/catalog';
import { directKey, keyUnder, unwrap, type ModifierData } from '../registration/dependencies';
import { builtInOf, isKey } from '../registration/keys';
import { layersBehind } from '../registration/layers';
import { isAsync, membersOf, NONE, type Registration } from '../registration/registration';
import type { Registry } from '../registration/registry';
import { KIND } from '../registration/symbols';
import { Needs } from './needs';
import { Asynchrony, createStep, type Op, type Step } from './step';

/** Makes the step for a modifier that brings its own code. */
export type PlanModifier = (planner: Planner, modifier: ModifierData) => Step;

const modifierPlans = new Map<string, PlanModifier>();

/**
 * Teaches planners a kind of modifier, and gives back `create`, the function that users call. Mark the call as pure: a
 * bundler then drops it, and all of the modifier's code, from a program that never imports that function.
 */
export function defineModifier<Create>(kind: string, plan: PlanModifier, create: Create): Create {
  modifierPlans.set(kind, plan);
  return create;
}

function planOf(kind: string): PlanModifier {
  const plan = modifierPlans.get(kind);
  if (plan) return plan;
  const fix = ADVICE && 'Import it and the container from one copy of the package.';
  throw new TenureError('INVALID_REGISTRATION', `${kind}() is not in this copy of the package.`, fix);
}

/** Turns one container's registrations into steps, on demand. It runs no user code but `forwardRef`s. */
export class Planner {
  readonly catalog: Catalog;
  readonly parent: Planner | undefined;
  private readonly level: number;
  /** By a registration's level, then its index. */
  private readonly steps: Step[][] = [];
  /** One step for each distinct modifier, so that `resolve(owned(X))` in a loop adds nothing. */
  private modifiers: Map<string, Step> | undefined;
  /** Copies of registrations' steps that take a factory's arguments. Reusing them is what lets a cycle show. */
  private bound: Map<string, Step> | undefined;
  private knownNeeds: Needs | undefined;

  /** A fork of a child container has parent registries, but no parent to borrow a planner from. */
  constructor(
    private readonly registry: Registry,
    parent?: Planner,
  ) {
    this.parent = parent ?? (registry.parent && new Planner(registry.parent));
    this.catalog = new Catalog(registry, this.parent?.catalog);
    this.level = registry.level;
    if (parent) return;
    for (let above = this.parent; above; above = above.parent)
      above.catalog.lookBelowWith((key) => this.catalog.get(key) !== undefined);
  }

  get needs(): Needs {
    return (this.knownNeeds ??= new Needs(this.registry.scopes));
  }

  at(level: number): Planner {
    return level === this.level ? this : this.parent!.at(level);
  }

  /** A step for every registration that the container can see. */
  roots(): Step[] {
    const roots: Step[] = [];
    for (const latest of this.catalog.registrations()) {
      if (latest.previous === undefined) roots.push(this.stepOf(latest));
      else for (const member of membersOf(latest)) roots.push(this.stepOf(member));
    }
    for (const key of this.catalog.unwrappable) roots.push(this.stepFor(key));
    return roots;
  }

  stepFor(dependency: unknown): Step {
    const registration = this.catalog.get(dependency);
    if (registration !== undefined)
      return registration.multi ? this.ambiguous(registration) : this.stepOf(registration);
    const read = unwrap(dependency);
    if (read !== dependency) return isKey(read) ? this.stepFor(read) : this.broken(read, () => read as TenureError);
    if (!isKey(read)) return this.stepForModifier(read as ModifierData);
    const builtIn = builtInOf(read);
    return builtIn ? this.modifierStep(builtIn, NONE) : this.broken(read, () => this.catalog.notRegistered(read));
  }

  /** Finds the steps that a registration's step depends on. */
  link(step: Step): void {
    const { deps, inner } = step.registration!;
    const { args } = step;
    if (deps.length === 0 && inner === undefined) return void (step.deps = NONE);
    if (step.op === 'alias' && args !== NONE) return void (step.deps = [this.boundTarget(deps[0], args)]);
    const linked = new Array<Step>(deps.length);
    for (let i = 0; i < deps.length; i++)
      linked[i] = (args !== NONE && this.argument(deps[i], args)) || this.stepFor(deps[i]);
    step.deps = inner ? [args === NONE ? this.stepOf(inner) : this.bind(inner, args), ...linked] : linked;
  }

  private stepOf(registration: Registration): Step {
    const { level, index } = registration;
    if (level !== this.level && registration.lifetime === 'singleton') return this.at(level).stepOf(registration);
    // Sized at once for its own level, where most of them will be needed.
    const steps = (this.steps[level] ??= new Array<Step>(level === this.level ? this.catalog.size : 0));
    return (steps[index] ??= this.create(registration, NONE));
  }

  /** A copy of a registration's step that takes these `supplied` keys from a call's arguments. */
  bind(registration: Registration, args: readonly unknown[]): Step {
    const signature = `${registration.level}.${registration.index} ${this.idsOf(args)}`;
    let step = (this.bound ??= new Map<string, Step>()).get(signature);
    if (step === undefined) this.bound.set(signature, (step = this.create(registration, args)));
    return step;
  }

  /** An alias under a wrapper hands the arguments on, so that every layer of the product gets the same ones. */
  private boundTarget(key: unknown, args: readonly unknown[]): Step {
    const step = this.stepFor(key);
    return step.lifetime === 'transient' || step.op === 'alias' ? this.bind(step.registration!, args) : step;
  }

  private idsOf(keys: readonly unknown[]): string {
    return keys.map((key) => this.stepFor(key).id).join();
  }

  private create(registration: Registration, args: readonly unknown[]): Step {
    const { recipe, lifetime, use, fields, dispose } = registration;
    if (recipe === 'broken') return this.broken(registration.key, () => use as TenureError);
    const isValue = recipe === 'value';
    const step = isValue
      ? createStep('value', this.level, registration, NONE, use)
      : createStep(lifetime, this.level, registration, undefined);
    step.args = args;
    if (isAsync(registration)) step.asynchrony = Asynchrony.Direct;
    if (lifetime === 'scoped' || lifetime === 'supplied') step.needs = this.needs.ownedBy(step);
    if (fields === undefined && dispose === undefined && args === NONE) {
      if (recipe === 'class') step.plainClass = use as Step['plainClass'];
      else if (recipe === 'factory') step.plainFactory = use as Step['plainFactory'];
    }
    return step;
  }

  private membersOf(key: unknown): Step[] {
    return membersOf(this.catalog.get(key)).map((member) => this.stepOf(member));
  }

  private stepForModifier(modifier: ModifierData): Step {
    const kind = modifier[KIND];
    if (kind !== 'all' && kind !== 'optional') return planOf(kind)(this, modifier);
    const key = keyUnder(modifier.target);
    if (!isKey(key)) return this.broken(key, () => key as TenureError);
    if (kind === 'all') return this.modifierStep('all', builtInOf(key) ? [this.stepFor(key)] : this.membersOf(key));
    if (!this.catalog.get(key) && !builtInOf(key)) return this.modifierStep('value', NONE);
    const supplied = this.suppliedKey(key);
    return supplied === undefined ? this.stepFor(key) : this.modifierStep('optional', [this.stepFor(key)], [supplied]);
  }

  /** What gives the key's instance in the end, behind every wrapper and alias. */
  sourceOf(key: unknown): Registration | undefined {
    const registration = this.catalog.get(key);
    return registration && !registration.multi ? layersBehind(registration, this.catalog).pop() : undefined;
  }

  /** The supplied key that must have a value for `key` to have one. An override needs none. */
  private suppliedKey(key: unknown): unknown {
    const source = this.sourceOf(key);
    return source?.recipe === 'supplied' ? source.key : undefined;
  }

  /** The step for a dependency that a factory's argument stands for. An override on the way still wins. */
  private argument(dependency: unknown, args: readonly unknown[]): Step | undefined {
    const key = directKey(dependency);
    const position = args.indexOf(this.catalog.suppliedBy(key)?.key);
    const source = position < 0 ? undefined : this.sourceOf(key);
    if (source === undefined) return undefined;
    if (source.recipe === 'supplied') return createStep('argument', this.level, undefined, NONE, position);
    if (source.recipe === 'value') return createStep('value', this.level, undefined, NONE, source.use);
    // Like the argument that it stands in for, it belongs to this one call, and needs no scope.
    return this.bind({ ...source, lifetime: 'transient', in: undefined }, args);
  }

  /** The one step for a modifier over these dependencies. `builder` is the engine's code for it, if it brings any. */
  modifierStep(op: Op, deps: readonly Step[], args: readonly unknown[] = NONE, builder?: object): Step {
    const broken = deps.find((dep) => dep.op === 'broken');
    if (broken) return broken;
    const signature = `${op} ${deps.map((dep) => dep.id).join()} ${this.idsOf(args)}`;
    let step = (this.modifiers ??= new Map<string, Step>()).get(signature);
    if (step === undefined) {
      step = createStep(op, this.level, undefined, deps);
      step.args = args;
      step.builder = builder;
      this.modifiers.set(signature, step);
    }
    return step;
  }

  private ambiguous({ key }: Registration): Step {
    const name = nameOf(key);
    const trail = [{ key, lifetime: 'multi' }];
    return this.broken(
      key,
      () =>
        new TenureError(
          'NOT_REGISTERED',
          `${name} has only multi registrations.`,
          ADVICE && `Depend on all(${name}).`,
          {
            trail,
          },
        ),
    );
  }

  /** Steps that are broken for the same `reason` are one problem. */
  broken(reason: unknown, explain: () => TenureError): Step {
    const step = createStep('broken', this.level, undefined, NONE, explain);
    step.args = [reason];
    return step;
  }
}
