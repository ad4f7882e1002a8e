/* global document, boxes, problems, reachedFrom, title, viewOf, draw, fit, listenToPointer, zoom */

const byId = (id) => document.getElementById(id);
const byName = (a, b) => a.name.localeCompare(b.name, undefined, { numeric: true });

let selected;
/** The box whose relatives alone are drawn, or `undefined` if all are. */
let centre;
const whole = viewOf(boxes);
let elements = draw(whole);

function html(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

function button(className, onClick, ...children) {
  const element = html('button', className, ...children);
  element.addEventListener('click', onClick);
  return element;
}

function row(box, note = '') {
  const className = `row ${box.lifetime}${box.faulty ? ' faulty' : ''}`;
  const name = html('span', 'name', box.name);
  const element = button(className, () => jumpTo(box), html('i', 'swatch'), name, html('small', '', note));
  return Object.assign(element, { title: `${box.name}\n${box.caption}` });
}

function matches() {
  const query = byId('search').value.trim().toLowerCase();
  const has = (text) => text.toLowerCase().includes(query);
  const named = boxes.filter(({ name }) => has(name)).sort(byName);
  return [...named, ...boxes.filter(({ name, caption }) => !has(name) && has(caption)).sort(byName)];
}

function reveal(box) {
  elements.get(box)?.scrollIntoView({ block: 'center', inline: 'center' });
}

function jumpTo(box) {
  select(box);
  reveal(box);
}

function select(box) {
  selected = box;
  const down = box && reachedFrom(box, 'outgoing');
  const up = box && reachedFrom(box, 'incoming');
  byId('details').replaceChildren(...(box ? detailsOf(box, down, up) : guide()));

  const wanted = byId('related').checked ? box : undefined;
  if (wanted !== centre) {
    centre = wanted;
    const isShown = (other) => !centre || other === box || down.boxes.has(other) || up.boxes.has(other);
    elements = draw(viewOf(boxes.filter(isShown)));
    reveal(box);
  }

  byId('canvas').classList.toggle('selecting', box !== undefined);
  for (const [thing, { classList }] of elements) {
    const isIn = (side) => side !== undefined && (side.boxes.has(thing) || side.arrows.has(thing));
    classList.toggle('selected', thing === box);
    classList.toggle('dependency', isIn(down));
    classList.toggle('dependent', isIn(up));
    classList.toggle('direct', box !== undefined && (thing.from === box || thing.to === box));
  }
  markMatches();
}

function guide() {
  const hubs = Array.from(whole.hubs, ([hub, incoming]) => row(hub, `used by ${incoming.length}`));
  const folding = html('p', '', 'The arrows into these show only while one of their ends is selected.');
  return [
    html('p', '', 'Arrows lead from a consumer to what it depends on. A dashed one is followed only on a call.'),
    html('p', '', 'Click a key to light up its dependencies and dependents. "Only related" hides the rest.'),
    html('p', '', 'Drag or scroll to move, Ctrl and scroll to zoom, Esc to clear.'),
    ...(hubs.length > 0 ? [html('h2', '', 'Widely used'), folding, ...hubs] : []),
  ];
}

function detailsOf(box, down, up) {
  const section = (className, heading, direct, reached) => {
    const further = new Set(reached.boxes);
    for (const [other] of direct) further.delete(other);
    return html(
      'section',
      className,
      html('h2', '', `${heading} (${reached.boxes.size})`),
      ...direct.map(([other, label]) => row(other, label)),
      ...[...further].sort(byName).map((other) => row(other, 'indirect')),
    );
  };
  return [
    html('h1', '', box.name),
    html('p', box.lifetime, html('i', 'swatch'), box.caption),
    ...problems
      .filter((problem) => problem.boxes.includes(box))
      .map(({ code, message }) => html('div', 'problem', html('b', '', code), ...paragraphsOf(message))),
    section(
      'dependencies',
      'Depends on',
      box.outgoing.map(({ to, label }) => [to, label]),
      down,
    ),
    section(
      'dependents',
      'Used by',
      box.incoming.map(({ from, label }) => [from, label]),
      up,
    ),
  ];
}

/** A message's indented part is a drawn path, which must not wrap. */
function paragraphsOf(message) {
  return message.split('\n\n').map((text) => html(text.startsWith('  ') ? 'pre' : 'p', '', text));
}

function markMatches() {
  const searching = byId('search').value.trim() !== '';
  const found = new Set(searching ? matches() : []);
  byId('canvas').classList.toggle('searching', searching);
  for (const [thing, { classList }] of elements) classList.toggle('match', found.has(thing));
}

function listServices() {
  const found = matches();
  const heading = found.length === boxes.length ? 'Keys' : `${found.length} of ${boxes.length} keys`;
  byId('services').replaceChildren(html('h2', '', heading), ...found.map((box) => row(box)));
  byId('problems').hidden = problems.length === 0 || found.length < boxes.length;
}

function listProblems() {
  const entries = problems.map(({ code, message, boxes: [first] }) =>
    button('problem', () => jumpTo(first), html('b', '', code), message.split('\n')[0]),
  );
  byId('problems').append(html('h2', '', 'Problems'), ...entries);
}

function count(number, noun) {
  return `${number || 'no'} ${noun}${number === 1 ? '' : 's'}`;
}

document.title = `${title}: dependency graph`;
byId('title').textContent = title;
byId('summary').textContent = `${count(boxes.length, 'key')}, ${count(problems.length, 'problem')}`;
for (const lifetime of [...new Set(boxes.map((box) => box.lifetime))].sort().reverse()) {
  byId('legend').append(html('span', lifetime, html('i', 'swatch'), lifetime));
}
listProblems();
listServices();
select(undefined);

listenToPointer((element) => select(boxes.find((box) => element && elements.get(box) === element)));
byId('related').addEventListener('change', () => select(selected));
byId('zoom-in').addEventListener('click', () => zoom(1.25));
byId('zoom-out').addEventListener('click', () => zoom(0.8));
byId('fit').addEventListener('click', () => fit());
byId('search').addEventListener('input', () => {
  listServices();
  select(undefined);
  if (byId('search').value.trim() !== '') reveal(matches()[0]);
});
document.addEventListener('keydown', (event) => {
  const search = byId('search');
  if (event.key === 'Enter' && event.target === search) jumpTo(matches()[0]);
  else if (event.key === '/' && event.target !== search) {
    event.preventDefault();
    search.focus();
  } else if (event.key === 'Escape') {
    search.value = '';
    listServices();
    select(undefined);
  }
});
