import type { Runtime } from '../engine/runtime';
import type { Container } from '../container';
import { nameOf } from '../errors/names';
import type { TenureError } from '../errors/tenure-error';
import { builtInOf } from '../registration/keys';
import { isAsync } from '../registration/registration';
import { blame } from './blame';
import { culpritsOf } from './culprits';
import { declarerOf } from './declarer';
import type { Graph, GraphNode } from './graph';
import { runtimeBehind } from './inside';
import { moduleNamesOf } from './module-names';
import { positionOf, positionsOf } from './position';
import { Survey, type Vertex } from './survey';

/** The container's registrations, dependencies and problems, as JSON. It builds nothing, and does not seal. */
export function graphOf(container: Container): Graph {
  const runtime = runtimeBehind(container, 'graphOf');
  const { level, scopes } = runtime.registry;
  const survey = new Survey(runtime.planner);
  const moduleNames = moduleNamesOf(survey.vertices.flatMap(({ registration }) => registration ?? []));
  return {
    version: 1,
    nodes: survey.vertices.map((vertex) => nodeOf(vertex, level, moduleNames)),
    edges: survey.arcs.map(({ id, from, to, via }) => ({ id, from: from.id, to: to.id, via })),
    problems: problemsOf(runtime).map((problem) => {
      const { code, message, path } = problem;
      const blamed = blame(problem, survey, scopes);
      const positions = positionsOf(culpritsOf(problem, blamed, runtime.planner.catalog));
      const found = { code, message, path, nodes: idsOf(blamed.vertices), edges: idsOf(blamed.arcs) };
      return positions.length > 0 ? { ...found, positions } : found;
    }),
  };
}

function problemsOf(runtime: Runtime): readonly TenureError[] {
  try {
    runtime.validate();
    return [];
  } catch (error) {
    if ((error as TenureError).code !== 'INVALID_GRAPH') throw error;
    return (error as TenureError).errors as TenureError[];
  }
}

function nodeOf(vertex: Vertex, level: number, moduleNames: Map<unknown, string>): GraphNode {
  const { id, key, registration } = vertex;
  const name = nameOf(key);
  if (!registration) return { id, name, lifetime: builtInOf(key) ? 'built-in' : 'missing' };
  const { lifetime, recipe, use, eager, multi, fallback, inner, replaces } = registration;
  const { module, site } = declarerOf(vertex)!;
  const facts = Object.entries({
    useClass: recipe === 'class' && use !== key && nameOf(use),
    in: registration.in,
    async: isAsync(registration),
    eager,
    multi,
    fallback,
    wrapper: inner !== undefined,
    override: replaces !== undefined,
    inherited: registration.level < level,
    module: moduleNames.get(module),
    position: positionOf(site),
  });
  return { id, name, lifetime, ...Object.fromEntries(facts.filter(([, fact]) => fact)) };
}

function idsOf(things: Iterable<{ readonly id: string }>): string[] {
  return Array.from(things, ({ id }) => id);
}
