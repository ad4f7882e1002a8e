import type { PathNode } from '../errors/path';
import { reportOf, type TenureError } from '../errors/tenure-error';
import { isCalledLater } from './graph';
import type { Arc, Survey, Vertex } from './survey';

export interface Blame {
  readonly vertices: Set<Vertex>;
  readonly arcs: Set<Arc>;
}

/** The part of the graph that a problem is about. Its path alone would take in innocent consumers as well. */
export function blame(problem: TenureError, survey: Survey, scopes: readonly string[] = []): Blame {
  const trail = reportOf(problem)!.trail!;
  const last = trail.at(-1);
  const ends = survey.vertices.filter(({ key, registration }) => registration && key === last?.key);
  switch (problem.code) {
    case 'CIRCULAR_DEPENDENCY': {
      const cycle = trail.slice(trail.slice(0, -1).map(keyOf).lastIndexOf(last!.key));
      const arcs = [...climb(cycle, ends, isImmediate).arcs];
      // Of a multi key's members, only those that the cycle leaves from are on it.
      const starts = ends.filter((end) => arcs.some(({ from }) => from === end));
      return climb(cycle, starts, isImmediate);
    }
    case 'CAPTIVE_DEPENDENCY': {
      const held = ends.filter(({ registration }) => ['scoped', 'supplied'].includes(registration!.lifetime));
      return climb(trail, held, () => true, isCaptor(held[0]?.registration!.in, scopes));
    }
    case 'LIMIT_EXCEEDED':
      return climb(trail, ends, isImmediate);
    default:
      return brokenBy(problem, survey);
  }
}

function keyOf({ key }: PathNode): unknown {
  return key;
}

function isImmediate({ via }: Arc): boolean {
  return !isCalledLater(via);
}

/** Whether an arc starts something that outlives the scope named `inner`, or any scope. */
function isCaptor(inner: string | undefined, scopes: readonly string[]): (arc: Arc) => boolean {
  const outer = inner === undefined ? [] : scopes.slice(0, Math.max(0, scopes.indexOf(inner)));
  return ({ from: { registration }, via }) =>
    via.includes('shared') || registration!.lifetime === 'singleton' || outer.includes(registration!.in!);
}

/** Follows a trail of keys from its end upwards. A trail leaves out what a wrapper wraps, so that is put back. */
function climb(
  trail: readonly PathNode[],
  ends: Vertex[],
  passes: (arc: Arc) => boolean,
  isTop: (arc: Arc) => boolean = () => false,
): Blame {
  const arcs = new Set<Arc>();
  let level = new Set(ends);
  for (let i = trail.length - 2; i >= 0; i--) {
    const hop = [...level]
      .flatMap(({ incoming }) => incoming)
      .filter((arc) => arc.from.key === trail[i].key && arc.via[0] !== 'wraps' && passes(arc));
    for (const arc of hop) arcs.add(arc);
    level = new Set(hop.map(({ from }) => from));
    if (hop.some(isTop)) break;
    for (const vertex of level) {
      for (const arc of vertex.incoming.filter(({ via }) => via[0] === 'wraps')) {
        arcs.add(arc);
        level.add(arc.from);
      }
    }
  }
  return { vertices: new Set([...arcs].flatMap(({ from, to }) => [from, to])), arcs };
}

/** A missing key is one problem however many ask for it, so every arc that fails in the same way is found. */
function brokenBy(problem: TenureError, survey: Survey): Blame {
  const reported = reportOf(problem)!;
  const isSame = (fault: TenureError | undefined): boolean => {
    const report = reportOf(fault);
    if (report?.problem !== reported.problem) return false;
    return report.trail!.length === 0 || report.trail!.at(-1)!.key === reported.trail!.at(-1)!.key;
  };
  const arcs = survey.arcs.filter(({ fault }) => isSame(fault));
  const culprits = arcs.map(({ from, to }) => (!to.registration || to.faults.some(isSame) ? to : from));
  const faulty = survey.vertices.filter(({ faults }) => faults.some(isSame));
  return { vertices: new Set([...culprits, ...faulty]), arcs: new Set(arcs) };
}
