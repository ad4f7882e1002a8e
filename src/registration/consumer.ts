import { ADVICE } from '../errors/flags';
import type { PathNode } from '../errors/path';
import { nameOf } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import { keyUnder } from './dependencies';
import { tagOf } from './keys';
import { layersBehind, type Lookup } from './layers';
import type { Registration } from './registration';

function listsConsumer({ deps }: Registration): boolean {
  return deps.some((dependency) => tagOf(keyUnder(dependency)) === 'consumer');
}

/** Whether it is, wraps or is an alias of a transient that depends on `Consumer`. */
export function takesConsumer(registration: Registration, catalog: Lookup): boolean {
  const { lifetime, inner } = registration;
  if (lifetime !== 'alias' && inner === undefined) return lifetime === 'transient' && listsConsumer(registration);
  return layersBehind(registration, catalog).some((layer) => layer.lifetime === 'transient' && listsConsumer(layer));
}

export function consumerRefused(key: unknown, lifetime: string, trail: PathNode[]): TenureError {
  return new TenureError(
    'INVALID_REGISTRATION',
    `${nameOf(key)} cannot depend on Consumer: it is registered with ${lifetime}(), so it may serve many.`,
    ADVICE && 'Make it transient.',
    { trail },
  );
}
