import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { ROOT } from '../support/typescript';
import { Project } from './project';

const ESM = "import { Container } from 'tenure-di';";
const CJS = "const { Container } = require('tenure-di');";
const SOUND = "new Container().singleton('A', { useFactory: () => process.exit(9), eager: true })";

const project = new Project();
let files = 0;
const esm = (code: string) => project.write(`module-${++files}.mjs`, `${ESM}\n${code}`);
const read = (name: string) => readFileSync(join(project.folder, name), 'utf8');
const passed = (path: string) => ({ status: 0, stdout: `${path}: no problems in 1 registration.\n`, stderr: '' });

beforeAll(() => {
  project.build();
  project.installTsx('ts');
  project.write('ts/esm/package.json', '{ "type": "module" }');
  for (const folder of ['ts', 'ts/esm']) project.write(`${folder}/part.ts`, 'export enum Size { Small }');
  project.write('sound.mjs', `${ESM} export default ${SOUND};`);
  project.write('ts/shop.ts', readFileSync(join(__dirname, 'fixtures/shop.ts'), 'utf8'));
}, 180_000);

afterAll(() => project.remove());

describe('check', () => {
  const TYPED = `${ESM} import { Size } from './part.js'; const size: Size = Size.Small;`;

  test.each([
    ['default.mjs', `${ESM} await null; export default ${SOUND};`],
    ['named.mjs', `${ESM} export const app = ${SOUND}, port = 1; export default () => process.exit(9);`],
    ['function.mjs', `${ESM} export default () => ${SOUND};`],
    ['async.mjs', `${ESM} export const port = 1, createContainer = async () => ${SOUND};`],
    ['only.mjs', `${ESM} export const wire = () => ${SOUND};`],
    ['promise.mjs', `${ESM} export default Promise.resolve(${SOUND});`],
    ['odd #name%20.mjs', `${ESM} setInterval(() => {}, 1000); export default ${SOUND};`],
    ['whole.cjs', `${CJS} module.exports = ${SOUND};`],
    ['function.js', `${CJS} module.exports = () => ${SOUND};`],
    ['named.cjs', `${CJS} module.exports = { port: 1, ['a' + 'pp']: ${SOUND} };`],
    [
      'compiled.cjs',
      `${CJS} Object.defineProperty(exports, '__esModule', { value: true }); exports.default = () => ${SOUND};`,
    ],
    ['ts/default.ts', `${TYPED} export default ${SOUND};`],
    ['ts/named.cts', `${TYPED} export const app: Container = ${SOUND};`],
    ['ts/esm/default.ts', `${TYPED} await null; export default (): Container => ${SOUND};`],
    ['ts/esm/named.mts', `${TYPED} export const app = ${SOUND};`],
  ])('loads %s, and builds nothing', (name, source) => {
    expect(project.tenure('check', project.write(name, source))).toEqual(passed(name));
  });

  test('prints every problem with its path, and exits with 1', () => {
    const path = esm(`const app = new Container().scoped('Session', { useFactory: () => 1 });
      app.singleton('Cache', { deps: ['Session'], useFactory: () => 1 });
      for (let i = 0; i < 15; i++) app.transient('User' + i, { deps: ['Gone' + i], useFactory: () => 1 });
      export default app;`);
    const { status, stdout } = project.tenure('check', path);
    expect(stdout.match(/^module-\d+\.mjs\(4,\d+\): error NOT_REGISTERED: /gm)).toHaveLength(15);
    expect(stdout).toMatch(/error CAPTIVE_DEPENDENCY[^]*└─ Session +scoped[^]*: 16 problems in 17 registrations\.\n$/);
    expect(status).toBe(1);
  });

  test('a registration that is refused is a problem too, shown with its line', () => {
    const path = esm("export default new Container().value('A', 1).value('A', 2);");
    const { status, stdout, stderr } = project.tenure('check', path);
    expect(stdout).toBe(`${path}(2,46): error DUPLICATE_REGISTRATION: A is already registered.\n`);
    expect(stderr).toContain('[DUPLICATE_REGISTRATION]: A is already registered');
    expect(stderr).toContain(`${path}:2:`);
    expect(status).toBe(1);
  });

  describe('warnings', () => {
    const suspect = (options = '') =>
      esm(`class Db { constructor() { process.exit(9); } close() {} }
        export default new Container(${options}).singleton(Db).singleton('queue', { useFactory: async () => 1 });`);

    test.each([
      ['the console', ''],
      ['its own onWarning', '{ onWarning() {} }'],
    ])('are printed once and do not fail it, where the container warns to %s', (_, options) => {
      const { status, stdout, stderr } = project.tenure('check', suspect(options));
      expect(stdout.match(/(?<=\(3,\d+\): )warning \w+/g)).toEqual([
        'warning UNCLEAR_DISPOSAL',
        'warning SUSPECT_REGISTRATION',
      ]);
      expect(stdout).toMatch(/dispose: 'close'[^]*: no problems and 2 warnings in 2 registrations\.\n$/);
      expect([status, stderr]).toEqual([0, '']);
    });

    test('fail it under --strict, which passes a container that has none', () => {
      expect(project.tenure('check', suspect(), '--strict').status).toBe(1);
      expect(project.tenure('check', '--strict', 'sound.mjs')).toEqual(passed('sound.mjs'));
    });

    test("include a child's override that its parent's singleton does not see", () => {
      const path =
        esm(`const app = new Container().value('Db', 1).singleton('Repo', { deps: ['Db'], useFactory: () => 1 });
        export default app.createChild().override('Db', { useValue: 2 });`);
      const { status, stdout } = project.tenure('check', path, '--strict');
      expect([status, stdout]).toEqual([1, expect.stringContaining('Repo keeps the real one')]);
    });

    test('of another container, and what else the module warns of, go to standard error', () => {
      const path = esm(`new Container().singleton('other', { useFactory: async () => 1 });
        console.warn('no config');
        export default ${SOUND};`);
      expect(project.tenure('check', path, '--strict')).toEqual({
        ...passed(path),
        stderr: expect.stringMatching(/no config[^]*useFactory of other/),
      });
    });
  });

  test('--export chooses among several', () => {
    const path = esm(`export const a = ${SOUND}, b = new Container().alias('A', 'Gone');`);
    expect(project.tenure('check', path, '--export', 'a')).toEqual(passed(path));
    expect(project.tenure('check', '-e', 'b', path).status).toBe(1);
  });
});

describe('positions', () => {
  // The types make every compiled line differ from its source.
  const WIRING = `import { Container, scoped, singleton } from 'tenure-di';
interface Unused {
  field: string;
}
@scoped()
class Session {}
@singleton({ deps: [Session] })
class Reached {}
@scoped({ deps: [Reached] })
class Root {}
const on = (...deps: string[]): any => ({ deps, useFactory: () => 1 });
function mail(app: Container): void {
  app.transient('Mailer', on('Smtp'));
}
export default new Container()
  .register(Root)
  .scoped('User', on())
  .transient('Format', on('User'))
  .singleton('Cache', on('Format'))
  .use(mail)
  .alias('Post', 'Smtp');
`;
  const matcher = JSON.parse(/```json\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/inspection.md'), 'utf8'))![1]);
  /** What the problem matcher in the docs finds. A decorator's column differs among compilers. */
  const found = (path: string) =>
    project
      .tenure('check', path)
      .stdout.split('\n')
      .flatMap((text) => {
        const [, file, line, column, severity, code] = new RegExp(matcher.pattern[0].regexp).exec(text) ?? [];
        return file ? `${file} ${line === '7' ? line : `${line},${column}`} ${severity} ${code}` : [];
      })
      .sort();
  const expected = (file: string) => [
    `${file} 13,7 error NOT_REGISTERED`,
    `${file} 19,4 error CAPTIVE_DEPENDENCY`,
    `${file} 21,4 error NOT_REGISTERED`,
    `${file} 7 error CAPTIVE_DEPENDENCY`,
  ];

  test.each(['ts/wiring.ts', 'ts/wiring.cts', 'ts/esm/wiring.ts', 'ts/esm/my (app) é/wiring.ts'])(
    'under tsx, in %s',
    (file) => expect(found(project.write(file, WIRING))).toEqual(expected(file)),
  );

  test.each<[string, ts.CompilerOptions]>([
    ['external.cjs', { module: ts.ModuleKind.CommonJS, sourceMap: true }],
    ['inline.cjs', { module: ts.ModuleKind.CommonJS, inlineSourceMap: true, experimentalDecorators: true }],
    ['external.mjs', { module: ts.ModuleKind.ES2022, sourceMap: true, experimentalDecorators: true }],
    ['inline.mjs', { module: ts.ModuleKind.ES2022, inlineSourceMap: true }],
  ])("in tsc's output %s", (name, options) => {
    const compilerOptions = { ...options, target: ts.ScriptTarget.ES2022 };
    const { outputText, sourceMapText } = ts.transpileModule(WIRING, { fileName: 'wiring.ts', compilerOptions });
    project.write(`${name}-out/wiring.js.map`, sourceMapText ?? '');
    expect(found(project.write(`${name}-out/${name}`, outputText))).toEqual(expected(`${name}-out/wiring.ts`));
  });

  test.each(['esm', 'cjs'] as const)('in a minified %s bundle that holds the package too', (format) => {
    const outfile = `dist/${format}/app.${format === 'esm' ? 'mjs' : 'cjs'}`;
    const options = { bundle: true, minify: true, sourcemap: true, target: 'es2022', platform: 'node' } as const;
    const entryPoints = [project.write('src/wiring.ts', WIRING)];
    buildSync({ ...options, absWorkingDir: project.folder, entryPoints, format, outfile });
    expect(found(outfile)).toEqual(expected('src/wiring.ts'));
  });

  test('with no stack traces, a problem is put at the top of the module', () => {
    const path = esm("Error.stackTraceLimit = 0; export default new Container().alias('A', 'Gone');");
    expect(found(path)).toEqual([`${path} 1,1 error NOT_REGISTERED`]);
  });

  test("a key's name cannot pass for another problem", () => {
    const path = esm("export default new Container().alias('A', 'x\\n\\nb.ts(1,1): error FAKE: y');");
    expect(found(path)).toEqual([`${path} 2,32 error NOT_REGISTERED`]);
  });

  test('a graph has them too, from the current folder', () => {
    const { stdout } = project.tenure('graph', project.write('ts/wiring.ts', WIRING), '-f', 'json');
    expect(JSON.parse(stdout).nodes).toContainEqual(
      expect.objectContaining({
        name: 'Mailer',
        module: 'mail',
        position: { file: 'ts/wiring.ts', line: 13, column: 7 },
      }),
    );
    expect(stdout).not.toContain(project.folder);
  });
});

describe('graph', () => {
  test.each([
    [[], /^flowchart LR\n {2}n0\["A/],
    [['--format', 'mermaid'], /^flowchart LR/],
    [['--format', 'dot'], /^digraph \{/],
    [['--format=json'], /^\{\n {2}"version": 1/],
    [['-f', 'html'], /^<!doctype html>[^]*Copyright \(c\) .* Chris Pettitt/],
  ])('%j', (args, stdout) => {
    expect(project.tenure('graph', 'sound.mjs', ...args)).toEqual({
      status: 0,
      stdout: expect.stringMatching(stdout),
      stderr: '',
    });
  });

  test('draws a broken container, and says that it is', () => {
    const { status, stdout, stderr } = project.tenure('graph', 'ts/shop.ts', '-o', 'shop.html');
    expect([status, stdout]).toEqual([0, '']);
    expect(stderr).toContain('2 problems');
    expect(read('shop.html')).toContain('CAPTIVE_DEPENDENCY');
    expect(read('shop.html')).not.toContain('hunter2');
  });

  test('a large graph arrives whole, apart from what the module logs', () => {
    const path = esm(`console.log('starting');
      export const app = new Container();
      for (let i = 0; i < 5000; i++) app.value('Key ' + i, i);`);
    const { stdout, stderr } = project.tenure('graph', path, '--format', 'json');
    expect([JSON.parse(stdout).nodes.length, stderr]).toEqual([5000, 'starting\n']);
  });

  test('runs from source, on a container from another copy of the package, with the same result', () => {
    const args = ['graph', 'ts/shop.ts', '--format', 'html'];
    const fromSource = project.node(require.resolve('tsx/cli'), join(ROOT, 'src/cli/main.ts'), ...args);
    expect(fromSource.stderr).toContain('2 problems');
    expect(fromSource).toEqual(project.tenure(...args));
  });
});

test.each([
  [['--help'], /^Usage: tenure <command>[^]*check[^]*graph/],
  [['check', '--help'], /^Usage: tenure check[^]*--strict[^]*--export/],
  [['graph', '-h'], /^Usage: tenure graph[^]*--format[^]*--export/],
])('%j prints help', (args, stdout) => {
  expect(project.tenure(...args)).toEqual({ status: 0, stdout: expect.stringMatching(stdout), stderr: '' });
});

test.each(['--version', '-v'])('%s prints the version of the package', (option) => {
  const { version } = JSON.parse(read('node_modules/tenure-di/package.json'));
  expect(project.tenure(option)).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
});

test('the bin starts with a shebang', () => {
  expect(read('node_modules/tenure-di/dist/cjs/cli/main.js')).toMatch(/^#!\/usr\/bin\/env node\n/);
});

test.each<[string, () => string[]]>([
  ['Usage: tenure', () => []],
  ['Did you mean check?', () => ['chekc']],
  ['was given none', () => ['check']],
  ['was given 2', () => ['check', 'a.js', 'b.js']],
  ["Unknown option '--format'", () => ['check', 'sound.mjs', '--format', 'dot']],
  ["Unknown option '--strict'", () => ['graph', 'sound.mjs', '--strict']],
  ['argument missing', () => ['check', 'sound.mjs', '--export']],
  ['Did you mean mermaid?', () => ['graph', 'sound.mjs', '--format', 'mermaids']],
  ['Cannot write the graph', () => ['graph', 'sound.mjs', '--output', 'nowhere/graph.html']],
  ['There is no file', () => ['check', 'nowhere/app.js']],
  ['Did you mean sound.mjs?', () => ['check', 'sound']],
  ['ts is a folder', () => ['graph', 'ts']],
  ['npm install --save-dev tsx', () => ['check', project.write('no-tsx.ts', '')]],
  ['no export "apps".\nDid you mean app?', () => ['check', esm(`export const app = ${SOUND};`), '--export', 'apps']],
  ['several containers: a, b', () => ['check', esm(`export const a = ${SOUND}, b = ${SOUND};`)]],
  ['choose from: main, port', () => ['check', esm('export const main = () => process.exit(9), port = 1;')]],
  ['It exports nothing', () => ['check', project.write('empty.cjs', '')]],
  ['is a number, not a container', () => ['check', esm('export default 1;')]],
  ['returned a scope, not a container', () => ['check', esm('export default () => new Container().createScope();')]],
  ['with no arguments failed:\nTypeError', () => ['check', esm('export default (config) => config.url;')]],
  ['failed:\nError: no database', () => ['check', esm("throw new Error('no database');")]],
  ['failed:\nSyntaxError', () => ['check', esm('export default {{')]],
  ['is disposed', () => ['check', esm('export const app = new Container(); await app.dispose();')]],
  ['ended the process', () => ['check', esm('process.exit(0);')]],
  ['never finished', () => ['check', esm('export default () => new Promise(() => {});')]],
])('exits with 2, and says %j', (message, args) => {
  expect(project.tenure(...args())).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
