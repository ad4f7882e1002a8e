import { ADVICE } from '../errors/flags';
import { abridge, nameOf } from '../errors/names';
import { extendPath, TenureError } from '../errors/tenure-error';
import type { Needs } from './needs';
import { MAX_DEPTH, shortestChain, subjectOf, trailOf, weightOf, type Step } from './step';

// Each `chain` runs from what was asked for down to the step that has the problem.

export function brokenProblem(chain: Step[]): TenureError {
  return extendPath((chain.at(-1)!.value as () => TenureError)(), trailOf(chain));
}

export function cycleProblem(chain: Step[], to: Step): TenureError {
  const subject = subjectOf(to);
  const name = nameOf(subject.key);
  return new TenureError(
    'CIRCULAR_DEPENDENCY',
    `${name} depends on itself.`,
    ADVICE && `Depend on lazy(${name}) at one point of the cycle, or move what they share into a service of its own.`,
    // A cycle may close at a modifier; the key that the walk went on to from there is the one that repeats.
    { trail: trailOf([...chain, chain.slice(chain.indexOf(to)).find((step) => step.key !== undefined)!]) },
  );
}

export function depthProblem(chain: Step[]): TenureError {
  for (let at = chain.at(-1)!; at.height > 1; chain.push(at)) {
    const below = at.height - weightOf(at);
    at = at.deps.find((dep) => dep.height === below)!;
  }
  return new TenureError(
    'LIMIT_EXCEEDED',
    `A chain of dependencies is more than ${MAX_DEPTH} deep.`,
    ADVICE && 'Shorten it, or break it with lazy().',
    { trail: trailOf(chain).slice(0, MAX_DEPTH + 1) },
  );
}

/** The shortest way from a dependency to a step that is the source of one of the `held` needs. */
export function culpritChain(start: Step, held: bigint, needs: Needs): Step[] {
  const bit = held & -held;
  return shortestChain(
    start,
    (step) => (step.needs & bit) !== 0n,
    (step) => needs.ownedBy(step) === bit,
  )!;
}

export function captiveProblem(chain: Step[], toCulprit: Step[]): TenureError {
  const holder = chain.at(-1)!;
  const culprit = toCulprit.at(-1)!;
  const inner = culprit.registration!.in;
  const outer = holder.registration?.in;
  const kind = holder.op === 'share' ? 'shared' : outer ? `"${outer}"-scoped` : 'singleton';
  const held = `${inner ? `"${inner}"-` : ''}${culprit.lifetime} ${nameOf(culprit.key)}`;
  return new TenureError(
    'CAPTIVE_DEPENDENCY',
    `${kind} ${nameOf(subjectOf(holder).key)} would keep ${held} after its scope closes.`,
    ADVICE && adviceOnCaptive(holder, toCulprit),
    { trail: trailOf([...chain, ...toCulprit]) },
  );
}

function adviceOnCaptive(holder: Step, toCulprit: Step[]): string {
  const culprit = toCulprit.at(-1)!;
  const [name, direct, held] = [subjectOf(holder), toCulprit.find((step) => step.key !== undefined)!, culprit].map(
    ({ key }) => nameOf(key),
  );
  if (holder.op === 'share')
    return `A shared instance may use only its id, singletons and what it builds itself: drop ${held}, or use owned(${name}).`;
  const inner = culprit.registration!.in;
  const supplied = culprit.lifetime === 'supplied';
  const makeScoped = `Make ${name} scoped${inner ? ` in "${inner}"` : ''}`;
  if (supplied && direct !== held)
    return `${makeScoped}, or depend on factory(owned(${direct}), [${held}]) and pass the value in.`;
  if (supplied || inner) return `${makeScoped}, or pass ${held} to the methods that need it.`;
  return `${makeScoped}, or depend on factory(owned(${direct})) to get one for each use.`;
}

export function invalidGraph(errors: TenureError[]): TenureError {
  const list = abridge(errors.map((error) => String(error))).join('\n\n');
  return new TenureError(
    'INVALID_GRAPH',
    `The graph has ${errors.length} problem${errors.length > 1 ? 's' : ''}.\n\n${list.replace(/^(?=.)/gm, '  ')}`,
    ADVICE && 'Mend each one; "errors" holds them all.',
    { errors },
  );
}
