/** Puts a graph into real containers, in the way that it is spelt. What its providers do when called is left to a cast. */
import { Container, scoped, singleton, transient } from 'tenure-di';
import type { ContainerOptions } from 'tenure-di';
import { nameUsed } from './disguises';
import { classAsKey, keyOf } from './keys';
import { ARGUMENTS } from './program';
import type { Graph, Layer, Provider, Registration } from './program';
import { realProvider } from './providers';
import type { Cast } from './providers';

const DECORATORS: Record<string, (options: any) => (target: any) => void> = { singleton, scoped, transient };
const DO_NOTHING = { useFactory: (inner: unknown): unknown => inner };

const isOverride = ({ spelling }: Registration) => spelling?.startsWith('override');

export function createRoot(options: ContainerOptions, graph: Graph, cast: Cast): Container {
  const { origin } = graph;
  const writer = new Writer(graph, 0, cast);
  let root = new Container({
    ...options,
    ...(graph.sealsByKey && { sealing: 'byKey' }),
    ...(graph.unwrapsErrors && { wrapErrors: false }),
  });
  for (const name of ARGUMENTS) root.supplied(keyOf(name));
  root.supplied(keyOf('C'), { in: 'outer' });
  if (graph.mocked) root.override(keyOf(graph.mocked), { useValue: cast.mock() });
  writer.disguise(root, true);

  const registrations = graph.registrations.filter(
    ({ layer, unregistered, madeAt }) => layer === 0 && !unregistered && !madeAt,
  );
  // A fork only borrows the values that its original owns, so it is made before the first.
  const firstValue = registrations.findIndex(({ lifetime }) => lifetime === 'value');
  const early = registrations.splice(0, firstValue < 0 ? Infinity : firstValue);
  for (const registration of early) writer.declare(root, registration);

  if (origin === 'forkOfChild') {
    // The singletons of the first container see only its own wrappers and aliases.
    const late = early.filter(({ providers }) => providers.length === 1);
    for (const registration of early) if (!late.includes(registration)) writer.complete(root, registration);
    writer.addAliases(root);
    root = root.createChild();
    writer.disguise(root, false);
    for (const registration of late) if (isOverride(registration)) writer.wrapInVain(root, registration);
    root = root.fork();
    for (const registration of late) writer.complete(root, registration);
    return root;
  }
  if (origin !== 'new') root = root.fork();
  for (const registration of registrations) writer.declare(root, registration);
  for (const registration of [...early, ...registrations]) writer.complete(root, registration);
  writer.addAliases(root);
  writer.disguise(root, false);
  return root;
}

export function registerLate(root: Container, registration: Registration, graph: Graph, cast: Cast): void {
  const writer = new Writer(graph, 0, cast);
  writer.declare(root, registration);
  writer.complete(root, registration);
}

export function fillChild(child: Container, graph: Graph, cast: Cast): Container {
  const writer = new Writer(graph, 1, cast);
  writer.disguise(child, true);
  for (const registration of graph.registrations.filter(({ layer }) => layer === 1)) {
    writer.declare(child, registration);
    writer.complete(child, registration);
  }
  writer.addAliases(child);
  writer.disguise(child, false);
  return child;
}

class Writer {
  constructor(
    private readonly graph: Graph,
    private readonly layer: Layer,
    private readonly cast: Cast,
  ) {}

  /** Registers the key: as it is meant to be, or as something for `complete` to override. */
  declare(container: any, registration: Registration): void {
    const { lifetime, spelling, providers } = registration;
    const key = keyOf(registration.key);
    const placement = {
      ...(registration.multi && { multi: true }),
      ...(registration.fallback === 'wins' && { fallback: true }),
    };
    if (spelling === 'overrideOfParent') return;
    if (registration.fallback === 'loses') container.value(key, 'the fallback that lost', { fallback: true });
    if (lifetime === 'alias') {
      return container.alias(key, keyOf(nameUsed(this.graph, providers[0].deps[0].key, 'key')), placement);
    }
    if (lifetime === 'value') {
      if (spelling === 'override') return container.value(key, 'the value that was replaced', placement);
      const { value, ...ownership } = this.cast.value(providers[0], registration);
      return container.value(key, value, { ...placement, ...ownership });
    }

    if (spelling === 'overrideOfSupplied') {
      const target = keyOf(`${providers[0].label} itself`);
      return container.supplied(target, registration.in && { in: registration.in }).alias(key, target);
    }

    const isReplaced = isOverride(registration);
    const fields: Record<string, unknown> = {
      ...(isReplaced ? this.replaced(registration) : this.fieldsOf(providers[0], registration)),
      ...(registration.in && { in: registration.in }),
      ...(registration.eager && { eager: true }),
    };
    if (spelling === 'decorated' || spelling === 'overrideOfDecorated') {
      const { useClass = class {}, ...options } = fields;
      DECORATORS[lifetime]({ ...options, ...placement, provides: key })(useClass);
      container.register(classAsKey(useClass, `${providers[0].label} itself`));
    } else if (spelling === 'aliased') {
      const target = keyOf(`${providers[0].label} itself`);
      container[lifetime](target, fields).alias(key, target, placement);
    } else container[lifetime](key, { ...fields, ...placement });
    if (isReplaced) this.wrapInVain(container, registration);
  }

  /** Adds a wrapper that the key's override must take away. */
  wrapInVain(container: any, registration: Registration): void {
    container.decorate(keyOf(registration.key), this.replaced(registration));
  }

  /** Adds its override and its wrappers. */
  complete(container: any, registration: Registration): void {
    const [provider, ...wrappers] = registration.providers;
    const key = keyOf(registration.key);
    if (isOverride(registration)) {
      const isValue = registration.lifetime === 'value';
      container.override(
        key,
        isValue ? { useValue: this.cast.value(provider, registration).value } : this.fieldsOf(provider, registration),
      );
    }
    for (const wrapper of wrappers) container.decorate(key, this.fieldsOf(wrapper, registration));
  }

  addAliases(container: any): void {
    const latest = new Map<string, string>();
    for (const { kind, key, alias, layer } of this.graph.disguises) {
      if (!alias || layer !== this.layer) continue;
      container.alias(keyOf(alias), keyOf(latest.get(key) ?? key));
      if (kind === 'wrappedAlias') container.decorate(keyOf(alias), DO_NOTHING);
      latest.set(key, alias);
    }
  }

  /** Adds the do-nothing wrappers that go inside the real ones, or those that go around them. */
  disguise(container: any, innermost: boolean): void {
    for (const each of this.graph.disguises) {
      if (each.kind === 'wrapper' && each.layer === this.layer && each.innermost === innermost)
        container.decorate(keyOf(each.key), DO_NOTHING);
    }
  }

  /** A provider that must never run. Its `init` would make `start` build it. */
  private replaced({ key }: Registration): object {
    return { useFactory: () => this.cast.fail(`what the override of ${key} replaced has run`), init: () => {} };
  }

  private fieldsOf(provider: Provider, registration: Registration): object {
    return realProvider(provider, registration, this.graph, this.cast);
  }
}
