import { isAbsolute, relative, sep } from 'node:path';
import type { Graph, GraphPosition } from '../inspect';
import { requestSites } from '../registration/site';

/** Call it before the user's module loads: Node reads a file's source map only as it loads the file. */
export function capturePositions(): void {
  requestSites();
  process.setSourceMapsEnabled(true);
  // A refused registration is thrown from up to a dozen frames inside the package.
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, 20);
}

/** As seen from the current folder, which is how tsc prints a file, and keeps home folders out of a shared graph. */
export function relativePosition(position: GraphPosition): GraphPosition {
  if (!isAbsolute(position.file)) return position;
  return { ...position, file: relative(process.cwd(), position.file).replaceAll(sep, '/') };
}

export function withRelativePositions(graph: Graph): Graph {
  return {
    ...graph,
    nodes: graph.nodes.map((node) => (node.position ? { ...node, position: relativePosition(node.position) } : node)),
    problems: graph.problems.map((problem) =>
      problem.positions ? { ...problem, positions: problem.positions.map(relativePosition) } : problem,
    ),
  };
}
