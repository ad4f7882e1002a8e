// The lists and details at the sides of the graph.
import { button, byId, html } from './dom';
import { boxes, groups, problems, problemsOf, reachedFrom, title, type Box, type Group, type Item } from './model';
import { byName, count, fileAndLineOf, tooltipOf } from './text';

export class Panels {
  constructor(private readonly jumpTo: (item: Item | undefined) => void) {
    const modules = groups.filter(({ kind }) => kind === 'module').length;
    const inModules = modules > 0 ? ` in ${count(modules, 'module')}` : '';
    document.title = `${title}: dependency graph`;
    byId('title').textContent = title;
    byId('summary').append(
      `${count(boxes.length, 'key')}${inModules}, `,
      html('span', '', count(problems.length, 'problem')),
    );
    for (const lifetime of [...new Set(boxes.map((box) => box.lifetime))].sort().reverse()) {
      byId('legend').append(html('span', lifetime, html('i', 'swatch'), lifetime));
    }
    const entries = problems.map(({ code, message, boxes: [first] }) =>
      button('problem', () => jumpTo(first), html('b', '', code), message.split('\n')[0]),
    );
    byId('problems').append(html('h2', '', 'Problems'), ...entries);
    const rows = [...groups].sort(byName).map((group) => this.row(group, String(group.boxes.length)));
    byId('groups').append(html('h2', '', modules > 0 ? 'Modules' : 'Files'), ...rows);
    byId('group-buttons').hidden = groups.length === 0;
  }

  listKeys(found: readonly Box[]): void {
    const isFiltered = found.length < boxes.length;
    const heading = isFiltered ? `${found.length} of ${boxes.length} keys` : 'Keys';
    byId('services').replaceChildren(html('h2', '', heading), ...found.map((box) => this.row(box)));
    byId('problems').hidden = problems.length === 0 || isFiltered;
    byId('groups').hidden = groups.length === 0 || isFiltered;
  }

  showGuide(hubs: ReadonlyMap<Item, number>): void {
    const tips = [
      'Arrows lead from a consumer to what it depends on. A dashed one is followed only on a call.',
      ...(groups.length > 0
        ? ['Click a module to open it, and its title to close it. Point at it to see its arrows.']
        : []),
      'Click a key to light up its dependencies and dependents. "Only related" hides the rest.',
      'Drag or scroll to move, Ctrl and scroll to zoom, Esc to clear.',
    ];
    const widelyUsed = [
      html('h2', '', 'Widely used'),
      html('p', '', 'The arrows into these show only while one of their ends is selected or pointed at.'),
      ...Array.from(hubs, ([hub, consumers]) => this.row(hub, `used by ${consumers}`)),
    ];
    byId('details').replaceChildren(...tips.map((tip) => html('p', '', tip)), ...(hubs.size > 0 ? widelyUsed : []));
  }

  showDetails(item: Item): void {
    const [facts, sections] = item.kind === 'box' ? this.aboutBox(item) : this.aboutGroup(item);
    const errors = problemsOf(item).map(({ code, message }) =>
      html('div', 'problem', html('b', '', code), ...paragraphsOf(message)),
    );
    byId('details').replaceChildren(html('h1', '', item.name), ...facts, ...errors, ...sections);
    byId('details').scrollTo(0, 0);
  }

  private aboutBox(box: Box): [facts: Element[], sections: Element[]] {
    const relatives = (direction: 'outgoing' | 'incoming'): Element[] => {
      const direct = box[direction].map(
        ({ from, to, label }) => [direction === 'outgoing' ? to : from, label] as const,
      );
      const further = new Set(reachedFrom(box, direction).boxes);
      for (const [other] of direct) further.delete(other);
      return [
        ...direct.map(([other, label]) => this.row(other, label)),
        ...[...further].sort(byName).map((other) => this.row(other, 'indirect')),
      ];
    };
    const facts = [html('p', box.lifetime, html('i', 'swatch'), box.caption)];
    if (box.source) facts.push(pathOf(fileAndLineOf(box)));
    if (box.group) facts.push(this.row(box.group, box.group.kind));
    return [facts, relativesOf(relatives('outgoing'), relatives('incoming'))];
  }

  private aboutGroup(group: Group): [facts: Element[], sections: Element[]] {
    const neighbours = (ends: readonly Box[]): Element[] => {
      const others = [...new Set(ends)].filter((box) => box.group !== group).sort(byName);
      const items = [...new Set(others.map((box) => box.group ?? box))].sort(byName);
      const keysIn = (item: Item): number => others.filter((box) => box.group === item).length;
      return items.map((item) => this.row(item, item.kind === 'box' ? '' : count(keysIn(item), 'key')));
    };
    const files = new Set(group.boxes.flatMap(({ source }) => source?.file ?? []));
    const members = [...group.boxes].sort(byName).map((box) => this.row(box));
    return [
      [html('p', '', group.kind), ...Array.from(files, pathOf)],
      [
        ...relativesOf(
          neighbours(group.boxes.flatMap(({ outgoing }) => outgoing.map(({ to }) => to))),
          neighbours(group.boxes.flatMap(({ incoming }) => incoming.map(({ from }) => from))),
        ),
        section('members', 'Keys', members),
      ],
    ];
  }

  private row(item: Item, note = ''): HTMLElement {
    const className = `row ${item.kind === 'box' ? item.lifetime : 'of-group'}${item.faulty ? ' faulty' : ''}`;
    const parts = [html('i', 'swatch'), html('span', 'name', item.name), html('small', '', note)];
    const element = button(className, () => this.jumpTo(item), ...parts);
    element.title = tooltipOf(item);
    return element;
  }
}

/** It wraps after a slash, not in the middle of a name. */
function pathOf(path: string): HTMLElement {
  return html('p', 'source', ...path.split(/(?<=\/)/).flatMap((part) => [part, html('wbr', '')]));
}

function relativesOf(dependencies: readonly Element[], dependents: readonly Element[]): Element[] {
  return [section('dependencies', 'Depends on', dependencies), section('dependents', 'Used by', dependents)];
}

function section(className: string, heading: string, rows: readonly Element[]): Element {
  return html('section', className, html('h2', '', `${heading} (${rows.length})`), ...rows);
}

/** A message's indented part is a drawn path, which must not wrap. */
function paragraphsOf(message: string): Element[] {
  return message.split('\n\n').map((text) => html(text.startsWith('  ') ? 'pre' : 'p', '', text));
}
