import { inRanks, inRows, type Layout, type SizeOf } from './arrangements';
import { LEGIBLE } from './camera';
import { moved, scaleToFit, type Size } from './geometry';
import type { Group, Item } from './model';
import { CAPTION_FONT, labelOf, NAME_FONT, widthOf } from './text';
import { depthsAlong, type Level, type View } from './view';

export const LINE_HEIGHT = 14;
export const TITLE_HEIGHT = 22;
/** The room for the sign that opens or closes a group. */
export const SIGN_WIDTH = 14;

/** A closed group's height, and the gap after it. */
const SHORTEST_RANK = 78;

export interface PageLayout extends Layout {
  /** The open groups. */
  readonly frames: readonly Group[];
  /** Whether the top level is in rows, where its lines pass behind other items. */
  readonly isInRows: boolean;
}

/** Gives everything in a view its place, for a viewport of the size of `space`. */
export function layOut({ top, isNested, insides }: View, space: Size): PageLayout {
  if (!isNested) {
    const frames = [...new Set([...top.items.keys()].flatMap((item) => (item.kind === 'box' && item.group) || []))];
    return { ...inRanks(top, sizesIn(top), 'x', frames), frames, isInRows: false };
  }
  const inner = new Map<Item, Layout>(
    Array.from(insides, ([group, level]) => [group, inRanks(level, sizesIn(level), 'x')]),
  );
  const closedSizeOf = sizesIn(top);
  const sizeOf: SizeOf = (item) => {
    const [closed, inside] = [closedSizeOf(item), inner.get(item)];
    return inside ? { width: Math.max(inside.width, closed.width), height: inside.height + TITLE_HEIGHT / 2 } : closed;
  };
  const arrangement = chooseArrangement(top, space);
  const layout = arrangement === 'rows' ? inRows(top, sizeOf, space) : inRanks(top, sizeOf, arrangement);
  for (const [group, inside] of inner) placeInside(layout, group, inside);
  return { ...layout, frames: [...insides.keys()], isInRows: arrangement === 'rows' };
}

/** It goes by the closed groups, so that opening one does not turn the whole picture. */
function chooseArrangement(top: Level, space: Size): 'x' | 'y' | 'rows' {
  // Ranking a long tangle takes seconds, only to find that it does not fit.
  const ranks = Math.max(...[...top.items.keys()].map(depthsAlong(top.links)));
  if (ranks * SHORTEST_RANK * LEGIBLE > Math.max(space.width, space.height)) return 'rows';
  return (['x', 'y'] as const).find((axis) => scaleToFit(inRanks(top, sizesIn(top), axis), space) >= LEGIBLE) ?? 'rows';
}

function sizesIn(level: Level): SizeOf {
  return (item) => {
    const lines = level.items.get(item)!;
    const name = widthOf(labelOf(item), NAME_FONT) + (item.kind === 'box' ? 0 : 2 * SIGN_WIDTH);
    const width = 20 + Math.max(name, ...lines.map((line) => widthOf(line, CAPTION_FONT)));
    return { width, height: 24 + lines.length * LINE_HEIGHT };
  };
}

function placeInside(layout: Layout, group: Item, inside: Layout): void {
  const frame = layout.rects.get(group)!;
  const corner = { x: frame.x - inside.width / 2, y: frame.y + frame.height / 2 - inside.height };
  for (const [box, rect] of inside.rects) layout.rects.set(box, moved(rect, corner));
  for (const [link, { axis, bends, labelAt }] of inside.routes) {
    const movedBends = bends.map((bend) => moved(bend, corner));
    layout.routes.set(link, { axis, bends: movedBends, labelAt: labelAt && moved(labelAt, corner) });
  }
}
