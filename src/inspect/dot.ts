import { COLOURS, drawingOf, GROUP, RED } from './drawing';
import type { Graph } from './graph';

/** The graph in Graphviz's DOT language, with a cluster for each module. */
export function toDot(graph: Graph): string {
  const { boxes, arrows, groups } = drawingOf(graph, 'toDot');
  const lines = [
    'rankdir=LR',
    'node [shape=box, style="rounded,filled", fontname="Helvetica", fontsize=11]',
    'edge [color="#64748b", fontname="Helvetica", fontsize=9]',
    ...boxes.map(({ name, caption, lifetime, faulty }, i) =>
      statement(`n${i}`, [
        `label="${escape(name)}\\n${escape(caption)}"`,
        `fillcolor="${COLOURS[lifetime].fill}"`,
        faulty ? IN_RED : `color="${COLOURS[lifetime].stroke}"`,
        lifetime === 'missing' && 'style="rounded,dashed"',
      ]),
    ),
    ...groups.map((group, i) => {
      const members = group.boxes.map((box) => `n${box};`).join(' ');
      return `subgraph cluster_${i} { label="${escape(group.name)}"; ${AS_GROUP}; ${members} }`;
    }),
    ...arrows.map(({ from, to, label, deferred, faulty }) =>
      statement(`n${from} -> n${to}`, [
        label && `label="${escape(label)}"`,
        deferred && 'style=dashed',
        faulty && IN_RED,
      ]),
    ),
  ];
  return `digraph {\n${lines.map((line) => `  ${line};\n`).join('')}}\n`;
}

const AS_GROUP = `style="rounded,filled"; fillcolor="${GROUP.fill}"; color="${GROUP.stroke}"; fontname="Helvetica"`;
const IN_RED = `color="${RED}", fontcolor="${RED}", penwidth=2`;

function statement(subject: string, attributes: (string | false)[]): string {
  const list = attributes.filter(Boolean).join(', ');
  return list ? `${subject} [${list}]` : subject;
}

/** Graphviz reads HTML entities even in a quoted label. */
function escape(text: string): string {
  return text.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
}
