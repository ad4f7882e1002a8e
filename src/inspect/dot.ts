import { COLOURS, drawingOf, RED } from './drawing';
import type { Graph } from './graph';

/** The graph in Graphviz's DOT language. */
export function toDot(graph: Graph): string {
  const { boxes, arrows } = drawingOf(graph, 'toDot');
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

const IN_RED = `color="${RED}", fontcolor="${RED}", penwidth=2`;

function statement(subject: string, attributes: (string | false)[]): string {
  const list = attributes.filter(Boolean).join(', ');
  return list ? `${subject} [${list}]` : subject;
}

/** Graphviz reads HTML entities even in a quoted label. */
function escape(text: string): string {
  return text.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
}
