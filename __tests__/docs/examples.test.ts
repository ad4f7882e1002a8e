// Every `ts` block in the docs is a module of its own. It must type-check and run, and print exactly what its
// `// prints: ...` comments say. A block fenced as `ts legacy` is compiled with legacy decorators and metadata.
// A `tsx` block is the same, and runs in an empty page that has <div id="root">.
// A block that starts with a file's name, as `// src/wiring.ts`, can be imported by later blocks of its page.
import { execFileSync } from 'node:child_process';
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
    page,
    file: match[3].match(/^\/\/ src\/(\S+)\.ts\n/)?.[1],
    name: `${page}:${text.slice(0, match.index).split('\n').length}`,
    language: match[1],
    fence: (match[1] + (match[2] ?? '')) as keyof typeof OPTIONS,
    code: match[3],
  })),
);
const examples = blocks.filter(({ language }) => language === 'ts' || language === 'tsx');

type Example = (typeof examples)[number];

/** The latest version of the file that `path` names, among the blocks above `importer`. */
function imported(importer: Example, path: string): Example {
  const above = examples.slice(0, examples.indexOf(importer)).reverse();
  return above.find(({ page, file }) => page === importer.page && `./${file}` === path)!;
}

/** The code, with its relative imports pointed at the files that `typeErrors` makes. */
function withVirtualImports(example: Example): string {
  if (!example.file) return example.code;
  const virtual = (path: string) => `./${imported(example, path).name.replace(/\W+/g, '-')}.virtual`;
  return example.code.replace(/(?<=from ')\.\/[^']+/g, virtual);
}

function compile({ code, fence }: Example): string {
  const options = compilerOptions({ module: ts.ModuleKind.CommonJS, noEmit: false, ...OPTIONS[fence] });
  return ts.transpileModule(code.replaceAll('import.meta', '({})'), { compilerOptions: options }).outputText;
}

function requireFrom(importer: Example, console: object, loaded = new Map<Example, object>()) {
  return (path: string): unknown => {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- the example chooses what to load
    if (!path.startsWith('./')) return require(path);
    const file = imported(importer, path);
    if (!loaded.has(file)) {
      loaded.set(file, {});
      const load = new Function('require', 'exports', 'console', compile(file));
      load(requireFrom(file, console, loaded), loaded.get(file), console);
    }
    return loaded.get(file);
  };
}

const promisedBy = (code: string) => [...code.matchAll(/\/\/ prints:(?: (.*))?$/gm)].map((match) => match[1] ?? '');

// PGlite needs `import()`, which Jest's sandbox lacks, and pino writes straight to standard output.
const needsProcess = ({ code }: Example) => /from '(@electric-sql\/pglite|pino)'/.test(code);
// The tutorial's server runs until it gets a signal, which __tests__/platforms/checks/manual.mjs sends.
const isServer = ({ page, file }: Example) => page === 'docs/tutorial.md' && file === 'main';

test('no code hides from these tests under another fence', () => {
  expect(blocks.filter(({ language }) => !['ts', 'tsx', 'sh', 'text', 'json', 'mermaid'].includes(language))).toEqual(
    [],
  );
});

// `declare module` changes the types of a whole program, so such an example is checked in a program of its own.
const augments = ({ code }: Example) => code.includes('declare module');

test.each(Object.entries(OPTIONS))('the `%s` examples type-check', (fence, options) => {
  const fenced = examples.filter((example) => example.fence === fence);
  const programs = [fenced.filter((example) => !augments(example)), ...fenced.filter(augments).map((one) => [one])];
  const errors = programs.flatMap((program) => {
    const sources = program.map((example) => [example.name, withVirtualImports(example)]);
    return Object.entries(typeErrors(Object.fromEntries(sources), options));
  });
  expect(errors.filter(([, list]) => list.length > 0)).toEqual([]);
});

// Jest cannot load inversify, which is ESM only. The migration tests run that block.
const loadable = examples.filter(({ code }) => !code.includes("from 'inversify'"));

test.each(examples.filter(needsProcess))(
  '$name runs in a process of its own',
  (example) => {
    const script = `console.warn = console.log; (async () => {${compile(example)}\n})()`;
    const env = { ...process.env, TSX_TSCONFIG_PATH: join(ROOT, '__tests__/tsconfig.json') };
    const output = execFileSync(process.execPath, ['--require', 'tsx/cjs', '--eval', script], {
      cwd: ROOT,
      env,
      encoding: 'utf8',
    });
    expect(output.trimEnd().split('\n')).toEqual(promisedBy(example.code));
  },
  180_000,
);

test.each(loadable.filter((example) => !needsProcess(example) && !isServer(example)))('$name runs', async (example) => {
  const { code, fence } = example;
  const outputText = compile(example);
  const printed: string[] = [];
  const promised = promisedBy(code);
  const tests: (() => unknown)[] = [];
  const run = new Function('require', 'exports', 'console', 'test', 'jest', `return (async () => {${outputText}\n})()`);
  const log = (...args: unknown[]) => printed.push(...format(...args).split('\n'));
  const removeDom = fence === 'tsx' ? installDom('<div id="root"></div>') : undefined;
  try {
    const console = { log, warn: log, error: log };
    await run(requireFrom(example, console), {}, console, (_: string, body: () => unknown) => tests.push(body), jest);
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
