// Zooming and scrolling.
import { byId } from './dom';
import { scaleToFit, type Point, type Size } from './geometry';

/** Below this scale, names are hard to read. */
export const LEGIBLE = 0.8;
/** Below this one they cannot be read, and each frame shows its own name large. */
const FAR = 0.45;

const viewport = byId('viewport');
const canvas = byId<SVGSVGElement>('canvas');

let size: Size = { width: 1, height: 1 };
let scale = 1;

export function space(): Size {
  return { width: viewport.offsetWidth, height: viewport.offsetHeight };
}

/** Takes in a new drawing, at a scale that can be read. */
export function setScene(scene: Size): void {
  size = scene;
  canvas.setAttribute('viewBox', `0 0 ${size.width} ${size.height}`);
  fit(LEGIBLE);
}

export function fit(smallest = 0): void {
  zoom(Math.max(smallest, Math.min(scaleToFit(size, space()), 1.2)) / scale);
}

/** Scrolls an element to the middle. One that is too large for that is shown from its top left corner. */
export function reveal(element: Element | undefined): void {
  if (!element) return;
  if (scale < LEGIBLE) zoom(LEGIBLE / scale);
  const { width, height } = element.getBoundingClientRect();
  element.scrollIntoView({
    block: height > viewport.clientHeight ? 'start' : 'center',
    inline: width > viewport.clientWidth ? 'start' : 'center',
  });
}

/** Keeps what is under the pointer, or else in the middle, where it is. */
export function zoom(factor: number, pointer?: Point): void {
  const frame = viewport.getBoundingClientRect();
  const { x, y } = pointer ?? { x: frame.x + frame.width / 2, y: frame.y + frame.height / 2 };
  const before = canvas.getBoundingClientRect();
  const previous = scale;
  scale = Math.min(3, Math.max(0.01, scale * factor));
  canvas.setAttribute('width', String(Math.floor(size.width * scale)));
  canvas.setAttribute('height', String(Math.floor(size.height * scale)));
  canvas.classList.toggle('far', scale < FAR);
  const after = canvas.getBoundingClientRect();
  const grown = scale / previous;
  viewport.scrollBy(after.x + (x - before.x) * grown - x, after.y + (y - before.y) * grown - y);
}

/** Pans on a drag, zooms on Ctrl and the wheel, and calls `onClick` for a press that was no drag. */
export function listenToPointer(onClick: (target: Element) => void): void {
  let travelled = 0;
  viewport.addEventListener('pointerdown', () => (travelled = 0));
  viewport.addEventListener('pointermove', ({ buttons, pointerType, movementX, movementY }) => {
    if (buttons !== 1 || pointerType !== 'mouse') return;
    travelled += Math.abs(movementX) + Math.abs(movementY);
    viewport.scrollBy(-movementX, -movementY);
  });
  viewport.addEventListener('click', ({ target }) => travelled < 5 && onClick(target as Element));
  const onWheel = (event: WheelEvent): void => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 200), event);
  };
  viewport.addEventListener('wheel', onWheel, { passive: false });
}
