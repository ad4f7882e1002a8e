import type { Registration } from './registration';

/** The part of a catalog that finds the latest registration of a key. */
export interface Lookup {
  get(key: unknown): Registration | undefined;
}

/**
 * All that runs when `outermost` is resolved: its wrappers and what they wrap, through any aliases. The last is an
 * alias only if that leads nowhere, to a `multi` key, or in a circle.
 */
export function layersBehind(outermost: Registration, catalog: Lookup): Registration[] {
  return descend(outermost, catalog, false);
}

/** The same, and on through what overrides replace: a mock must fit wherever the real thing did. */
export function declaredLayersBehind(outermost: Registration, catalog: Lookup): Registration[] {
  return descend(outermost, catalog, true);
}

function descend(outermost: Registration, catalog: Lookup, passesOverrides: boolean): Registration[] {
  const layers: Registration[] = [];
  let aliases: Set<Registration> | undefined;
  for (let layer: Registration | undefined = outermost; layer;) {
    layers.push(layer);
    if (layer.lifetime !== 'alias') layer = layer.inner ?? (passesOverrides ? layer.replaces : undefined);
    else if (aliases?.has(layer)) break;
    else {
      (aliases ??= new Set()).add(layer);
      layer = catalog.get(layer.deps[0]);
      if (layer?.multi) break;
    }
  }
  return layers;
}

/** A registration and what it wraps, outermost first. What an override replaces never runs, and is left out. */
export function wrappedLayersOf(outermost: Registration): Registration[] {
  const layers: Registration[] = [];
  for (let layer: Registration | undefined = outermost; layer; layer = layer.inner) layers.push(layer);
  return layers;
}

export function innermostOf(registration: Registration): Registration {
  return wrappedLayersOf(registration).pop()!;
}

/** What a registration has in common with its copies, and with no other. */
export function placeOf({ level, index }: Registration): string {
  return `${level}.${index}`;
}
