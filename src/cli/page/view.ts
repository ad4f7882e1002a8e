// What to draw, before anything has a place.
import { arrows, LARGE, type Arrow, type Box, type Group, type Item } from './model';
import { count, fileAndLineOf, shorten, shortenPath } from './text';

/** A hub has more consumers than this. Drawing the arrows into a logger would hide all the others. */
const HUB = 12;

/** One drawn line, which stands for every arrow between its two ends. */
export interface Link {
  readonly from: Item;
  readonly to: Item;
  readonly arrows: Arrow[];
}

/** Items that are laid out together. */
export interface Level {
  /** Each item, with the lines of text under its name. */
  readonly items: ReadonlyMap<Item, readonly string[]>;
  readonly links: readonly Link[];
  /** Links that take no part in the layout, and show only while one of their ends is selected or pointed at. */
  readonly folded: ReadonlySet<Link>;
  /** One folded link of each hub stays in the layout, to put the hub beyond all of its consumers. */
  readonly anchors: ReadonlySet<Link>;
  /** Each hub, with the number of its consumers. */
  readonly hubs: ReadonlyMap<Item, number>;
}

export interface View {
  readonly top: Level;
  /** Whether `top` holds groups, and not their boxes. An open one then has a level of its own in `insides`. */
  readonly isNested: boolean;
  readonly insides: ReadonlyMap<Group, Level>;
  /** Links that lead into or out of one of `insides`. All are folded. */
  readonly crossings: readonly Link[];
}

/**
 * A small graph is laid out as one, with a frame around each open group. In a large one that would stretch every frame
 * across the page, so each is laid out alone, and the lines between frames stand for those between their boxes.
 */
export function viewOf(shown: readonly Box[], isOpen: (group: Group) => boolean): View {
  const visibleItemOf = (box: Box): Item => (box.group && !isOpen(box.group) ? box.group : box);
  const isNested = shown.length > LARGE && shown.some(({ group }) => group);
  if (!isNested) return { top: levelOf(shown, visibleItemOf, true), isNested, insides: new Map(), crossings: [] };

  const open = new Set(shown.flatMap(({ group }) => (group && isOpen(group) ? group : [])));
  const insideOf = (group: Group): Level =>
    levelOf(
      shown.filter((box) => box.group === group),
      (box) => box,
      false,
    );
  return {
    top: levelOf(shown, (box) => box.group ?? box, false),
    isNested,
    insides: new Map(Array.from(open, (group) => [group, insideOf(group)])),
    crossings: linksAmong(shown, visibleItemOf).filter(
      ({ arrows: [{ from, to }] }) => from.group !== to.group && (open.has(from.group!) || open.has(to.group!)),
    ),
  };
}

function levelOf(shown: readonly Box[], itemOf: (box: Box) => Item, hasRoom: boolean): Level {
  const items = [...new Set(shown.map(itemOf))];
  const links = linksAmong(shown, itemOf);
  const isSmall = hasRoom && items.length <= LARGE;
  const incoming = new Map(items.map((item): [Item, Link[]] => [item, []]));
  for (const link of links) incoming.get(link.to)!.push(link);
  const intoHubs = isSmall ? [] : [...incoming.values()].filter(({ length }) => length > HUB);
  const hubs = new Map(intoHubs.map((list) => [list[0].to, list.length]));
  const depthOf = depthsAlong(links);
  const linesOf = (item: Item): string[] => {
    const uses = hubs.has(item) ? `used by ${hubs.get(item)}` : '';
    if (item.kind !== 'box') return [count(item.boxes.length, 'key'), uses];
    const source = shortenPath(fileAndLineOf(item).replace(/.*\//, ''));
    return [isSmall ? shorten(item.caption) : '', items.length <= LARGE ? source : '', uses];
  };
  return {
    items: new Map(items.map((item) => [item, linesOf(item).filter(Boolean)])),
    links,
    folded: new Set(intoHubs.flat().filter((link) => !isFaulty(link) || isMissing(link.to))),
    anchors: new Set(intoHubs.map((list) => list.reduce((a, b) => (depthOf(b.from) > depthOf(a.from) ? b : a)))),
    hubs,
  };
}

function linksAmong(shown: readonly Box[], itemOf: (box: Box) => Item): Link[] {
  const members = new Set(shown);
  const links = new Map<string, Link>();
  for (const arrow of arrows) {
    if (!members.has(arrow.from) || !members.has(arrow.to)) continue;
    const [from, to] = [itemOf(arrow.from), itemOf(arrow.to)];
    if (from === to && from.kind !== 'box') continue;
    const ends = `${from.id} ${to.id}`;
    if (!links.has(ends)) links.set(ends, { from, to, arrows: [] });
    links.get(ends)!.arrows.push(arrow);
  }
  return [...links.values()];
}

/** Gives the length of the longest chain of consumers above an item. */
export function depthsAlong(links: readonly Link[]): (item: Item) => number {
  const depths = new Map<Item, number>();
  const depthOf = (item: Item): number => {
    if (!depths.has(item)) {
      // Set first, so that a cycle ends here.
      depths.set(item, 0);
      depths.set(item, 1 + Math.max(0, ...links.filter(({ to }) => to === item).map(({ from }) => depthOf(from))));
    }
    return depths.get(item)!;
  };
  return depthOf;
}

export function isFaulty(link: Link): boolean {
  return link.arrows.some(({ faulty }) => faulty);
}

function isMissing(item: Item): boolean {
  return item.kind === 'box' && item.lifetime === 'missing';
}

/** The modifiers of a link between two boxes. One to or from a group stands for too many to name. */
export function modifiersOf({ from, to, arrows }: Link): string {
  if (from.kind !== 'box' || to.kind !== 'box') return '';
  return arrows.length === 1 ? arrows[0].label : arrows.map(({ label }) => label || 'plain').join(', ');
}
