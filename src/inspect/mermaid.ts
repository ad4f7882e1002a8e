import { COLOURS, drawingOf, GROUP, INK, RED } from './drawing';
import type { Graph } from './graph';

/** The graph as a Mermaid flowchart, with a subgraph for each module. */
export function toMermaid(graph: Graph): string {
  const { boxes, arrows, groups } = drawingOf(graph, 'toMermaid');
  const lines = [
    ...boxes.map(
      ({ name, caption, lifetime }, i) => `n${i}["${escape(name)}<br>${escape(caption)}"]:::${classOf(lifetime)}`,
    ),
    ...groups.flatMap((group, i) => [
      `subgraph m${i}["${escape(group.name)}"]`,
      ...group.boxes.map((box) => `  n${box}`),
      'end',
      `style m${i} fill:${GROUP.fill},stroke:${GROUP.stroke},color:${INK}`,
    ]),
    ...arrows.map(
      ({ from, to, label, deferred }) =>
        `n${from} ${deferred ? '-.->' : '-->'}${label && `|"${escape(label)}"|`} n${to}`,
    ),
    ...[...new Set(boxes.map(({ lifetime }) => lifetime))].map((lifetime) => {
      const { fill, stroke } = COLOURS[lifetime];
      const dashes = lifetime === 'missing' ? ',stroke-dasharray:4 3' : '';
      return `classDef ${classOf(lifetime)} fill:${fill},stroke:${stroke},color:${INK}${dashes}`;
    }),
    ...boxes.flatMap(({ faulty }, i) => (faulty ? `style n${i} stroke:${RED},stroke-width:3px,color:${RED}` : [])),
    ...arrows.flatMap(({ faulty }, i) => (faulty ? `linkStyle ${i} stroke:${RED},stroke-width:2px` : [])),
  ];
  return `${['flowchart LR', ...lines].join('\n  ')}\n`;
}

function classOf(lifetime: string): string {
  return lifetime.replace('-', '');
}

/** HTML and Markdown are made of punctuation, and any line with "direction LR" in it is taken for a statement. */
const NEEDS_A_CODE = /[^\p{L}\p{M}\p{N} ,]|(?<=direction) |^ /gu;
/** Mermaid finds `\n`, `$$formula$$` and `fa:fa-icon` even behind codes, so an invisible joiner splits them. */
const NEEDS_A_SPLIT = /\\(?=n)|\$(?=\$)|:(?=fa-)/g;

function escape(text: string): string {
  return text.replace(NEEDS_A_SPLIT, '$&\u2060').replace(NEEDS_A_CODE, (character) => `#${character.codePointAt(0)};`);
}
