import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Container, Scope } from 'tenure-di';
import ts from 'typescript';
import { compilerOptions, ROOT } from '../support/typescript';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');

test('the API reference names every export, and every method', () => {
  const entries = Object.values<any>(JSON.parse(read('package.json')).exports).filter((entry) => entry.node);
  const files = entries.map((entry) => join(ROOT, entry.default.replace('dist/cjs', 'src').replace(/js$/, 'ts')));
  const program = ts.createProgram(files, compilerOptions());
  const checker = program.getTypeChecker();
  const names = [
    ...files.flatMap((file) =>
      checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!).map(({ name }) => name),
    ),
    ...[Scope, Container].flatMap(({ prototype }) =>
      Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor'),
    ),
  ];
  expect(names.length).toBeGreaterThan(80);
  const page = read('docs/api.md');
  expect(names.filter((name) => !new RegExp(`\`@?${name}\\b`).test(page))).toEqual([]);
});

test('each guarantee and limit names a test that exists', () => {
  const cited = [...read('docs/guarantees.md').matchAll(/\| `([\w/-]+)`: (.+?) +\|$/gm)];
  expect(cited.length).toBeGreaterThan(20);
  expect(
    cited.filter(([, file, title]) => !read(`__tests__/${file}.test.ts`).includes(title)).map(([row]) => row),
  ).toEqual([]);
});
