import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Graph } from '../inspect';
import { COLOURS, drawingOf, RED } from '../inspect/drawing';

const PAGE = join(__dirname, 'page');

/** One page that needs no network. Names reach it only as JSON, and the viewer writes them only as text. */
export function toHtml(graph: Graph, title: string): string {
  const positions = new Map(graph.nodes.map(({ id }, position) => [id, position]));
  const problems = graph.problems.map(({ code, message, nodes }) => ({
    code,
    message,
    boxes: nodes.map((id) => positions.get(id)),
  }));
  const data = JSON.stringify({ title, ...drawingOf(graph, 'toHtml'), problems }).replaceAll('<', '\\u003c');
  const style = colourRules() + read(PAGE, 'viewer.css');
  const script = [dagre(), ...['model.js', 'canvas.js', 'viewer.js'].map((name) => read(PAGE, name))].join('\n');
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
${read(PAGE, 'body.html')}
<script type="application/json" id="data">${data}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}

function colourRules(): string {
  const rules = Object.entries(COLOURS).map(
    ([lifetime, { fill, stroke }]) => `.${lifetime} { --fill: ${fill}; --stroke: ${stroke}; }\n`,
  );
  return `:root { --red: ${RED}; }\n${rules.join('')}`;
}

/** The layout library, under its licence notice. The build copies both beside the page; from source, npm has them. */
function dagre(): string {
  const folder = existsSync(join(PAGE, 'dagre.min.js'))
    ? PAGE
    : join(dirname(require.resolve('@dagrejs/dagre/package.json')), 'dist');
  const code = read(folder, 'dagre.min.js').replace(/^\/\/# sourceMappingURL=.*/m, '');
  return `// dagre and graphlib:\n${read(folder, 'dagre.min.js.LEGAL.txt')}${code}`;
}

/** A browser turns CRLF into LF before it checks a hash. */
function read(folder: string, name: string): string {
  return readFileSync(join(folder, name), 'utf8').replaceAll('\r\n', '\n');
}

function hashOf(text: string): string {
  return `sha256-${createHash('sha256').update(text).digest('base64')}`;
}
