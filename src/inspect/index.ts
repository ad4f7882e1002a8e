export { toDot } from './dot';
export type { Graph, GraphEdge, GraphNode, GraphPosition, GraphProblem } from './graph';
export { graphOf } from './graph-of';
export { toMermaid } from './mermaid';
export { ownershipTree, type OwnershipEntry, type OwnershipTree } from './ownership-tree';
export { trace, type TraceEvent } from './trace';
