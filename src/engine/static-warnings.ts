import type { TenureError } from '../errors/tenure-error';
import type { Catalog } from '../registration/catalog';
import { layersOf, membersOf, type Registration } from '../registration/registration';
import { classWarning } from './disposal-warnings';

/** Every warning that can be known without building anything, each with the registration that it is about. */
export function staticWarnings(catalog: Catalog): [warning: TenureError, about: Registration][] {
  const warnings = [...catalog.warnings];
  for (const latest of catalog.registrations()) {
    for (const member of membersOf(latest)) {
      let isReplaced = false;
      for (const layer of layersOf(member)) {
        for (const warning of layer.warnings ?? []) warnings.push([warning, layer]);
        // What an override has replaced is never built, and so is never left open.
        const warning = isReplaced ? undefined : classWarning(layer);
        if (warning) warnings.push([warning, layer]);
        isReplaced ||= layer.replaces !== undefined;
      }
    }
  }
  return warnings;
}
