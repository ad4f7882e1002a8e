// Tells which part of the core each byte of a minified bundle came from.
import { SourceMap } from 'node:module';
import ts from 'typescript';

/** The first match wins. */
const PARTS = [
  ['async', /^engine\/(async|resolve-async|task|start)/],
  ['building', /^engine\//],
  ['ownership and disposal', /^ownership\//],
  ['planning and checks', /^plan\//],
  ['registration', /^registration\//],
  ['error formatting', /^errors\//],
  ['Container and Scope', /^/],
];

function partOf(source = '') {
  const file = source.match(/tenure-di\/src\/(.*)/)?.[1];
  return file && PARTS.find(([, pattern]) => pattern.test(file))[0];
}

/** The source file of each character of `code`. A map's own list also has the files that the bundler dropped. */
export function sourceOfEachCharacter(code, map) {
  const sourceMap = new SourceMap(map);
  return code
    .split('\n')
    .flatMap((text, line) =>
      Array.from({ length: text.length + 1 }, (_, column) => sourceMap.findEntry(line, column).originalSource),
    );
}

/** The name of a part for each character of `code`. Text with a space in it is a message. */
export function partOfEachCharacter(code, map) {
  const parts = sourceOfEachCharacter(code, map).map((source) => partOf(source));
  const file = ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest);
  (function markMessages(node) {
    const isText = ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node);
    if (isText && node.text.includes(' ')) parts.fill('message text', node.getStart(file) + 1, node.end - 1);
    ts.forEachChild(node, markMessages);
  })(file);
  return parts;
}
