// Random applications of three modules, as source text. Every class has one shape, and a third of the keys are plain
// tokens of one type, so that nothing can be told apart by structure.

type Lifetime = 'singleton' | 'scoped' | 'transient' | 'alias' | 'supplied';

interface Service {
  readonly name: string;
  readonly lifetime: Lifetime;
  readonly module: number;
  readonly isExported: boolean;
}

export interface Program {
  /** Declares the keys, and the modules `m0` to `m2`. Each imports all before it. */
  readonly source: string;
  /** The exports of `m2`. */
  readonly keys: readonly string[];
}

const LIFETIMES: Lifetime[] = ['singleton', 'singleton', 'scoped', 'transient', 'transient', 'alias', 'supplied'];
const MODULES = [0, 1, 2];

/** With `hasPlainTokens` off, every key is one that the types can tell from the others. */
export function randomProgram(seed: number, hasPlainTokens: boolean): Program {
  let state = Math.imul(seed, 0x9e3779b1);
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const pick = <T>(list: readonly T[]): T => list[Math.floor(random() * list.length)];

  const services: Service[] = Array.from({ length: 7 }, (_, i) => ({
    name: `K${i}`,
    lifetime: i === 0 ? pick(['singleton', 'scoped'] as const) : pick(LIFETIMES),
    module: Math.floor((i * MODULES.length) / 7),
    isExported: i === 0 || random() < 0.85,
  }));

  const declare = (name: string) =>
    pick([
      `class ${name} {}`,
      `const ${name} = key('${name}').of<object>();`,
      hasPlainTokens ? `const ${name} = token<object>('${name}');` : `const ${name} = '${name}';`,
    ]);

  /** Only earlier services, so there is no cycle: the types do not look for those. */
  const target = (i: number) => (i === 0 || random() < 0.03 ? undefined : pick(services.slice(0, i)));

  function dependency(i: number): string {
    const { name = 'Absent', lifetime } = target(i) ?? {};
    const forms = ['_', '_', '_', 'lazy(_)', 'optional(_)', 'all(_)', 'lazy(optional(_))'];
    if (lifetime === 'transient') forms.push('factory(_)');
    if (lifetime === 'transient' || lifetime === 'scoped') forms.push('owned(_)', 'factory(owned(_))');
    return pick(forms).replace('_', name);
  }

  function provider({ name, lifetime }: Service, i: number): string {
    if (lifetime === 'supplied') return `provide.supplied(${name})`;
    if (lifetime === 'alias') return `provide.alias(${name}, ${target(i)?.name ?? 'Absent'})`;
    const deps = Array.from({ length: i === 0 ? 0 : pick([0, 1, 1, 2]) }, () => dependency(i));
    const written = random() < 0.3 ? `{ ${deps.map((dep, n) => `d${n}: ${dep}`).join(', ')} }` : `[${deps.join(', ')}]`;
    return `provide.${lifetime}(${name}, { deps: ${written}, ${random() < 0.2 ? 'useAsyncFactory' : 'useFactory'}: make })`;
  }

  const providers = services.map(provider);
  const exportsOf = (m: number) =>
    services.filter((each) => each.module === m && each.isExported).map(({ name }) => name);
  const source = [
    "import { all, factory, lazy, optional, owned, token } from 'tenure-di';",
    "import { defineModule, key, provide, start } from 'tenure-di/modules';",
    'const make = (..._: unknown[]) => ({});',
    ...['Absent', ...services.map(({ name }) => name)].map(declare),
    ...MODULES.map((m) => {
      const imports = MODULES.slice(0, m).map((earlier) => `m${earlier}`);
      const own = providers.filter((_, i) => services[i].module === m).reverse();
      return `const m${m} = defineModule({ imports: [${imports}], providers: [${own}], exports: [${exportsOf(m)}] });`;
    }),
  ].join('\n');
  return { source, keys: exportsOf(2) };
}
