// Every `ts` block in the docs is a module of its own. It must type-check and run, and print exactly what its
// `// prints: ...` comments say. A block fenced as `ts legacy` is compiled with legacy decorators and metadata.
// A `tsx` block is the same, and runs in an empty page that has <div id="root">.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { format } from 'node:util';
import ts from 'typescript';
import { installDom } from '../support/dom';
import { turn } from '../support/helpers';
import { compilerOptions, ROOT, typeErrors } from '../support/typescript';

const LEGACY = { experimentalDecorators: true, emitDecoratorMetadata: true, isolatedModules: false };
const JSX = { jsx: ts.JsxEmit.ReactJSX, lib: [...compilerOptions().lib!, 'lib.dom.d.ts'] };
const OPTIONS = { ts: {}, 'ts legacy': LEGACY, tsx: JSX };

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md'))
  .map((page) => ({ page, text: readFileSync(join(ROOT, page), 'utf8') }));

const blocks = pages.flatMap(({ page, text }) =>
  [...text.matchAll(/^ *```(\w*)( legacy)?\n([^]*?)^ *```$/gm)].map((match) => ({
    name: `${page}:${text.slice(0, match.index).split('\n').length}`,
    language: match[1],
    fence: (match[1] + (match[2] ?? '')) as keyof typeof OPTIONS,
    code: match[3],
  })),
);
const examples = blocks.filter(({ language }) => language === 'ts' || language === 'tsx');

test('no code hides from these tests under another fence', () => {
  expect(blocks.filter(({ language }) => !['ts', 'tsx', 'sh', 'text', 'json', 'mermaid'].includes(language))).toEqual(
    [],
  );
});

test.each(Object.entries(OPTIONS))('the `%s` examples type-check', (fence, options) => {
  const sources = examples.filter((example) => example.fence === fence).map(({ name, code }) => [name, code]);
  const errors = typeErrors(Object.fromEntries(sources), options);
  expect(Object.entries(errors).filter(([, list]) => list.length > 0)).toEqual([]);
});

test.each(examples)('$name runs', async ({ code, fence }) => {
  const options = compilerOptions({ module: ts.ModuleKind.CommonJS, noEmit: false, ...OPTIONS[fence] });
  const { outputText } = ts.transpileModule(code.replaceAll('import.meta', '({})'), { compilerOptions: options });
  const printed: string[] = [];
  const promised = [...code.matchAll(/\/\/ prints:(?: (.*))?$/gm)].map((match) => match[1] ?? '');
  const tests: (() => unknown)[] = [];
  const run = new Function('require', 'exports', 'console', 'test', `return (async () => {${outputText}\n})()`);
  const log = (...args: unknown[]) => printed.push(...format(...args).split('\n'));
  const removeDom = fence === 'tsx' ? installDom('<div id="root"></div>') : undefined;
  try {
    await run(require, {}, { log, warn: log, error: log }, (_: string, body: () => unknown) => tests.push(body));
    for (const body of tests) await body();
    // React renders, and then runs effects, in later tasks.
    while (removeDom && printed.length < promised.length) await turn();
    if (removeDom) for (let i = 0; i < 20; i++) await turn();
  } finally {
    removeDom?.();
  }
  expect(printed).toEqual(promised);
});

test.each(pages)('the links of $page lead somewhere', ({ page, text }) => {
  const targets = [...text.matchAll(/\]\((?!https?:|#)([^)#]+)[^)]*\)/g)].map((match) => match[1]);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});
