import { ADVICE, WARNINGS } from '../errors/flags';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { Catalog } from '../registration/catalog';
import { consumerRefused, takesConsumer } from '../registration/consumer';
import { directKey, keyUnder, unwrap, type ModifierData } from '../registration/dependencies';
import { builtInOf, isKey, type Key } from '../registration/keys';
import { layersBehind, placeOf } from '../registration/layers';
import { isAsync, membersOf, needsFinishing, NONE, type Registration } from '../registration/registration';
import type { Registry } from '../registration/registry';
import { KIND } from '../registration/symbols';
import { Needs } from './needs';
import { SealedKeys } from './sealed-keys';
import { Asynchrony, createStep, MAX_SIMPLE_DEPS, type Op, type Step } from './step';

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

function isSimple(registration: Registration): boolean {
  const { deps, depNames } = registration;
  return deps.length <= MAX_SIMPLE_DEPS && depNames === undefined && !needsFinishing(registration);
}

/** The edition of a step that a successful plan has used. */
const FINAL = 2 ** 29;

/** Turns one container's registrations into steps, on demand. It runs no user code but `forwardRef`s. */
export class Planner {
  catalog: Catalog;
  readonly parent: Planner | undefined;
  private readonly level: number;
  private edition = 0;
  /** By a registration's level, then its index. */
  private readonly steps: Step[][] = [];
  /**
   * By their signature: one step for each distinct modifier, so that `resolve(owned(X))` in a loop adds nothing; and the
   * copies of registrations' steps, whose reuse is what lets a cycle among them show.
   */
  private others: WeakMap<object, Map<string, Step>> | undefined;
  private unregistered: WeakMap<Registration, Step> | undefined;
  private numbers: Map<unknown, number> | undefined;
  /** The step whose dependencies are being found. */
  private linking: Step | undefined = undefined;
  private knownNeeds: Needs | undefined;
  private knownSealed: SealedKeys | undefined;

  /** A fork of a child container has parent registries, but no parent to borrow a planner from. */
  constructor(
    private readonly registry: Registry,
    private readonly borrowedParent?: Planner,
  ) {
    this.parent = borrowedParent ?? (registry.parent && new Planner(registry.parent));
    this.catalog = new Catalog(registry, this.parent?.catalog);
    this.level = registry.level;
  }

  get needs(): Needs {
    return (this.knownNeeds ??= new Needs(this.registry.scopes));
  }

  get sealed(): SealedKeys {
    return (this.knownSealed ??= new SealedKeys(this.parent?.sealed));
  }

  at(level: number): Planner {
    return level === this.level ? this : this.parent!.at(level);
  }

  /** Takes in what has been registered since. Sealed steps stay, and all others are made anew when they are needed. */
  refresh(): void {
    if (this.borrowedParent === undefined) this.parent?.refresh();
    const earlier = this.catalog;
    this.catalog = new Catalog(this.registry, this.parent?.catalog);
    this.catalog.keepFrom(earlier, this.sealed.keys);
    this.edition++;
  }

  /** Seals checked steps and all that they reach, with the keys that were looked up for them. */
  seal(roots: readonly Step[]): void {
    const reached = [...roots];
    for (const step of reached) {
      if (step.edition === FINAL) continue;
      step.edition = FINAL;
      const { sealed, catalog } = this.at(step.level);
      for (const dependency of step.registration?.deps ?? NONE) sealed.add(dependency, catalog);
      for (const dep of step.deps) reached.push(dep);
    }
    for (let level = 0; level <= this.level; level++) this.at(level).registry.skipTo(this.at(level).catalog.size);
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
    if (builtIn === 'consumer') return this.stepForConsumerKey();
    return builtIn ? this.modifierStep(builtIn, NONE) : this.broken(read, () => this.catalog.notRegistered(read));
  }

  /** Finds the steps that a registration's step depends on. */
  link(step: Step): void {
    const { deps, inner } = step.registration!;
    const { args } = step;
    if (deps.length === 0 && inner === undefined) return void (step.deps = NONE);
    this.linking = step;
    try {
      if (step.op === 'alias' && args !== NONE) return void (step.deps = [this.boundTarget(deps[0], args)]);
      const linked = new Array<Step>(deps.length);
      for (let i = 0; i < deps.length; i++)
        linked[i] = (args !== NONE && this.argument(deps[i], args)) || this.stepFor(deps[i]);
      step.deps = inner ? [args === NONE ? this.stepOf(inner) : this.bind(inner, args), ...linked] : linked;
      this.registry.guard?.(step as never, this as never);
    } finally {
      this.linking = undefined;
    }
  }

  private stepOf(registration: Registration): Step {
    const { level, index, lifetime } = registration;
    if (lifetime === 'singleton') {
      if (level !== this.level) return this.at(level).stepOf(registration);
    } else if (this.consumerFor(registration)) return this.bind(registration, NONE);
    // Sized at once for its own level, where most of them will be needed.
    const steps = (this.steps[level] ??= new Array<Step>(level === this.level ? this.catalog.size : 0));
    const known = steps[index];
    return this.isCurrent(known) ? known : (steps[index] = this.newStep(registration, NONE));
  }

  /** The step for a transient that no registry holds. It is kept only as long as the registration is. */
  stepOfUnregistered(registration: Registration): Step {
    if (WARNINGS) this.catalog.noteWarningsOf(registration);
    if (this.consumerFor(registration)) return this.bind(registration, NONE);
    const known = this.unregistered?.get(registration);
    if (this.isCurrent(known)) return known;
    const step = this.newStep(registration, NONE);
    (this.unregistered ??= new WeakMap()).set(registration, step);
    return step;
  }

  /** A copy of a registration's step, for one consumer, or for calls whose arguments stand for these `supplied` keys. */
  bind(registration: Registration, args: readonly unknown[]): Step {
    const consumer = this.consumerFor(registration);
    return this.once(this, `${placeOf(registration)} ${consumer?.id} ${this.numbersOf(args)}`, () => {
      const step = this.newStep(registration, args);
      step.consumer = consumer;
      return step;
    });
  }

  /** An alias under a wrapper hands the arguments on, so that every layer of the product gets the same ones. */
  private boundTarget(key: unknown, args: readonly unknown[]): Step {
    const step = this.stepFor(key);
    return step.lifetime === 'transient' || step.op === 'alias' ? this.bind(step.registration!, args) : step;
  }

  private newStep(registration: Registration, args: readonly unknown[]): Step {
    const { recipe, lifetime, use, inner, dispose } = registration;
    if (recipe === 'broken') return this.broken(registration.key, () => use as TenureError);
    const step =
      recipe === 'value'
        ? createStep('value', this.level, registration, NONE, use)
        : createStep(lifetime, this.level, registration, undefined);
    step.edition = this.edition;
    step.args = args;
    step.isPlainClass = recipe === 'class' && !inner && dispose === undefined && args === NONE;
    step.isSimpleClass = step.isPlainClass && isSimple(registration);
    if (isAsync(registration)) step.asynchrony = Asynchrony.Direct;
    if (lifetime === 'scoped' || lifetime === 'supplied') step.needs = this.needs.ownedBy(step);
    return step;
  }

  private isCurrent(step: Step | undefined): step is Step {
    return step !== undefined && step.edition >= this.edition;
  }

  /** A step that is filed `under` another is dropped with that one, as a step of `create` may be. */
  private once(under: object, signature: string, make: () => Step): Step {
    const table = (this.others ??= new WeakMap<object, Map<string, Step>>()).get(under) ?? new Map<string, Step>();
    const known = table.get(signature);
    if (this.isCurrent(known)) return known;
    const step = make();
    step.edition = this.edition;
    this.others.set(under, table.set(signature, step));
    return step;
  }

  /** A number that stands for the key in a signature. */
  numberOf(key: unknown): number {
    const numbers = (this.numbers ??= new Map<unknown, number>());
    if (!numbers.has(key)) numbers.set(key, numbers.size);
    return numbers.get(key)!;
  }

  private numbersOf(keys: readonly unknown[]): string {
    return keys.map((key) => this.numberOf(key)).join();
  }

  // `Consumer`. A transient that takes it has a copy of its step for each service that it is built for.

  /** The step that tells this registration who it is being linked for, if it asks. */
  private consumerFor(registration: Registration): Step | undefined {
    const { linking } = this;
    if (linking === undefined || !takesConsumer(registration, this.catalog)) return undefined;
    // An alias, and a wrapper as it links what it wraps, pass their own consumer on.
    if (linking.op === 'alias' || linking.registration!.inner === registration) return linking.consumer;
    const key = linking.key as Key;
    return this.once(this, `consumer ${this.numberOf(key)}`, () =>
      createStep('value', this.level, undefined, NONE, Object.freeze({ key, name: nameOf(key) })),
    );
  }

  private stepForConsumerKey(): Step {
    const { linking } = this;
    if (linking === undefined || linking.op === 'transient')
      return linking?.consumer ?? this.modifierStep('value', NONE);
    return this.broken(linking.key, () => consumerRefused(linking.key, linking.lifetime, []));
  }

  /** Plans something as if it had been asked for directly. */
  forNoConsumer(plan: () => Step): Step {
    const { linking } = this;
    this.linking = undefined;
    const step = plan();
    this.linking = linking;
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

  /**
   * The one step for a modifier over these dependencies. `builder` is the engine's code for it, if it brings any, and
   * `variant` tells it from others with the same `op`.
   */
  modifierStep(op: Op, deps: readonly Step[], args: readonly unknown[] = NONE, builder?: object, variant = ''): Step {
    return (
      deps.find((dep) => dep.op === 'broken') ??
      this.once(deps[0] ?? this, `${op} ${variant} ${deps.map((dep) => dep.id).join()} ${this.numbersOf(args)}`, () => {
        const step = createStep(op, this.level, undefined, deps);
        step.args = args;
        step.builder = builder;
        return step;
      })
    );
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
