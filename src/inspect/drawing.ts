import { invalidArgument } from '../errors/tenure-error';
import { isCalledLater, type Graph, type GraphNode } from './graph';
import { printable } from './printable';

type Lifetime = GraphNode['lifetime'];

export const COLOURS: Record<Lifetime, { readonly fill: string; readonly stroke: string }> = {
  singleton: { fill: '#dbeafe', stroke: '#2563eb' },
  scoped: { fill: '#d1fae5', stroke: '#059669' },
  transient: { fill: '#fef3c7', stroke: '#ca8a04' },
  supplied: { fill: '#ede9fe', stroke: '#7c3aed' },
  value: { fill: '#e2e8f0', stroke: '#475569' },
  alias: { fill: '#cffafe', stroke: '#0891b2' },
  'built-in': { fill: '#f5f5f4', stroke: '#a8a29e' },
  missing: { fill: '#ffffff', stroke: '#94a3b8' },
};
export const RED = '#dc2626';
export const GROUP = { fill: '#f8fafc', stroke: '#94a3b8' };
export const INK = '#0f172a';

const FLAGS = ['async', 'eager', 'multi', 'fallback', 'wrapper', 'override', 'inherited'] as const;

/** What every format shows, with each text on one line, and with indexes in place of ids. */
export interface Drawing {
  readonly boxes: readonly DrawnBox[];
  readonly arrows: readonly { from: number; to: number; label: string; deferred: boolean; faulty: boolean }[];
  /** One for each module, with the indexes of its boxes. */
  readonly groups: readonly { name: string; boxes: readonly number[] }[];
}

export interface DrawnBox {
  readonly name: string;
  readonly caption: string;
  readonly lifetime: Lifetime;
  readonly faulty: boolean;
}

/** A graph may have been filtered by its user: an edge that has lost one of its nodes is left out. */
export function drawingOf(graph: Graph, caller: string): Drawing {
  checkGraph(graph, caller);
  const { nodes, edges, problems } = graph;
  const indexes = new Map(nodes.map(({ id }, index) => [id, index]));
  const faulty = new Set(problems.flatMap((problem) => [...problem.nodes, ...problem.edges]));
  return {
    boxes: nodes.map((node) => ({
      name: printable(node.name),
      caption: printable(captionOf(node)),
      lifetime: node.lifetime,
      faulty: faulty.has(node.id),
    })),
    arrows: edges
      .filter(({ from, to }) => indexes.has(from) && indexes.has(to))
      .map(({ id, from, to, via }) => ({
        from: indexes.get(from)!,
        to: indexes.get(to)!,
        label: printable(via.join(' ')),
        deferred: isCalledLater(via),
        faulty: faulty.has(id),
      })),
    groups: groupsOf(nodes),
  };
}

function groupsOf(nodes: readonly GraphNode[]): Drawing['groups'] {
  const groups = new Map<string, { name: string; boxes: number[] }>();
  for (const [index, { module }] of nodes.entries()) {
    if (module === undefined) continue;
    if (!groups.has(module)) groups.set(module, { name: printable(module), boxes: [] });
    groups.get(module)!.boxes.push(index);
  }
  return [...groups.values()];
}

function captionOf(node: GraphNode): string {
  const lifetime = node.in === undefined ? node.lifetime : `${node.lifetime} in ${node.in}`;
  return [lifetime, ...FLAGS.filter((flag) => node[flag]), node.useClass].filter(Boolean).join(', ');
}

function checkGraph(graph: Graph | undefined, caller: string): void {
  const isGraph =
    graph?.version === 1 &&
    [graph.nodes, graph.edges, graph.problems].every(Array.isArray) &&
    graph.nodes.every((node) => typeof node?.name === 'string' && Object.hasOwn(COLOURS, node.lifetime)) &&
    graph.nodes.every(({ module }) => module === undefined || typeof module === 'string') &&
    graph.edges.every((edge) => Array.isArray(edge?.via)) &&
    graph.problems.every((problem) => [problem?.nodes, problem?.edges].every(Array.isArray));
  if (!isGraph) throw invalidArgument(`${caller}() was not given a graph of version 1.`, 'Pass graphOf(container).');
}
