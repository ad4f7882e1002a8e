/* global document, dagre */

const LONGEST_LABEL = 36;
/** Below this scale, names are hard to read. */
const LEGIBLE = 0.8;

const viewport = document.getElementById('viewport');
const canvas = document.getElementById('canvas');
const ruler = document.createElement('canvas').getContext('2d');

let size = { width: 1, height: 1 };
let scale = 1;

function svg(tag, attributes, ...children) {
  const element = document.createElementNS(canvas.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function shorten(text) {
  const characters = [...text];
  return characters.length > LONGEST_LABEL ? `${characters.slice(0, LONGEST_LABEL - 1).join('')}…` : text;
}

function widthOf(text, font) {
  ruler.font = `${font} system-ui, sans-serif`;
  return Math.ceil(ruler.measureText(text).width);
}

function layOut({ boxes, arrows, compact, hubs, folded, anchors }) {
  const layout = new dagre.graphlib.Graph({ multigraph: true });
  const [nodesep, edgesep] = compact ? [6, 2] : [16, 12];
  layout.setGraph({ rankdir: 'LR', nodesep, edgesep, ranksep: compact ? 90 : 40, marginx: 24, marginy: 24 });
  for (const box of boxes) {
    const caption = hubs.has(box) ? `used by ${hubs.get(box).length}` : compact ? '' : shorten(box.caption);
    const width = 20 + Math.max(widthOf(shorten(box.name), '600 13px'), widthOf(caption, '11px'));
    layout.setNode(box.id, { width, height: caption ? 42 : 24, caption });
  }
  for (const arrow of arrows) {
    if (folded.has(arrow) && !anchors.has(arrow)) continue;
    const label = arrow.label ? { width: widthOf(arrow.label, '11px'), height: 14, labelpos: 'c' } : {};
    layout.setEdge(arrow.from.id, arrow.to.id, label, arrow.id);
  }
  dagre.layout(layout);
  return layout;
}

/** Level at each point, so that a curve keeps to the lanes that the layout left free. */
function curveThrough([first, ...rest]) {
  let last = first;
  let path = `M${first.x} ${first.y}`;
  for (const point of rest) {
    const middle = (last.x + point.x) / 2;
    path += `C${middle} ${last.y} ${middle} ${point.y} ${point.x} ${point.y}`;
    last = point;
  }
  return path;
}

function pathOf(from, to, route) {
  const side = to.x >= from.x ? 1 : -1;
  const start = { x: from.x + (side * from.width) / 2, y: from.y };
  if (from === to) return `M${start.x} ${start.y - 6}c30 -14 30 26 0 12`;
  const end = { x: to.x - (side * to.width) / 2, y: to.y };
  const bends = route?.points.slice(1, -1) ?? [];
  // With one bend and no label to pass through, the direct curve is the smoother one.
  return curveThrough([start, ...(bends.length === 1 && !route.width ? [] : bends), end]);
}

function drawArrow(arrow, layout, { folded }) {
  const route = layout.edge(arrow.from.id, arrow.to.id, arrow.id);
  const d = pathOf(layout.node(arrow.from.id), layout.node(arrow.to.id), route);
  const element = svg('g', { class: 'arrow' }, svg('path', { d, 'marker-end': 'url(#head)' }));
  if (arrow.label && route) element.append(svg('text', { x: route.x, y: route.y }, arrow.label));
  element.classList.toggle('deferred', arrow.deferred);
  element.classList.toggle('faulty', arrow.faulty);
  element.classList.toggle('folded', folded.has(arrow));
  return element;
}

function drawBox(box, layout) {
  const { x, y, width, height, caption } = layout.node(box.id);
  const element = svg(
    'g',
    { class: `box ${box.lifetime}`, transform: `translate(${x} ${y})` },
    svg('title', {}, `${box.name}\n${box.caption}`),
    svg('rect', { x: -width / 2, y: -height / 2, width, height, rx: 6 }),
    svg('text', { class: 'name', y: caption ? -7 : 0 }, shorten(box.name)),
  );
  if (caption) element.append(svg('text', { class: 'caption', y: 9 }, caption));
  element.classList.toggle('faulty', box.faulty);
  return element;
}

/** Lays a view out and draws it. Gives the element of each box and arrow. */
function draw(view) {
  const layout = layOut(view);
  const arrowElements = view.arrows.map((arrow) => [arrow, drawArrow(arrow, layout, view)]);
  const boxElements = view.boxes.map((box) => [box, drawBox(box, layout)]);
  for (const [id, pairs] of Object.entries({ arrows: arrowElements, boxes: boxElements })) {
    const layer = document.getElementById(id);
    layer.replaceChildren();
    for (const [, element] of pairs) layer.append(element);
  }
  if (view.boxes.length > 0) size = layout.graph();
  canvas.setAttribute('viewBox', `0 0 ${size.width} ${size.height}`);
  fit(LEGIBLE);
  viewport.scrollTo(0, (viewport.scrollHeight - viewport.clientHeight) / 2);
  return new Map([...arrowElements, ...boxElements]);
}

function fit(smallest = 0) {
  const whole = Math.min(viewport.offsetWidth / size.width, viewport.offsetHeight / size.height);
  zoom(Math.max(smallest, Math.min(whole, 1.2)) / scale);
}

/** Keeps what is under the pointer, or else in the middle, where it is. */
function zoom(factor, pointer) {
  const frame = viewport.getBoundingClientRect();
  const { x, y } = pointer ?? { x: frame.x + frame.width / 2, y: frame.y + frame.height / 2 };
  const before = canvas.getBoundingClientRect();
  const previous = scale;
  scale = Math.min(3, Math.max(0.01, scale * factor));
  canvas.setAttribute('width', Math.floor(size.width * scale));
  canvas.setAttribute('height', Math.floor(size.height * scale));
  const after = canvas.getBoundingClientRect();
  const grown = scale / previous;
  viewport.scrollBy(after.x + (x - before.x) * grown - x, after.y + (y - before.y) * grown - y);
}

viewport.addEventListener(
  'wheel',
  (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 200), event);
  },
  { passive: false },
);

/** Pans on a drag, and calls `onClick` for a press that was no drag. */
function listenToPointer(onClick) {
  let travelled = 0;
  viewport.addEventListener('pointerdown', () => (travelled = 0));
  viewport.addEventListener('pointermove', ({ buttons, pointerType, movementX, movementY }) => {
    if (buttons !== 1 || pointerType !== 'mouse') return;
    travelled += Math.abs(movementX) + Math.abs(movementY);
    viewport.scrollBy(-movementX, -movementY);
  });
  viewport.addEventListener('click', ({ target }) => travelled < 5 && onClick(target.closest('.box')));
}

export { draw, fit, listenToPointer, zoom };
