// The page joins model.js, canvas.js and viewer.js, in that order, into one script.
/* global document */

/** In a graph of more boxes than this, captions make way for names, and the arrows into hubs are folded. */
const LARGE = 40;
/** A hub has more consumers than this. Drawing the arrows into a logger would hide all the others. */
const HUB = 12;

const { title, boxes, arrows, problems } = JSON.parse(document.getElementById('data').textContent);

for (const [index, box] of boxes.entries()) Object.assign(box, { id: `n${index}`, outgoing: [], incoming: [] });
for (const [index, arrow] of arrows.entries()) {
  Object.assign(arrow, { id: `e${index}`, from: boxes[arrow.from], to: boxes[arrow.to] });
  arrow.from.outgoing.push(arrow);
  arrow.to.incoming.push(arrow);
}
for (const problem of problems) problem.boxes = problem.boxes.map((index) => boxes[index]);

/** The boxes and arrows that a box leads to, however far, along its `outgoing` or its `incoming` arrows. */
function reachedFrom(start, direction) {
  const reached = new Set(start[direction]);
  for (const arrow of reached) {
    for (const next of (direction === 'outgoing' ? arrow.to : arrow.from)[direction]) reached.add(next);
  }
  const ends = Array.from(reached, (arrow) => (direction === 'outgoing' ? arrow.to : arrow.from));
  return { arrows: reached, boxes: new Set(ends.filter((box) => box !== start)) };
}

/** What to draw of some boxes. A folded arrow takes no part in the layout, and shows only while one of its ends is selected. */
function viewOf(shown) {
  const members = new Set(shown);
  const inside = arrows.filter(({ from, to }) => members.has(from) && members.has(to));
  const compact = shown.length > LARGE;
  const consumers = new Map(shown.map((box) => [box, box.incoming.filter(({ from }) => members.has(from))]));
  const hubs = new Map([...consumers].filter(([, incoming]) => compact && incoming.length > HUB));
  const folded = new Set([...hubs.values()].flat().filter(({ faulty, to }) => !faulty || to.lifetime === 'missing'));
  // One arrow of each hub stays in the layout, to put the hub beyond all of its consumers.
  const depths = new Map();
  const depthOf = (box) => {
    if (!depths.has(box)) {
      depths.set(box, 0);
      depths.set(box, 1 + Math.max(0, ...consumers.get(box).map(({ from }) => depthOf(from))));
    }
    return depths.get(box);
  };
  const anchors = new Set(
    [...hubs.values()].map((list) => list.reduce((a, b) => (depthOf(b.from) > depthOf(a.from) ? b : a))),
  );
  return { boxes: shown, arrows: inside, compact, hubs, folded, anchors };
}

export { boxes, problems, reachedFrom, title, viewOf };
