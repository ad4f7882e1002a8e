import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Graph } from '../inspect';
import { COLOURS, drawingOf, RED } from '../inspect/drawing';
import { printable } from '../inspect/printable';
import type { PageData } from './page/data';

const PAGE = join(__dirname, 'page');

/** One page that needs no network. Names reach it only as JSON, and the viewer writes them only as text. */
export function toHtml(graph: Graph, title: string): string {
  const data = JSON.stringify(dataOf(graph, title)).replaceAll('<', '\\u003c');
  const style = colourRules() + read('viewer.css');
  const script = pageScript();
  const policy = `default-src 'none'; style-src '${hashOf(style)}'; script-src '${hashOf(script)}'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>Dependency graph</title>
<style>${style}</style>
</head>
<body>
${read('body.html')}
<script type="application/json" id="data">${data}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}

function dataOf(graph: Graph, title: string): PageData {
  const indexes = new Map(graph.nodes.map(({ id }, index) => [id, index]));
  return {
    title,
    ...drawingOf(graph, 'toHtml'),
    sources: graph.nodes.map(({ position }) =>
      position ? { file: printable(position.file), line: position.line } : null,
    ),
    problems: graph.problems.map(({ code, message, nodes }) => ({
      code,
      message,
      boxes: nodes.map((id) => indexes.get(id)!),
    })),
  };
}

function colourRules(): string {
  const rules = Object.entries(COLOURS).map(
    ([lifetime, { fill, stroke }]) => `.${lifetime} { --fill: ${fill}; --stroke: ${stroke}; }\n`,
  );
  return `:root { --red: ${RED}; }\n${rules.join('')}`;
}

/** The build leaves it beside the page. From source, it is made now. */
function pageScript(): string {
  if (existsSync(join(PAGE, 'script.js'))) return read('script.js');
  const maker = createRequire(__filename)('../../scripts/package/page.cjs') as { pageScript(): string };
  return withLineFeeds(maker.pageScript());
}

function read(name: string): string {
  return withLineFeeds(readFileSync(join(PAGE, name), 'utf8'));
}

/** A browser turns CRLF into LF before it checks a hash. */
function withLineFeeds(text: string): string {
  return text.replaceAll('\r\n', '\n');
}

function hashOf(text: string): string {
  return `sha256-${createHash('sha256').update(text).digest('base64')}`;
}
