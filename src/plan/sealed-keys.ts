import type { Catalog } from '../registration/catalog';
import { dependenciesUnder, unwrap, type ModifierData } from '../registration/dependencies';
import { isKey, tagOf } from '../registration/keys';
import { declaredLayersBehind } from '../registration/layers';
import { familyOf } from '../registration/named';
import { membersOf } from '../registration/registration';

/** With `sealing: 'byKey'`: the keys that a successful plan has looked at, in one container or in a child of it. */
export class SealedKeys {
  readonly keys = new Set<unknown>();
  /** The keys given to `keyed`, which has listed their names. */
  private readonly families = new Set<unknown>();

  constructor(private readonly parent: SealedKeys | undefined) {}

  has(key: unknown): boolean {
    return this.keys.has(key) || this.families.has(familyOf(key));
  }

  /** Seals all that was looked up to plan this dependency, apart from the dependencies of what it leads to. */
  add(dependency: unknown, catalog: Catalog): void {
    const read = unwrap(dependency);
    const keys: unknown[] = [];
    if (isKey(read)) {
      // An override or a wrapper takes its lifetime from what is behind it, through any aliases.
      const layers = membersOf(catalog.get(read)).flatMap((member) => declaredLayersBehind(member, catalog));
      keys.push(read, ...layers.flatMap(({ lifetime, deps }) => (lifetime === 'alias' ? deps : [])));
    } else {
      const modifier = read as ModifierData;
      const inner = dependenciesUnder(modifier, catalog);
      for (const each of [...inner, ...modifier.args]) this.add(each, catalog);
    }
    this.addUpwards(keys, tagOf(read) === 'keyed' ? unwrap((read as ModifierData).target) : undefined);
  }

  private addUpwards(keys: unknown[], family: unknown): void {
    for (const key of keys) this.keys.add(key);
    if (family !== undefined) this.families.add(family);
    this.parent?.addUpwards(keys, family);
  }
}
