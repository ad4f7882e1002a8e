import type { Registration } from '../registration/registration';
import type { Vertex } from './survey';

/** The registration whose module and site a vertex has. What `create` builds is declared in its consumer's `deps`. */
export function declarerOf(vertex: Vertex): Registration | undefined {
  const chain = new Set([vertex]);
  for (const { incoming } of chain) {
    const creation = incoming.find(({ via }) => via.includes('create'));
    if (creation) chain.add(creation.from);
  }
  return [...chain].pop()!.registration;
}
