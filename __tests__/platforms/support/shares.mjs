// Tells which part of the core each byte of a minified bundle came from.
import { SourceMap } from 'node:module';
import ts from 'typescript';

/** The first match wins. */
const PARTS = [
  ['compiler', /^build\/(compiler|snippets)/],
  ['async', /^build\/(assembly|async|resolve-async|task|start)/],
  ['building', /^build\//],
  ['ownership and disposal', /^ownership\//],
  ['planning and checks', /^plan\//],
  ['decorators', /^(decorators\/|registration\/declaration)/],
  ['registration', /^registration\//],
  ['error formatting', /^errors\//],
  ['Container and Scope', /^/],
];

/** In the package's ES modules, a comment names the source file of the lines below it. */
function partOfEachLine(module) {
  let file = '';
  return module.split('\n').map((line) => {
    file = line.match(/^\/\/ src\/(.*)/)?.[1] ?? file;
    return PARTS.find(([, pattern]) => pattern.test(file))[0];
  });
}

/** The name of a part for each character of `code`. Text with a space in it is a message. */
export function partOfEachCharacter(code, map) {
  const lines = new Map(map.sources.map((source, i) => [source, partOfEachLine(map.sourcesContent[i])]));
  const sourceMap = new SourceMap(map);
  const parts = code.split('\n').flatMap((text, line) =>
    Array.from({ length: text.length + 1 }, (_, column) => {
      const { originalSource, originalLine } = sourceMap.findEntry(line, column);
      return lines.get(originalSource)?.[originalLine];
    }),
  );
  const file = ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest);
  (function markMessages(node) {
    const isText = ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node);
    if (isText && node.text.includes(' ') && parts[node.pos] !== 'compiler')
      parts.fill('message text', node.getStart(file) + 1, node.end - 1);
    ts.forEachChild(node, markMessages);
  })(file);
  return parts;
}
