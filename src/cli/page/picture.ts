// Draws a view as SVG.
import { setScene, space } from './camera';
import { byId, svg } from './dom';
import { axisBetween, pathBetween, type Rect } from './geometry';
import { layOut, LINE_HEIGHT, SIGN_WIDTH, TITLE_HEIGHT, type PageLayout } from './layout';
import type { Group, Item } from './model';
import { labelOf, NAME_FONT, tooltipOf, widthOf } from './text';
import { isFaulty, modifiersOf, type Link, type View } from './view';

/** The element of everything that is drawn. */
export interface Picture {
  readonly view: View;
  readonly items: ReadonlyMap<Item, Element>;
  readonly links: ReadonlyMap<Link, Element>;
}

export function draw(view: View): Picture {
  const layout = layOut(view, space());
  const [items, links] = [new Map<Item, Element>(), new Map<Link, Element>()];
  const layers = ['behind', 'frames', 'arrows', 'boxes', 'above', 'banners'].map((id) => byId(id));
  const [behind, frames, arrows, boxes, above, banners] = layers;
  for (const layer of layers) layer.replaceChildren();

  for (const group of layout.frames) {
    items.set(group, frames.appendChild(drawFrame(group, layout.rects.get(group)!)));
    banners.append(drawBanner(group, layout.rects.get(group)!));
  }
  for (const level of [view.top, ...view.insides.values()]) {
    for (const [item, lines] of level.items) {
      if (!items.has(item)) items.set(item, boxes.appendChild(drawBox(item, lines, layout.rects.get(item)!)));
    }
    const layer = level === view.top && view.isNested ? behind : arrows;
    for (const link of level.links) links.set(link, layer.appendChild(drawLink(link, layout, level.folded.has(link))));
  }
  // These have no lanes. One that went behind a box would seem to start there.
  for (const link of view.crossings) links.set(link, above.appendChild(drawLink(link, layout, true)));
  byId('canvas').classList.toggle('in-rows', layout.isInRows);
  setScene(layout);
  return { view, items, links };
}

function drawLink(link: Link, { rects, routes }: PageLayout, isFolded: boolean): Element {
  const [from, to, route] = [rects.get(link.from)!, rects.get(link.to)!, routes.get(link)];
  const d = pathBetween(from, to, route?.bends ?? [], route?.axis ?? axisBetween(from, to));
  const element = svg('g', { class: 'arrow' }, svg('path', { d, 'marker-end': 'url(#head)' }));
  if (route?.labelAt) element.append(svg('text', { ...route.labelAt }, modifiersOf(link)));
  const isDeferred = link.arrows.every(({ deferred }) => deferred);
  element.classList.toggle('deferred', isDeferred);
  element.classList.toggle('faulty', isFaulty(link));
  element.classList.toggle('folded', isFolded);
  return element;
}

/** A key, or a closed group. */
function drawBox(item: Item, lines: readonly string[], rect: Rect): Element {
  const top = (-lines.length * LINE_HEIGHT) / 2;
  const element = drawShape(item, item.kind === 'box' ? `box ${item.lifetime}` : 'group closed', rect);
  element.append(
    svg('text', { class: 'name', y: top }, labelOf(item)),
    ...lines.map((line, i) => svg('text', { class: 'caption', y: top + (i + 1) * LINE_HEIGHT }, line)),
  );
  if (item.kind !== 'box') element.append(svg('text', { class: 'sign', x: 12 - rect.width / 2, y: top }, '+'));
  return element;
}

/** An open group. A click on its title closes it. */
function drawFrame(group: Group, rect: Rect): Element {
  const [left, top] = [-rect.width / 2, -rect.height / 2];
  const y = top + TITLE_HEIGHT / 2;
  const name = svg('text', { class: 'name', x: left + 8 + SIGN_WIDTH, y }, labelOf(group));
  const room = rect.width - 12 - SIGN_WIDTH;
  if (widthOf(labelOf(group), NAME_FONT) > room) {
    name.setAttribute('textLength', String(room));
    name.setAttribute('lengthAdjust', 'spacingAndGlyphs');
  }
  const bar = svg('path', { d: `M${left} ${top}h${rect.width}v${TITLE_HEIGHT}H${left}z` });
  const element = drawShape(group, 'group open', rect);
  element.append(svg('g', { class: 'title' }, bar, svg('text', { class: 'sign', x: left + 12, y }, '−'), name));
  return element;
}

/** The name across a whole frame, for when the page is zoomed far out. */
function drawBanner(group: Group, { x, y, width, height }: Rect): Element {
  const fontSize = Math.min(height / 3, (13 * 0.9 * width) / widthOf(labelOf(group), NAME_FONT));
  return svg('text', { x, y, 'font-size': fontSize }, labelOf(group));
}

function drawShape(item: Item, className: string, { x, y, width, height }: Rect): Element {
  return svg(
    'g',
    { class: item.faulty ? `${className} faulty` : className, transform: `translate(${x} ${y})` },
    svg('title', {}, tooltipOf(item)),
    svg('rect', { x: -width / 2, y: -height / 2, width, height, rx: 6 }),
  );
}
