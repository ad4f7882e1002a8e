import type { ErrorCode } from '../errors/tenure-error';

/** A container's registrations as plain data. It holds names, and never a registered value. */
export interface Graph {
  /** The version of this format. New fields may appear without a new version. */
  readonly version: 1;
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
  /** What `validate()` would report. */
  readonly problems: readonly GraphProblem[];
}

/** A registration, or a key that is asked for and has none. A field that would be false is left out. */
export interface GraphNode {
  /** Unique in its graph, which a name need not be. */
  readonly id: string;
  readonly name: string;
  readonly lifetime: 'singleton' | 'scoped' | 'transient' | 'value' | 'alias' | 'supplied' | 'built-in' | 'missing';
  /** The name of the class that is built, where that is not the key. */
  readonly useClass?: string;
  readonly in?: string;
  readonly async?: true;
  readonly eager?: true;
  readonly multi?: true;
  readonly fallback?: true;
  /** Made by `decorate`. */
  readonly wrapper?: true;
  /** Made by `override`. */
  readonly override?: true;
  /** Registered in a parent container. */
  readonly inherited?: true;
  /** The name of the innermost module that registered it. No two modules of a graph have the same. */
  readonly module?: string;
  /** Where it was registered, under `debug` or the `tenure` command. */
  readonly position?: GraphPosition;
}

/** A place in a source file. Lines and columns count from 1. */
export interface GraphPosition {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** From a consumer to what it depends on. */
export interface GraphEdge {
  readonly id: string;
  readonly from: string;
  readonly to: string;
  /** Its modifiers, outermost first; empty for a plain dependency. `wraps` leads to a wrapper's inner instance. */
  readonly via: readonly (
    'optional' | 'all' | 'lazy' | 'owned' | 'factory' | 'shared' | 'keyed' | 'create' | 'wraps'
  )[];
}

export interface GraphProblem {
  readonly code: ErrorCode;
  readonly message: string;
  readonly path: readonly string[];
  /** The ids of the nodes and edges at fault. Consumers that merely lead there are not among them. */
  readonly nodes: readonly string[];
  readonly edges: readonly string[];
  /** Where the registrations to change are, under `debug` or the `tenure` command. */
  readonly positions?: readonly GraphPosition[];
}

/** @internal Whether an edge's target is built only when its holder calls a function. */
export function isCalledLater([outermost]: GraphEdge['via']): boolean {
  return ['lazy', 'factory', 'shared', 'keyed'].includes(outermost);
}
