// Every `ts` block in the docs is a module of its own. It must type-check and run, and print exactly what its
// `// prints: ...` comments say. A block fenced as `ts legacy` is compiled with legacy decorators and metadata.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { format } from 'node:util';
import ts from 'typescript';
import { compilerOptions, ROOT, typeErrors } from '../support/typescript';

const LEGACY = { experimentalDecorators: true, emitDecoratorMetadata: true, isolatedModules: false };

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md'))
  .map((page) => ({ page, text: readFileSync(join(ROOT, page), 'utf8') }));

const blocks = pages.flatMap(({ page, text }) =>
  [...text.matchAll(/^ *```(\w*)( legacy)?\n([^]*?)^ *```$/gm)].map((match) => ({
    name: `${page}:${text.slice(0, match.index).split('\n').length}`,
    language: match[1],
    legacy: Boolean(match[2]),
    code: match[3],
  })),
);
const examples = blocks.filter(({ language }) => language === 'ts');

test('no code hides from these tests under another fence', () => {
  expect(blocks.filter(({ language }) => !['ts', 'sh', 'text', 'json', 'mermaid'].includes(language))).toEqual([]);
});

test.each([false, true])('the examples type-check (legacy decorators: %s)', (legacy) => {
  const sources = examples.filter((example) => example.legacy === legacy).map(({ name, code }) => [name, code]);
  const errors = typeErrors(Object.fromEntries(sources), legacy ? LEGACY : {});
  expect(Object.entries(errors).filter(([, list]) => list.length > 0)).toEqual([]);
});

test.each(examples)('$name runs', async ({ code, legacy }) => {
  const options = compilerOptions({ module: ts.ModuleKind.CommonJS, noEmit: false, ...(legacy && LEGACY) });
  const { outputText } = ts.transpileModule(code, { compilerOptions: options });
  const printed: string[] = [];
  const tests: (() => unknown)[] = [];
  const run = new Function('require', 'exports', 'console', 'test', `return (async () => {${outputText}\n})()`);
  const log = (...args: unknown[]) => printed.push(...format(...args).split('\n'));
  await run(require, {}, { log, warn: log, error: log }, (_: string, body: () => unknown) => tests.push(body));
  for (const body of tests) await body();
  expect(printed).toEqual([...code.matchAll(/\/\/ prints:(?: (.*))?$/gm)].map((match) => match[1] ?? ''));
});

test.each(pages)('the links of $page lead somewhere', ({ page, text }) => {
  const targets = [...text.matchAll(/\]\((?!https?:|#)([^)#]+)[^)]*\)/g)].map((match) => match[1]);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});
