import { keysUsedBy, type Registered } from './dependencies';
import { wrappedLayersOf } from './layers';
import { membersOf, type Registration } from './registration';

/** Finds the singletons that are built with a key, directly or through what is made for them. */
export class Holders {
  private readonly consumers = new Map<unknown, Registration[]>();
  private readonly found = new Map<unknown, Registration[]>();

  /** Only the singletons of `level` count: those of other levels are built from other registrations. */
  constructor(
    catalog: Registered & { registrations(): Iterable<Registration> },
    private readonly level: number,
  ) {
    for (const member of [...catalog.registrations()].flatMap(membersOf)) {
      for (const layer of wrappedLayersOf(member)) {
        if (layer.lifetime === 'singleton' && layer.level !== level) break;
        for (const key of layer.deps.flatMap((dependency) => keysUsedBy(dependency, catalog))) {
          if (!this.consumers.get(key)?.push(member)) this.consumers.set(key, [member]);
        }
      }
    }
  }

  of(key: unknown): Registration[] {
    let holders = this.found.get(key);
    if (holders !== undefined) return holders;
    this.found.set(key, (holders = []));
    const reached = new Set([key]);
    for (const each of reached) {
      for (const consumer of this.consumers.get(each) ?? []) {
        if (consumer.lifetime === 'singleton' && consumer.level === this.level) holders.push(consumer);
        else reached.add(consumer.key);
      }
    }
    return holders;
  }
}
