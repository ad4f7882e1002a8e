import { readFileSync } from 'node:fs';
import ts from 'typescript';

const FLAGS = [...readFileSync(new URL('../../src/errors/flags.ts', import.meta.url), 'utf8').matchAll(/const (\w+)/g)];
const INTERNAL_FOLDERS = /\/src\/(engine|modifiers|ownership|plan)\/|\/src\/registration\/(catalog|registry)\.ts$/;

/** esbuild's options for the build that has every flag off, and short names for the members that users never see. */
export function productionOptions(program) {
  return {
    define: Object.fromEntries(FLAGS.map(([, name]) => [name, 'false'])),
    minifySyntax: true,
    mangleProps: new RegExp(`^(${internalNames(program).join('|')})$`),
    // With no import, each flag is a global name, which is what `define` replaces.
    edit: (source) => source.replace(/^import .* from '[./]*(errors\/)?flags';$/m, ''),
  };
}

/**
 * The member names that are safe to change: each use of the name, anywhere in the source, is of a member that an internal
 * class or interface declares, and the name is never written as a string.
 */
function internalNames(program) {
  const checker = program.getTypeChecker();
  const isInternal = (declaration) =>
    INTERNAL_FOLDERS.test(declaration.getSourceFile().fileName) &&
    (ts.isClassLike(declaration.parent) ||
      ts.isInterfaceDeclaration(declaration.parent) ||
      ts.isParameter(declaration));
  const index = program.getSourceFiles().find(({ fileName }) => /\/src\/index\.ts$/.test(fileName));
  const [internal, other] = [new Set(), new Set(['constructor', ...publicNames(checker, index)])];

  const visit = (node) => {
    if (ts.isStringLiteralLike(node)) other.add(node.text);
    const declarations = ts.isIdentifier(node) ? memberNamedBy(checker, node) : undefined;
    if (declarations) (declarations.length > 0 && declarations.every(isInternal) ? internal : other).add(node.text);
    ts.forEachChild(node, visit);
  };
  for (const file of program.getSourceFiles()) if (!file.isDeclarationFile) visit(file);
  return [...internal].filter((name) => !other.has(name));
}

/** The declarations of the member that an identifier names, or `undefined` if it names no member. */
function memberNamedBy(checker, node) {
  const { parent } = node;
  const inType = (type) => (type && checker.getNonNullableType(type).getProperty(node.text)?.declarations) ?? [];
  if (ts.isBindingElement(parent) && ts.isObjectBindingPattern(parent.parent))
    return (parent.propertyName ?? parent.name) === node ? inType(checker.getTypeAtLocation(parent.parent)) : undefined;
  if (parent.name !== node) return undefined;
  if (ts.isPropertyAccessExpression(parent)) return checker.getSymbolAtLocation(node)?.declarations ?? [];
  if (ts.isObjectLiteralExpression(parent.parent)) return inType(checker.getContextualType(parent.parent));
  return ts.isClassElement(parent) || ts.isTypeElement(parent) ? [parent] : undefined;
}

/** The members of what the core exports, some of which are declared in the internal folders. */
function publicNames(checker, index) {
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(index))
    .flatMap((symbol) => checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(symbol)).getProperties())
    .map(({ name }) => name);
}
