export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** `x` and `y` are its centre. */
export type Rect = Point & Size;

/** The axis along which consumers come before their dependencies. */
export type Axis = 'x' | 'y';

export function moved<P extends Point>(point: P, by: Point): P {
  return { ...point, x: point.x + by.x, y: point.y + by.y };
}

/** The scale at which something fills a space. */
export function scaleToFit(size: Size, space: Size): number {
  return Math.min(space.width / size.width, space.height / size.height);
}

/** The axis on which two rectangles are further apart. */
export function axisBetween(a: Rect, b: Rect): Axis {
  const gapX = Math.abs(a.x - b.x) - (a.width + b.width) / 2;
  const gapY = Math.abs(a.y - b.y) - (a.height + b.height) / 2;
  return gapX >= gapY ? 'x' : 'y';
}

/** An SVG path from one rectangle to another. It follows the axis at each bend, to keep to the lanes left free for it. */
export function pathBetween(from: Rect, to: Rect, bends: readonly Point[], axis: Axis): string {
  if (from === to) return `M${from.x + from.width / 2} ${from.y - 6}c30 -14 30 26 0 12`;
  const side = to[axis] >= from[axis] ? 1 : -1;
  let last = middleOfSide(from, axis, side);
  let path = `M${last.x} ${last.y}`;
  for (const point of [...bends, middleOfSide(to, axis, -side)]) {
    const middle = (last[axis] + point[axis]) / 2;
    const controls = axis === 'x' ? [middle, last.y, middle, point.y] : [last.x, middle, point.x, middle];
    path += `C${controls.join(' ')} ${point.x} ${point.y}`;
    last = point;
  }
  return path;
}

function middleOfSide({ x, y, width, height }: Rect, axis: Axis, side: number): Point {
  return axis === 'x' ? { x: x + (side * width) / 2, y } : { x, y: y + (side * height) / 2 };
}
