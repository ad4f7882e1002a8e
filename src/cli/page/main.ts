// The page's state, and what each click and key does to it.
import { fit, listenToPointer, reveal, zoom } from './camera';
import { byId } from './dom';
import { markMatches, markPointedAt, markSelection } from './highlight';
import { boxes, groups, LARGE, reachedFrom, type Box, type Group, type Item } from './model';
import { Panels } from './panels';
import { draw, type Picture } from './picture';
import { byName } from './text';
import { viewOf } from './view';

const search = byId<HTMLInputElement>('search');
const related = byId<HTMLInputElement>('related');
const panels = new Panels(jumpTo);

let open = new Set<Group>(boxes.length > LARGE ? [] : groups);
let selected: Item | undefined;
/** The box whose relatives alone are drawn, or `undefined` if all are. */
let centre: Box | undefined;
let picture = drawPicture();

function drawPicture(): Picture {
  if (!centre) return draw(viewOf(boxes, (group) => open.has(group)));
  const relatives = new Set([
    centre,
    ...reachedFrom(centre, 'outgoing').boxes,
    ...reachedFrom(centre, 'incoming').boxes,
  ]);
  const shown = boxes.filter((box) => relatives.has(box));
  return draw(viewOf(shown, () => true));
}

/** Selects an item, and draws the page again if that, or a new set of open groups, changes what is on it. */
function update(item: Item | undefined, nowOpen = open): void {
  const nowCentre = related.checked && item?.kind === 'box' ? item : undefined;
  const isStale = nowCentre !== centre || nowOpen !== open;
  [selected, centre, open] = [item, nowCentre, nowOpen];
  if (isStale) {
    picture = drawPicture();
    if (item) revealItem(item);
    else revealStart();
  }
  if (item) panels.showDetails(item);
  else panels.showGuide(picture.view.top.hubs);
  markSelection(picture, item);
  markMatches(picture, query() ? new Set(matches()) : undefined);
}

/** Selects an item and scrolls to it, opening its group if need be. */
function jumpTo(item: Item | undefined): void {
  const group = item?.kind === 'box' ? item.group : item;
  update(item, group && !open.has(group) ? new Set([...open, group]) : open);
  if (item) revealItem(item);
}

function revealItem(item: Item): void {
  const group = item.kind === 'box' ? item.group : undefined;
  reveal(picture.items.get(item) ?? (group && picture.items.get(group)));
}

/** A picture that is too large to show whole starts at the first item of its leftmost column. */
function revealStart(): void {
  const corners = Array.from(picture.items.values(), (element) => [element, element.getBoundingClientRect()] as const);
  const left = Math.min(...corners.map(([, { left }]) => left));
  const column = corners.filter(([, rect]) => rect.left < left + 80).sort(([, a], [, b]) => a.top - b.top);
  reveal(column[0]?.[0]);
}

function query(): string {
  return search.value.trim().toLowerCase();
}

/** Keys whose name has the search text, then those whose caption, module or file has it. */
function matches(): Box[] {
  const wanted = query();
  const has = (text: string | undefined): boolean => text?.toLowerCase().includes(wanted) === true;
  // Nearly any word is somewhere in a path, so files count only for a search that looks like one.
  const isPath = /[./]/.test(wanted);
  const factsOf = ({ caption, group, source }: Box): (string | undefined)[] => [
    caption,
    group?.kind === 'module' ? group.name : undefined,
    isPath ? source?.file : undefined,
  ];
  const described = boxes.filter((box) => !has(box.name) && factsOf(box).some(has));
  return [...boxes.filter(({ name }) => has(name)).sort(byName), ...described.sort(byName)];
}

function itemAt(target: Element): Item | undefined {
  const element = target.closest('.box, .group');
  return [...picture.items].find(([, each]) => each === element)?.[0];
}

function onClick(target: Element): void {
  const item = itemAt(target);
  if (item?.kind === 'box' || !item) update(item);
  else if (target.closest('.title')) update(item, new Set([...open].filter((group) => group !== item)));
  else if (target.closest('.closed, .far')) jumpTo(item);
  else update(item);
}

function onSearch(): void {
  const found = matches();
  panels.listKeys(found);
  update(undefined);
  if (query() && found.length > 0) revealItem(found[0]);
}

function onKey(event: KeyboardEvent): void {
  if (event.key === 'Enter' && event.target === search) jumpTo(matches()[0]);
  else if (event.key === '/' && event.target !== search) {
    event.preventDefault();
    search.focus();
  } else if (event.key === 'Escape') {
    search.value = '';
    onSearch();
  }
}

onSearch();
revealStart();

listenToPointer(onClick);
byId('viewport').addEventListener('pointerover', ({ target }) => markPointedAt(picture, itemAt(target as Element)));
byId('viewport').addEventListener('pointerleave', () => markPointedAt(picture, undefined));
related.addEventListener('change', () => update(selected));
byId('open-all').addEventListener('click', () => update(undefined, new Set(groups)));
byId('close-all').addEventListener('click', () => update(undefined, new Set()));
byId('zoom-in').addEventListener('click', () => zoom(1.25));
byId('zoom-out').addEventListener('click', () => zoom(0.8));
byId('fit').addEventListener('click', () => fit());
search.addEventListener('input', onSearch);
document.addEventListener('keydown', onKey);
