import { runtimeOf } from '../../engine/runtime';
import { checkFields, DURATION, FUNCTION, NAME, rules } from '../../errors/arguments';
import { invalidArgument, type TenureError } from '../../errors/tenure-error';
import { scopeAdvice } from '../../registration/registry';
import { OWNER, type Scope } from '../../scope';
import type { ScopeOptions } from '../options';
import { checkScope } from '../scopes';
import { Layer, type Mount } from './layer';
import { listVisit } from './open-visits';
import { Visit } from './visit';

const OPTIONS = rules({
  name: NAME,
  commit: ['true, false, or a function of the status', (value) => ['boolean', 'function'].includes(typeof value)],
  setup: FUNCTION,
  onError: FUNCTION,
  hangUpTimeout: DURATION,
});
const DEFAULT_HANG_UP_TIMEOUT = 30_000;

export interface Arrival {
  readonly visit: Visit;
  readonly layer: Layer;
  /** Whether this `requestScope` has seen the request before, and so has opened nothing now. */
  readonly repeated: boolean;
}

const visits = new WeakMap<object, Visit>();

/** `request` is the first argument of the framework's handlers. */
export function visitOf(request: object): Visit | undefined {
  return visits.get(request);
}

/** Checks the arguments of `requestScope`, and gives the function that opens each request's scope. */
export function mount<Args extends [request: object, ...rest: unknown[]]>(
  container: Scope,
  options: ScopeOptions<Args> | undefined,
): (...args: Args) => Arrival {
  checkScope('The first argument of requestScope()', container);
  checkFields(options, OPTIONS);
  const { name, commit, setup, onError, hangUpTimeout = DEFAULT_HANG_UP_TIMEOUT } = options ?? {};
  const { scopes } = runtimeOf(container[OWNER]).registry;
  if (name !== undefined && scopes?.includes(name) === false) {
    throw invalidArgument(`There is no scope named "${name}".`, scopeAdvice(scopes));
  }
  const mounted: Mount<Args> = { container, name, commit, setup, onError, hangUpTimeout, warnedOf: new Set() };

  return (...args) => {
    let visit = visits.get(args[0]);
    const known = visit?.layers.find((layer) => layer.mount === mounted);
    if (known) return { visit: visit!, layer: known, repeated: true };
    const layer = new Layer(mounted, args);
    if (visit?.closing === false) visit.add(layer);
    else visits.set(args[0], (visit = new Visit(layer)));
    listVisit(visit, container);
    return { visit, layer, repeated: false };
  };
}

export function unsupportedVersion(framework: string, supported: string): TenureError {
  return invalidArgument(
    `tenure-di/${framework.toLowerCase()} does not support this version of ${framework}.`,
    `Use ${framework} ${supported}, or open each request's scope yourself with withScope().`,
  );
}
