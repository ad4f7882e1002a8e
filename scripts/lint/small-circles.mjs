import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import ts from 'typescript';

const LARGEST_CIRCLE = 3;

const importsByFile = new Map();

/** Imports of types count too: a reader has to follow them just the same. */
function importsOf(file, text) {
  if (text !== undefined || !importsByFile.has(file)) {
    const { importedFiles } = ts.preProcessFile(text ?? readFileSync(file, 'utf8'));
    const targets = importedFiles
      .filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => resolve(dirname(file), fileName))
      .flatMap((target) => [`${target}.ts`, `${target}/index.ts`].filter((path) => existsSync(path)));
    importsByFile.set(file, targets);
  }
  return importsByFile.get(file);
}

function reachedFrom(file) {
  const reached = new Set(importsOf(file));
  for (const each of reached) for (const target of importsOf(each)) reached.add(target);
  return reached;
}

/** At most three files may lead back to one another through their imports. */
export const smallCircles = {
  meta: { type: 'problem', messages: { large: 'These files import one another in a circle: {{files}}.' } },
  create: ({ filename, sourceCode, report }) => ({
    Program(node) {
      importsOf(filename, sourceCode.text);
      const reached = reachedFrom(filename);
      const circle = reached.has(filename) ? [...reached].filter((file) => reachedFrom(file).has(filename)) : [];
      if (circle.length > LARGEST_CIRCLE)
        report({ node, messageId: 'large', data: { files: circle.map((file) => basename(file)).join(', ') } });
    },
  }),
};
