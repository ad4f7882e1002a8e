import type { Dependency, Owned } from '../index';
import { tagOf } from './inside';
import type { ProvidedScope } from './provided-scope';
import { Resource } from './resource';
import { DRAFT_MS } from './time';

/** What one `useResolve` gave. The scope owns it, but a handle from `owned` ends as soon as its component does. */
export class Resolution extends Resource {
  constructor(
    readonly provided: ProvidedScope,
    readonly dependency: Dependency,
    readonly value: unknown,
    /** Given if the resolution is on a list of drafts. */
    private readonly unlist?: () => void,
  ) {
    // A server commits nothing, and there everything lasts as long as the scope.
    super(provided, !provided.isOnServer && (unlist || isHandle(dependency)) ? DRAFT_MS : undefined);
  }

  protected leaveDrafts(): void {
    this.unlist?.();
  }

  protected async dispose(): Promise<void> {
    if (isHandle(this.dependency)) await this.provided.disposeAndReport(this.value as Owned<unknown>);
  }
}

function isHandle(dependency: Dependency): boolean {
  return tagOf(dependency) === 'owned';
}
