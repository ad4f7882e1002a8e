import type { DrawnBox } from '../../inspect/drawing';
import type { PageData, Source } from './data';
import { byId } from './dom';

/** Above this many boxes, names are too small to read all at once. */
export const LARGE = 40;
/** A large graph leaves up to this many keys outside its modules as they are. More are grouped by file. */
const FEW = 12;

export interface Box extends DrawnBox {
  readonly kind: 'box';
  readonly id: string;
  readonly source: Source | undefined;
  readonly outgoing: Arrow[];
  readonly incoming: Arrow[];
  group: Group | undefined;
}

/** A module, or a file's registrations that are in no module. */
export interface Group {
  readonly kind: 'module' | 'file';
  readonly id: string;
  readonly name: string;
  readonly boxes: readonly Box[];
  readonly faulty: boolean;
}

export type Item = Box | Group;

export interface Arrow {
  readonly from: Box;
  readonly to: Box;
  readonly label: string;
  readonly deferred: boolean;
  readonly faulty: boolean;
}

export interface Problem {
  readonly code: string;
  readonly message: string;
  readonly boxes: readonly Box[];
}

export interface Reach {
  readonly arrows: ReadonlySet<Arrow>;
  readonly boxes: ReadonlySet<Box>;
}

const data = JSON.parse(byId('data').textContent) as PageData;

export const { title } = data;

export const boxes = data.boxes.map((box, index): Box => {
  const source = data.sources[index] ?? undefined;
  return { ...box, kind: 'box', id: `n${index}`, source, outgoing: [], incoming: [], group: undefined };
});

export const arrows = data.arrows.map((arrow): Arrow => ({ ...arrow, from: boxes[arrow.from], to: boxes[arrow.to] }));
for (const arrow of arrows) {
  arrow.from.outgoing.push(arrow);
  arrow.to.incoming.push(arrow);
}

export const problems = data.problems.map((problem): Problem => ({ ...problem, boxes: boxesAt(problem.boxes) }));

export const groups: Group[] = [];
for (const group of data.groups) addGroup('module', group.name, boxesAt(group.boxes));
if (boxes.length > LARGE) groupRestByFile();

function boxesAt(indexes: readonly number[]): Box[] {
  return indexes.map((index) => boxes[index]);
}

function addGroup(kind: Group['kind'], name: string, members: readonly Box[]): void {
  const group = { kind, id: `g${groups.length}`, name, boxes: members, faulty: members.some(({ faulty }) => faulty) };
  for (const box of members) box.group = group;
  groups.push(group);
}

function groupRestByFile(): void {
  const rest = boxes.filter(({ group, source }) => !group && source);
  const files = new Set(rest.map(({ source }) => source!.file));
  // One group of everything would only hide the graph.
  if (rest.length <= FEW || groups.length + files.size < 2) return;
  for (const file of files) {
    const members = rest.filter(({ source }) => source!.file === file);
    addGroup('file', file, members);
  }
}

export function boxesOf(item: Item): readonly Box[] {
  return item.kind === 'box' ? [item] : item.boxes;
}

/** The boxes and arrows that a box leads to, however far, along its `outgoing` or its `incoming` arrows. */
export function reachedFrom(start: Box, direction: 'outgoing' | 'incoming'): Reach {
  const endOf = (arrow: Arrow): Box => (direction === 'outgoing' ? arrow.to : arrow.from);
  const reached = new Set(start[direction]);
  for (const arrow of reached) for (const next of endOf(arrow)[direction]) reached.add(next);
  return { arrows: reached, boxes: new Set(Array.from(reached, endOf).filter((box) => box !== start)) };
}

export function problemsOf(item: Item): Problem[] {
  return problems.filter((problem) => problem.boxes.some((box) => box === item || box.group === item));
}
