import { extname } from 'node:path';
import { suggest } from '../errors/suggest';
import { toDot, toMermaid, type Graph } from '../inspect';
import { Failure } from './failure';
import { toHtml } from './html';

type Format = (graph: Graph, title: string) => string;

const FORMATS = new Map<string, Format>([
  ['mermaid', toMermaid],
  ['dot', toDot],
  ['json', (graph) => `${JSON.stringify(graph, undefined, 2)}\n`],
  ['html', toHtml],
]);

export function chooseFormat(name: string | undefined, outputFile = ''): Format {
  if (name === undefined) return FORMATS.get(extname(outputFile).slice(1).replace(/^gv$/, 'dot')) ?? toMermaid;
  const format = FORMATS.get(name);
  if (format) return format;
  const names = [...FORMATS.keys()];
  throw new Failure(`There is no format "${name}".`, `${suggest(name, names)}Use one of: ${names.join(', ')}.`);
}
