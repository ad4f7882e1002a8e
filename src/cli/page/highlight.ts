// Marks what is selected, found or pointed at. The style sheet decides how that looks.
import { byId } from './dom';
import { boxesOf, reachedFrom, type Box, type Item, type Reach } from './model';
import type { Picture } from './picture';

export function markSelection({ items, links }: Picture, selected: Item | undefined): void {
  const box = selected?.kind === 'box' ? selected : undefined;
  const sides: [string, Reach | undefined][] = [
    ['dependency', box && reachedFrom(box, 'outgoing')],
    ['dependent', box && reachedFrom(box, 'incoming')],
  ];
  byId('canvas').classList.toggle('selecting', box !== undefined);
  for (const [item, { classList }] of items) {
    classList.toggle('selected', item === selected);
    for (const [name, reach] of sides) classList.toggle(name, holdsAny(item, reach?.boxes));
  }
  for (const [link, { classList }] of links) {
    classList.toggle('direct', link.from === selected || link.to === selected);
    for (const [name, reach] of sides) {
      const isReached = link.arrows.some((arrow) => reach?.arrows.has(arrow));
      classList.toggle(name, isReached || link[name === 'dependency' ? 'from' : 'to'] === selected);
    }
  }
}

/** `found` is `undefined` while there is no search. */
export function markMatches({ items }: Picture, found: ReadonlySet<Box> | undefined): void {
  byId('canvas').classList.toggle('searching', found !== undefined);
  for (const [item, { classList }] of items) classList.toggle('match', holdsAny(item, found));
}

/** Marks an item's links, and their far ends too: a link may pass behind other items on its way. */
export function markPointedAt({ items, links }: Picture, item: Item | undefined): void {
  for (const { classList } of [...items.values(), ...links.values()]) classList.remove('pointed-from', 'pointed-to');
  for (const [{ from, to }, line] of links) {
    if (from === item) for (const element of [line, items.get(to)!]) element.classList.add('pointed-from');
    if (to === item) for (const element of [line, items.get(from)!]) element.classList.add('pointed-to');
  }
}

function holdsAny(item: Item, boxes: ReadonlySet<Box> | undefined): boolean {
  return boxes !== undefined && boxesOf(item).some((box) => boxes.has(box));
}
