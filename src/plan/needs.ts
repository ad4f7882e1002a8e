import type { Registration } from '../registration/registration';
import type { Step } from './step';

/** Some scope, any scope: a private one will do. */
const ANY_SCOPE = 1n;
export const EVERYTHING = -1n;

/**
 * What a step takes from the scope that it is built in, as a bit set: one bit for any scope, one for each scope
 * name, and one for each supplied key. It makes the captive check one test an edge.
 */
export class Needs {
  private readonly names = new Map<unknown, bigint>();
  private readonly supplied = new Map<unknown, bigint>();
  /** For each declared scope name, the bits that belong to scopes inside it. */
  private readonly inside = new Map<string, bigint>();

  constructor(private readonly scopes: readonly string[] = []) {}

  /** What the step needs, given what its dependencies are so far known to need. */
  of(step: Step): bigint {
    let needs = this.ownedBy(step);
    for (const dep of step.deps) needs |= dep.needs;
    if (step.op !== 'owned') return needs;
    for (const key of step.args) needs &= ~(this.supplied.get(key) ?? 0n);
    return needs & ~ANY_SCOPE;
  }

  /** What the step needs in itself. An override of a supplied key needs what that key did. */
  ownedBy({ registration }: Step): bigint {
    if (registration === undefined || registration.inner) return 0n;
    let original: Registration = registration;
    while (original.replaces) original = original.replaces;
    if (original.lifetime === 'supplied') return this.bit(this.supplied, registration.key, registration.in);
    if (registration.lifetime !== 'scoped') return 0n;
    return registration.in === undefined ? ANY_SCOPE : this.bit(this.names, registration.in, registration.in);
  }

  /** What a step's dependencies may not need, because it would outlive those things. */
  forbiddenTo(step: Step): bigint {
    if (outlivesScopes(step)) return EVERYTHING;
    return this.inside.get(step.registration?.in as string) ?? 0n;
  }

  private bit(bits: Map<unknown, bigint>, subject: unknown, scopeName: string | undefined): bigint {
    let bit = bits.get(subject);
    if (bit === undefined) {
      bit = 2n << BigInt(this.names.size + this.supplied.size);
      bits.set(subject, bit);
      for (const outer of this.scopes.slice(0, Math.max(0, this.scopes.indexOf(scopeName!)))) {
        this.inside.set(outer, (this.inside.get(outer) ?? 0n) | bit);
      }
    }
    return bit;
  }
}

/** Singletons and shared instances live under the container, whoever asks for them. */
export function outlivesScopes(step: Step): boolean {
  return step.op === 'singleton' || step.op === 'share';
}
