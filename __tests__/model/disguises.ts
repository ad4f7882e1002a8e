/** Aliases and do-nothing wrappers, which are added to a graph behind the oracle's back. Each excuse is marked "Exception". */
import { SUPPLIED } from './program';
import type { Disguise, Form, Graph, Layer, Step } from './program';
import { lookUp } from './wiring';

/** `keyed` and `create` name no key that an alias could stand in for. */
type Usage = Exclude<Form, 'keyed' | 'create'> | 'argument' | 'supply';
const USAGES: Usage[] = [
  'key',
  'optional',
  'all',
  'lazy',
  'owned',
  'factory',
  'ownedFactory',
  'shared',
  'argument',
  'supply',
];

export interface DisguiseSketch {
  kind: Disguise['kind'];
  target: number;
  variant: number;
  usages: number;
}

/** The name that a consumer writes for `key`. An alias of a key that has one already is an alias of that alias. */
export function nameUsed({ disguises }: Graph, key: string, usage: Usage): string {
  let name = key;
  for (const disguise of disguises) {
    if (disguise.key !== key || !disguise.alias) continue;
    // Exception: a wrapped alias is a service of its own to `shared`, so it shares no instance with its target.
    if (usage === 'shared' && disguise.kind === 'wrappedAlias') break;
    if ((disguise.usages >> USAGES.indexOf(usage)) & 1) name = disguise.alias;
  }
  return name;
}

export function shapeDisguises(sketches: readonly DisguiseSketch[], graph: Graph, steps: Step[]): Disguise[] {
  const { registrations } = graph;
  const keys = [...SUPPLIED, ...registrations.filter((each) => !each.unregistered).map(({ key }) => key)];
  const dependencies = [
    ...registrations.flatMap(({ providers }) => providers.flatMap(({ deps }) => deps)),
    ...steps.map(({ dependency }) => dependency),
  ];
  const isAlias = (key: string): boolean => registrations.some((each) => each.key === key && each.lifetime === 'alias');
  // Exceptions: the one above, and a wrapper makes a supplied key scoped, which `owned` then accepts.
  const opensAlias = dependencies.some(
    ({ form, key }) => ['shared', 'owned', 'ownedFactory'].includes(form) && isAlias(key),
  );

  return sketches.flatMap(({ kind, target, variant, usages }, index): Disguise[] => {
    const key = keys[target % keys.length];
    const first: Layer = lookUp(graph, key, 0).length > 0 ? 0 : 1;
    const isMulti = registrations.some((each) => each.key === key && each.multi);
    if (opensAlias && (isAlias(key) || SUPPLIED.includes(key)) && kind !== 'alias') return [];
    if (kind === 'wrapper' || isMulti) {
      return [{ kind: 'wrapper', key, layer: variant % 3 === 2 ? 1 : first, innermost: variant % 2 === 1, usages }];
    }
    return [{ kind, key, alias: `${key}~${index}`, layer: first, innermost: false, usages: variant % 2 ? usages : -1 }];
  });
}
