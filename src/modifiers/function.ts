import type { Builder } from '../engine/builder';
import { resolveAsync } from '../engine/resolve-async';
import { routeOf } from '../engine/route';
import { Link } from '../ownership/link';
import type { Planner } from '../plan/planner';
import type { Step } from '../plan/step';
import type { Factory } from '../registration/products';

/** The step for a function that builds `product` on each call, with its arguments as the `supplied` keys in `args`. */
export function functionStep(planner: Planner, product: Step, args: readonly unknown[]): Step {
  return planner.modifierStep('function', [product], args, builder, 'factory');
}

const builder: Builder = {
  build(step, owner, _, parts): Factory<unknown[], unknown> {
    const route = routeOf(step.deps[0], owner);
    const link = new Link(owner);
    parts.push(link);
    // Extra arguments are dropped, so that `ids.map(make)` works.
    const fit = (args: unknown[]): readonly unknown[] => step.args.map((_, i) => args[i]);
    const make = (...args: unknown[]): unknown => route.resolve(owner, fit(args), link);
    make.async = (...args: unknown[]): Promise<unknown> => resolveAsync(route, owner, fit(args), link);
    return make;
  },
};
