// What other containers' decorators leave in `reflect-metadata`, read into one shape.
import type { MetadataReader } from '../declaration';
import { lineageOf, originalOf, parentOf } from '../lineage';
import type { Constructor } from '../providers';

/** An instruction on a constructor parameter, by position, or on a field, by name. */
export interface InjectionMark {
  readonly from: string;
  readonly place: number | string | symbol;
  readonly token: unknown;
  /** Whether it asks for more than its token: a name, a tag, a list or a transform. */
  readonly qualified: boolean;
}

/** A method that the other container would call. */
export interface HookMark {
  readonly from: string;
  readonly hook: 'init' | 'dispose';
  readonly method: unknown;
}

export type Mark = InjectionMark | HookMark;

type Read = <T>(name: string) => T | undefined;

const ownMarks = new WeakMap<Constructor, readonly Mark[]>();
const marked = new WeakMap<Constructor, boolean>();

/** Whether the class or any of its parents has a mark. */
export function hasMarks(target: Constructor): boolean {
  if ((Reflect as MetadataReader).getOwnMetadata === undefined) return false;
  let found = marked.get(target);
  if (found === undefined) {
    found = mayHaveMetadata(target) && lineageOf(target).some((each) => marksOf(each).length > 0);
    marked.set(target, found);
  }
  return found;
}

/** One question for each class, where reading its marks takes nine. Most classes have no metadata at all. */
function mayHaveMetadata(target: Constructor): boolean {
  if ((Reflect as MetadataReader).getOwnMetadataKeys?.(target).length !== 0 || originalOf(target)) return true;
  const parent = parentOf(target);
  return parent !== undefined && mayHaveMetadata(parent);
}

/** The marks of one class, not counting its parents. */
export function marksOf(target: Constructor): readonly Mark[] {
  let marks = ownMarks.get(target);
  if (marks === undefined) ownMarks.set(target, (marks = readMarks(target)));
  return marks;
}

function readMarks(target: Constructor): Mark[] {
  const read = ((name) => (Reflect as MetadataReader).getOwnMetadata?.(name, target)) as Read;
  try {
    return [...ofTsyringe(read), ...ofInversify6(read), ...ofInversify7(read), ...ofNest(read, target)];
  } catch {
    // These formats are private to their packages. One that has changed must not fail a registration.
    return [];
  }
}

function ofTsyringe(read: Read): Mark[] {
  type Descriptor = { token?: unknown; multiple?: boolean; transform?: unknown };
  return Object.entries(read<Record<number, Descriptor>>('injectionTokens') ?? {}).map(([position, each]) => ({
    from: 'tsyringe',
    place: Number(position),
    token: each.token ?? each,
    qualified: Boolean(each.multiple || each.transform),
  }));
}

function ofInversify6(read: Read): Mark[] {
  type Tags = Record<string | symbol, { key: unknown; value: unknown }[]>;
  const from = 'inversify';
  const injections = (name: string, placeOf: (key: string | symbol) => InjectionMark['place']): Mark[] => {
    const table = read<Tags>(name) ?? {};
    return Reflect.ownKeys(table).map((place) => ({
      from,
      place: placeOf(place),
      token: table[place].find(({ key }) => key === 'inject' || key === 'multi_inject')?.value,
      qualified: table[place].some(({ key }) => !['inject', 'optional', 'unmanaged', 'name'].includes(key as string)),
    }));
  };
  return [
    ...injections('inversify:tagged', Number),
    ...injections('inversify:tagged_props', (name) => name),
    ...hooks(from, 'init', [read<{ value: unknown }>('post_construct')?.value]),
    ...hooks(from, 'dispose', [read<{ value: unknown }>('pre_destroy')?.value]),
  ];
}

/** Version 7 and later. */
function ofInversify7(read: Read): Mark[] {
  type Element = {
    kind: number;
    value?: unknown;
    name?: unknown;
    tags?: Map<unknown, unknown>;
    isFromTypescriptParamType?: true;
  };
  type Metadata = {
    constructorArguments: (Element | undefined)[];
    properties: Map<string | symbol, Element>;
    lifecycle: Partial<Record<`${'postConstruct' | 'preDestroy'}MethodNames`, Set<unknown>>>;
  };
  const metadata = read<Metadata>('@inversifyjs/core/classMetadataReflectKey');
  if (!metadata) return [];
  const from = 'inversify';
  const LIST_KIND = 0;
  const injections = [...metadata.constructorArguments.entries(), ...metadata.properties].flatMap(([place, each]) => {
    if (!each) return [];
    const qualified = each.kind === LIST_KIND || each.name !== undefined || Boolean(each.tags?.size);
    return [{ from, place, token: each.isFromTypescriptParamType ? undefined : each.value, qualified }];
  });
  return [
    ...injections,
    ...hooks(from, 'init', metadata.lifecycle.postConstructMethodNames ?? []),
    ...hooks(from, 'dispose', metadata.lifecycle.preDestroyMethodNames ?? []),
  ];
}

function ofNest(read: Read, target: Constructor): Mark[] {
  const from = 'Nest';
  const parameters = read<{ index: number; param: unknown }[]>('self:paramtypes') ?? [];
  const fields = read<{ key: string; type: unknown }[]>('self:properties_metadata') ?? [];
  // Nest finds its hooks by name, on any class that is @Injectable().
  const present = (...names: string[]): string[] =>
    read('__injectable__') ? names.filter((name) => name in target.prototype) : [];
  return [
    ...parameters.map(({ index, param }) => ({ from, place: index, token: param, qualified: false })),
    ...fields.map(({ key, type }) => ({ from, place: key, token: type, qualified: false })),
    ...hooks(from, 'init', present('onModuleInit', 'onApplicationBootstrap')),
    ...hooks(from, 'dispose', present('onModuleDestroy', 'beforeApplicationShutdown', 'onApplicationShutdown')),
  ];
}

function hooks(from: string, hook: HookMark['hook'], methods: Iterable<unknown>): HookMark[] {
  return [...methods].filter((method) => method !== undefined).map((method) => ({ from, hook, method }));
}
