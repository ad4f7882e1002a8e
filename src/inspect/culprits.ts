import { reportOf, type TenureError } from '../errors/tenure-error';
import type { Catalog } from '../registration/catalog';
import type { Registration } from '../registration/registration';
import type { Blame } from './blame';
import { declarerOf } from './declarer';
import type { Vertex } from './survey';

/** Of all that a problem involves, the registrations to change: where a compiler would put the error. */
export function culpritsOf(problem: TenureError, blame: Blame, catalog: Catalog): Registration[] {
  const lastKey = reportOf(problem)!.trail!.at(-1)?.key;
  const involved = registrationsOf([...blame.vertices]);
  switch (problem.code) {
    case 'CAPTIVE_DEPENDENCY': {
      const tops = topsOf(blame);
      // A multi key may have short-lived members beside the holder. A holder through `shared` has any lifetime.
      const holders = tops.filter((top) => top.lifetime === 'singleton' || top.in !== undefined);
      return [holders, tops].find((list) => list.length > 0) ?? involved;
    }
    case 'LIMIT_EXCEEDED':
      return topsOf(blame);
    case 'CIRCULAR_DEPENDENCY':
      return registrationsOf([...blame.vertices].filter(({ key }) => key === lastKey)).slice(0, 1);
    default: {
      const askers = [...blame.arcs].filter(({ to }) => !to.registration).map(({ from }) => from);
      return [...involved, ...registrationsOf(askers), ...idleWrappersOf(lastKey, catalog)];
    }
  }
}

/** Where the blamed arcs start. */
function topsOf({ vertices, arcs }: Blame): Registration[] {
  return registrationsOf([...vertices].filter(({ incoming }) => !incoming.some((arc) => arcs.has(arc))));
}

/** Wrappers with nothing to wrap, which are in no graph. */
function idleWrappersOf(key: unknown, { own, unwrappable }: Catalog): Registration[] {
  return own.wrappers.filter((wrapper) => wrapper.key === key && unwrappable.includes(wrapper.key));
}

function registrationsOf(vertices: readonly Vertex[]): Registration[] {
  return vertices.flatMap((vertex) => declarerOf(vertex) ?? []);
}
