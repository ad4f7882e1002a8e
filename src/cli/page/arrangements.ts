// Two ways to give the items of one level their places.
import type * as Dagre from '@dagrejs/dagre';
import type { Axis, Point, Rect, Size } from './geometry';
import { LARGE, type Group, type Item } from './model';
import { byName, CAPTION_FONT, widthOf } from './text';
import { depthsAlong, modifiersOf, type Level, type Link } from './view';

/** The page loads it before this script. */
declare const dagre: typeof Dagre;

const MARGIN = 16;
const GRID_GAP = 28;

export interface Route {
  readonly axis: Axis;
  readonly bends: readonly Point[];
  readonly labelAt: Point | undefined;
}

export interface Layout extends Size {
  readonly rects: Map<Item, Rect>;
  /** A link that has none is drawn directly. */
  readonly routes: Map<Link, Route>;
}

export type SizeOf = (item: Item) => Size;

/** Consumers before their dependencies, along an axis. The boxes of each of `frames` are kept together. */
export function inRanks(level: Level, sizeOf: SizeOf, axis: Axis, frames: readonly Group[] = []): Layout {
  const items = [...level.items.keys()];
  const links = level.links.filter((link) => !level.folded.has(link) || level.anchors.has(link));
  const graph = new dagre.graphlib.Graph<Dagre.GraphLabel, Dagre.NodeLabel, Dagre.EdgeLabel>({ compound: true });
  const spacing = spacingFor(items.length, frames.length > 0);
  graph.setGraph({ rankdir: axis === 'x' ? 'LR' : 'TB', marginx: MARGIN, marginy: MARGIN, ...spacing });
  for (const item of items) graph.setNode(item.id, { ...sizeOf(item) });
  for (const frame of frames) {
    graph.setNode(frame.id, { width: 0, height: 0 });
    for (const box of frame.boxes) if (level.items.has(box)) graph.setParent(box.id, frame.id);
  }
  for (const link of links) {
    const label = modifiersOf(link);
    const room: Dagre.EdgeLabel = label ? { width: widthOf(label, CAPTION_FONT), height: 14, labelpos: 'c' } : {};
    graph.setEdge(link.from.id, link.to.id, room);
  }
  if (items.length > 0) dagre.layout(graph);

  const routeOf = ({ from, to }: Link): Route => {
    const { points = [], x, y } = graph.edge(from.id, to.id);
    const labelAt = x === undefined || y === undefined ? undefined : { x, y };
    const bends = points.slice(1, -1);
    // With one bend and no label to pass through, the direct curve is the smoother one.
    return { axis, bends: bends.length === 1 && !labelAt ? [] : bends, labelAt };
  };
  const { width = 1, height = 1 } = graph.graph();
  return {
    width,
    height,
    rects: new Map([...items, ...frames].map((item) => [item, graph.node(item.id) as Rect])),
    routes: new Map(links.map((link) => [link, routeOf(link)])),
  };
}

function spacingFor(items: number, hasFrames: boolean): Dagre.GraphLabel {
  // dagre pads a frame by the mean of `nodesep` and `edgesep`, and its title has to fit in there.
  if (hasFrames) return { nodesep: 24, edgesep: 24, ranksep: 24 };
  return items > LARGE ? { nodesep: 6, edgesep: 2, ranksep: 90 } : { nodesep: 12, edgesep: 6, ranksep: 40 };
}

/** Like words on a page of the given shape, consumers first. Lines get no lanes, so it takes far less room. */
export function inRows(level: Level, sizeOf: SizeOf, shape: Size): Layout {
  const depthOf = depthsAlong(level.links);
  const items = [...level.items.keys()].sort((a, b) => depthOf(a) - depthOf(b) || byName(a, b));
  const area = items.map(sizeOf).reduce((sum, { width, height }) => sum + (width + GRID_GAP) * (height + GRID_GAP), 0);
  const longestRow = Math.max(shape.width - 2 * MARGIN, Math.sqrt((area * shape.width) / shape.height));
  const rects = new Map<Item, Rect>();
  let [left, top, right, bottom] = [MARGIN, MARGIN, 0, 0];
  for (const item of items) {
    const { width, height } = sizeOf(item);
    if (left > MARGIN && left + width > longestRow) [left, top] = [MARGIN, bottom + GRID_GAP];
    rects.set(item, { x: left + width / 2, y: top + height / 2, width, height });
    right = Math.max(right, left + width);
    bottom = Math.max(bottom, top + height);
    left += width + GRID_GAP;
  }
  return { width: right + MARGIN, height: bottom + MARGIN, rects, routes: new Map() };
}
