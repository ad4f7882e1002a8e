/** Random programs. fast-check draws and shrinks loose sketches, which are then shaped into graphs that register. */
import fc from 'fast-check';
import { shapeDisguises } from './disguises';
import type { Mix } from './mixes';
import { ARGUMENTS, forwards, givesFunction, isMember, SUPPLIED } from './program';
import type { Dependency, Disposer, Form, Graph, Program, Provider, Registration, Spelling, Step } from './program';
import { postponeRegistrations } from './sealing';
import { findFaultInLayer } from './wiring';

/** One of the names, as often as its weight says. Shrinks towards the first. */
function weighted<T extends string>(weights: Record<T, number>): fc.Arbitrary<T> {
  const table = (Object.keys(weights) as T[]).flatMap((name) => Array<T>(weights[name]).fill(name));
  return fc.nat(table.length - 1).map((index) => table[index]);
}
const unlessNone = <T extends string>(name: T) => (name === 'none' ? undefined : (name as Exclude<T, 'none'>));
const record = <T>(model: { [K in keyof T]: fc.Arbitrary<T[K]> }) =>
  fc.record(model, { noNullPrototype: true }) as fc.Arbitrary<T>;
const list = <T>(item: fc.Arbitrary<T>, minLength: number, maxLength: number) =>
  fc.array(item, { minLength, maxLength, size: 'max' });
type Sketch<F> = F extends (mix: never) => fc.Arbitrary<infer T> ? T : never;

const pick = fc.nat(839);

/** A pattern of failing calls, once in `odds` times. */
const failures = (odds: number) => fc.nat(4 * odds - 1).map((n) => [1, 2, 5, 7][n - 4 * (odds - 1)] ?? 0);

const dependencySketch = (forms: Mix['injected']) =>
  record({ form: weighted(forms), target: pick, variant: fc.nat(31) });

const providerSketch = (mix: Mix) =>
  record({
    kind: weighted(mix.kinds),
    deps: list(dependencySketch(mix.injected), mix.fewestDeps, 3),
    depsAs: weighted(mix.depsAs),
    hooks: weighted(mix.hooks),
    disposer: weighted<Disposer>({ method: 3, none: 3, provider: 3, asyncSymbol: 2, symbol: 2, every: 1, borrowed: 1 }),
    slowDisposer: fc.nat(1),
    build: failures(mix.oddsOfFailure),
    initFails: failures(3),
    dispose: failures(mix.oddsOfFailure),
    whileBuilding: weighted({ none: 22, call: 4, tryCall: 2, callAsync: 4, adopt: 1, closeScope: 1 }),
    whileDisposing: weighted({ none: 18, tryCall: 3, closeHandles: 4, closeScope: 1 }),
  });

const registrationSketch = (mix: Mix) =>
  record({
    lifetime: weighted(mix.lifetimes),
    role: weighted(mix.roles),
    spelling: weighted(mix.spellings),
    provider: providerSketch(mix),
    wrappers: fc.oneof(
      { weight: mix.oddsOfWrappers, arbitrary: fc.constant([]) },
      { weight: 1, arbitrary: list(providerSketch(mix), 1, 2) },
    ),
  });

const stepSketch = (mix: Mix) =>
  record({
    action: weighted(mix.actions),
    place: pick.map((number) => (number % 10 < mix.atRoot ? 0 : number)),
    subject: pick,
    variant: pick,
    dependency: dependencySketch(mix.requested),
    pause: weighted(mix.pauses),
  });

const disguiseSketch = record({
  kind: weighted({ wrapper: 2, alias: 1, wrappedAlias: 2 }),
  target: pick,
  variant: fc.nat(5),
  usages: fc.nat(1023),
});

const programSketch = (mix: Mix) =>
  record({
    wiring: weighted(mix.wiring),
    registrations: list(registrationSketch(mix), 1, mix.mostRegistrations),
    steps: list(stepSketch(mix), 1, 24),
    origin: weighted({ new: 2, fork: 1, forkOfChild: 1 }),
    mocked: weighted(mix.mocked),
    options: weighted(mix.options),
    disguises: fc.oneof(
      { weight: mix.oddsOfDisguises, arbitrary: fc.constant([]) },
      { weight: 1, arbitrary: list(disguiseSketch, 1, 6) },
    ),
  });

export const programsOf = (mixes: Mix[]): fc.Arbitrary<Program> =>
  fc.oneof(...mixes.map(programSketch)).map(shapeProgram);

function shapeProgram(drawn: Sketch<typeof programSketch>): Program {
  const { wiring, registrations, steps, origin, mocked, options, disguises } = drawn;
  const graph: Graph = { registrations: [], origin, mocked: unlessNone(mocked), disguises: [] };
  graph.sealsByKey = options === 'sealsByKey' || options === 'both';
  graph.unwrapsErrors = options === 'unwrapsErrors' || options === 'both';
  for (const sketch of registrations) graph.registrations.push(shapeRegistration(sketch, graph.registrations));
  connect(graph, registrations, wiring !== 'sound');
  if (wiring !== 'wild') mend(graph, wiring === 'oneFault');
  const shapeStep = (step: Sketch<typeof stepSketch>): Step => ({
    ...step,
    dependency: shapeDependency(step.dependency, graph.registrations, false) ?? plain('Missing'),
  });
  graph.registrations.forEach((each, index) => (each.spelling = spell(each, registrations[index].spelling, graph)));
  if (origin === 'forkOfChild' && !fitsInForkOfChild(graph)) graph.origin = 'fork';
  const shapedSteps = steps.map(shapeStep);
  if (graph.sealsByKey) postponeRegistrations(graph, shapedSteps);
  else graph.disguises = shapeDisguises(disguises, graph, shapedSteps);
  return { graph, steps: shapedSteps };
}

const plain = (key: string, form: Form = 'key'): Dependency => ({ form, key, args: [], forwardRef: false });

function shapeRegistration(sketch: Sketch<typeof registrationSketch>, earlier: Registration[]): Registration {
  const { role } = sketch;
  const unregistered = role === 'unregistered';
  const lifetime = unregistered ? 'transient' : sketch.lifetime;
  const named = lifetime === 'outer' || lifetime === 'inner';
  const registration: Registration = {
    key: `${role === 'member' ? 'N' : 'K'}${earlier.length}`,
    layer: role === 'child' || role === 'shadow' ? 1 : 0,
    lifetime: named ? 'scoped' : lifetime,
    providers: [],
    in: named ? lifetime : undefined,
    eager: role === 'eager' && lifetime === 'singleton',
    multi: role === 'multi',
    unregistered,
    fallback: role === 'fallbackLoses' ? 'loses' : role === 'fallbackWins' && lifetime !== 'alias' ? 'wins' : undefined,
  };
  const sameKey =
    role === 'multi'
      ? earlier.find((each) => each.multi)
      : role === 'shadow'
        ? earlier
            .filter(
              (each) => !each.unregistered && earlier.every((other) => other.key !== each.key || other.layer === 0),
            )
            .pop()
        : undefined;
  if (sameKey) Object.assign(registration, { key: sameKey.key, multi: sameKey.multi });

  const built = lifetime !== 'value' && lifetime !== 'alias';
  const sketches =
    built && !registration.multi && !unregistered ? [sketch.provider, ...sketch.wrappers] : [sketch.provider];
  const label = sameKey ? `${registration.key}/${earlier.length}` : registration.key;
  registration.providers = sketches.map((each, level) => shapeProvider(each, label + "'".repeat(level), built));
  return registration;
}

/** The spelling that was drawn, where it would mean the same as the plain one. */
function spell(registration: Registration, drawn: Spelling | 'none', { registrations }: Graph): Spelling | undefined {
  const { key, lifetime, multi, layer, fallback, providers } = registration;
  // The override of a supplied key is scoped.
  if (drawn === 'overrideOfSupplied' && (lifetime !== 'scoped' || fallback)) drawn = 'override';
  const isOverride = drawn.startsWith('override');
  if (drawn === 'none' || registration.unregistered || lifetime === 'alias' || (multi && isOverride)) return undefined;
  if (lifetime === 'value') {
    return isOverride && ['none', 'borrowed'].includes(providers[0].disposer) ? 'override' : undefined;
  }
  const rival = multi ? undefined : registrations.find((each) => each !== registration && each.key === key);
  if (!rival) return drawn;
  // What an alias leads to would outlast the child's shadowing of that alias.
  if (layer === 0) return isOverride ? 'override' : undefined;
  // An override accepts a factory's arguments wherever the original did, and a shadow does not.
  if (argumentsOf(rival).length > 0) return drawn;
  return rival.lifetime === lifetime && rival.in === registration.in && !fallback ? 'overrideOfParent' : drawn;
}

/** Whether a fork of an empty child would behave as the one container that the oracle takes it for. */
function fitsInForkOfChild({ registrations, sealsByKey }: Graph): boolean {
  // A late registration would go into the child's level.
  if (sealsByKey) return false;
  const has = (lifetime: Registration['lifetime']) => registrations.some((each) => each.lifetime === lifetime);
  const dependencies = registrations.flatMap(({ providers }) => providers.flatMap(({ deps }) => deps));
  // A fork only borrows values. And as in the child itself, the parent's singletons have shared instances of their own.
  return !has('value') && !(has('singleton') && dependencies.some(({ form }) => form === 'shared'));
}

function shapeProvider(sketch: Sketch<typeof providerSketch>, label: string, built: boolean): Provider {
  const makes = built && !forwards(sketch);
  const hooks = makes ? sketch.hooks : 'none';
  const initSync = hooks === 'initSync' || hooks === 'both';
  const init = hooks === 'both' ? 'async' : hooks === 'initSync' ? undefined : unlessNone(hooks);
  return {
    label,
    kind: built ? sketch.kind : 'factory',
    deps: [],
    depsAs: built ? unlessNone(sketch.depsAs) : undefined,
    initSync,
    init,
    disposer: built && !makes && sketch.disposer !== 'provider' ? 'none' : sketch.disposer,
    slowDisposer: sketch.slowDisposer === 1,
    fails: {
      build: built ? sketch.build : 0,
      initSync: initSync ? sketch.initFails & 5 : 0,
      init: init ? sketch.initFails : 0,
      dispose: sketch.dispose,
    },
    whileBuilding: makes ? unlessNone(sketch.whileBuilding) : undefined,
    whileDisposing: makes ? unlessNone(sketch.whileDisposing) : undefined,
  };
}

function connect({ registrations }: Graph, sketches: Sketch<typeof registrationSketch>[], careless: boolean): void {
  registrations.forEach((registration, index) => {
    if (registration.lifetime === 'value') return;
    const earlier = registrations.slice(0, index).filter((each) => each.key !== registration.key);
    const { provider: first, wrappers } = sketches[index];

    registration.providers.forEach((provider, level) => {
      const { deps } = level ? wrappers[level - 1] : first;
      if (registration.lifetime === 'alias' || forwards(provider)) {
        if (level > 0) return;
        const target = shapeDependency({ form: 'key', target: deps[0]?.target ?? 0, variant: 0 }, earlier, false);
        provider.deps = [target ?? plain('A')];
        return;
      }
      for (const sketch of deps) {
        if (sketch.form === 'consumer' && registration.lifetime !== 'transient' && !careless) continue;
        // A `create` is written out in full, so it cannot lead back to itself.
        const anywhere = givesFunction(sketch) || (careless && sketch.variant >= 24 && sketch.form !== 'create');
        const dependency = shapeDependency(sketch, anywhere ? registrations : earlier, careless);
        if (dependency) provider.deps.push(dependency);
      }
      const { whileBuilding, whileDisposing } = provider;
      if (whileBuilding === 'adopt' || whileBuilding === 'closeScope' || whileDisposing === 'closeScope') {
        provider.deps.push(plain('', 'scope'));
      }
    });
  });

  // Only now is it known which supplied keys each transient takes.
  for (const dependency of registrations.flatMap((each) => each.providers.flatMap(({ deps }) => deps))) {
    if (dependency.form !== 'factory') continue;
    dependency.args = argumentsOf(registrations.find((each) => each.key === dependency.key));
  }
}

const argumentsOf = (target?: Registration) =>
  ARGUMENTS.filter((key) => target?.providers.some(({ deps }) => deps.some((each) => each.key === key)));

function shapeDependency(
  { form, target, variant }: Sketch<typeof dependencySketch>,
  registrations: Registration[],
  careless: boolean,
): Dependency | undefined {
  if (form === 'scope' || form === 'signal') return plain('', form);
  // Only behind a `forwardRef` does a misplaced `Consumer` get as far as the plan.
  if (form === 'consumer') return { ...plain('', form), forwardRef: careless };
  if (form === 'keyed' && variant === 23) return plain('N99', form);
  if (form === 'supplied') return plain(SUPPLIED[target % 3], variant % 4 === 3 ? 'optional' : 'key');
  if (variant === 23 && form !== 'create' && (careless || form === 'optional' || form === 'all')) {
    return { ...plain('Missing', form), args: form === 'shared' ? ['A'] : [] };
  }

  const fitting = registrations.filter((each) => fits(form, each, careless && variant === 22));
  // Later registrations have the deeper graphs, so they are picked more often.
  const chosen = fitting[Math.max(target % fitting.length, Math.floor(target / 29) % fitting.length)];
  if (!chosen)
    return form === 'key' ? undefined : shapeDependency({ form: 'key', target, variant }, registrations, false);
  const args = {
    factory: argumentsOf(chosen),
    ownedFactory: ARGUMENTS.filter((_, bit) => (variant >> bit) & 1),
    shared: [ARGUMENTS[variant & 1]],
  }[form as string];
  return { form, key: chosen.key, args: args ?? [], forwardRef: variant % 8 === 7 };
}

function fits(form: Form, { key, lifetime, multi, in: name, unregistered }: Registration, careless: boolean): boolean {
  if (form === 'create' || unregistered) return form === 'create' && unregistered === true;
  if (form === 'keyed') return isMember(key);
  if (form === 'all') return true;
  if (multi) return careless && form !== 'optional';
  if (form === 'key' || form === 'optional' || form === 'lazy') return true;
  if (careless) return true;
  return lifetime === 'transient' || (form !== 'factory' && lifetime === 'scoped' && !name);
}

/** Takes out faulty dependencies one by one, until none is left, or only the last. */
function mend(graph: Graph, keepLast: boolean): void {
  let undo: (() => void) | undefined;
  for (let fault; (fault = findFaultInLayer(graph, 0) ?? findFaultInLayer(graph, 1));) {
    const { dependency } = fault;
    const registration = graph.registrations.find((each) =>
      each.providers.some(({ deps }) => deps.includes(dependency)),
    )!;
    const provider = registration.providers.find(({ deps }) => deps.includes(dependency))!;
    const before = { deps: provider.deps, kind: provider.kind };
    const { lifetime } = registration;
    undo = () => {
      Object.assign(provider, before);
      registration.lifetime = lifetime;
    };
    provider.deps = provider.deps.filter((each) => each !== dependency);
    if (forwards(provider)) provider.kind = 'factory';
    if (lifetime === 'alias') registration.lifetime = 'value';
  }
  if (keepLast) undo?.();
}
