import assert from 'node:assert/strict';
import { ALL_SERVED, bareInstall, project } from '../support/projects.mjs';
import { attempt, run } from '../support/shell.mjs';
import { COMPILERS, NODE } from '../support/tools.mjs';

export const checks = new Map();

const STRICT = { target: 'es2022', module: 'nodenext', strict: true, skipLibCheck: false, types: [] };
const MAX_INSTANTIATIONS_EACH = 1800;

/**
 * Packages whose own declarations do not compile. Fastify and Hono need a later compiler than 5.2, and @types/koa
 * clashes with the content-disposition that Express 5 installs.
 */
const FAIL_BY_THEMSELVES = {
  'tsc 5.2': ['@types/koa', 'fastify', 'hono'],
  'tsc 6': ['@types/koa'],
  'tsc 7': ['@types/koa'],
};

const errorsIn = (output) => output.split('\n').filter((line) => /\berror TS\d+/.test(line));
const packageOf = (error) => error.match(/^[^(]*node_modules\/((?:@[^/]+\/)?[^/]+)/)?.[1];

async function everyEntryPoint(tsc, excused) {
  const files = ['esm/servers.ts', 'cjs/servers.ts'];
  const folder = await project({ 'tsconfig.json': { compilerOptions: { ...STRICT, types: ['node'] }, files } });
  const { status, stdout, stderr } = await attempt(folder, tsc);
  const errors = errorsIn(stdout);
  assert.ok(status === 0 || errors.length > 0, stdout + stderr);
  assert.deepEqual(
    errors.filter((line) => !excused.includes(packageOf(line))),
    [],
  );
  // After a syntax error, the compiler would not have checked any type.
  assert.doesNotMatch(stdout, /error TS1[01]\d\d:/);
  for (const file of files) assert.equal(await run(folder, [NODE, file.replace(/ts$/, 'js')]), ALL_SERVED);
}

/** With neither the DOM's types nor Node's, the strictest options, and declarations that must name our types. */
async function bareProject(tsc, resolution) {
  const compilerOptions = {
    ...STRICT,
    ...resolution,
    lib: ['es2022'],
    declaration: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    isolatedModules: true,
  };
  const source = `
    import { all, Container, factory, forwardRef, lazy, optional, owned, shared, token } from 'tenure-di';
    import { graphOf } from 'tenure-di/inspect';
    import { isolate } from 'tenure-di/testing';
    export const Id = token<string>('Id');
    export const app = new Container();
    export const dependencies = [all(Id), factory(owned(Id), [Id]), forwardRef(() => Id), lazy(Id), optional(Id), shared(Id, Id)] as const;
    export const products = [app.resolve(lazy(Id)), app.resolve(owned(Id)), app.retain(), app.observe({})] as const;
    export const tools = [graphOf(app), isolate(app, Id, { fn: () => () => 1 })] as const;`;
  await run(
    await project({ 'tsconfig.json': { compilerOptions, files: ['app.ts'] }, 'app.ts': source }, bareInstall),
    tsc,
  );
}

/** The extension decides whether the types come through the `import` condition or the `require` one. */
async function mergedKeys(tsc, file) {
  const source = `
    import { Container } from 'tenure-di';
    declare module 'tenure-di' {
      interface Keys { port: number }
    }
    const app = new Container().value('port', 80);
    export const port: number = app.resolve('port');
    // @ts-expect-error a port is a number
    export const text: string = app.resolve('port');
    // @ts-expect-error the key is misspelt
    app.resolve('prot');`;
  const compilerOptions = { ...STRICT, lib: ['es2022'], noEmit: true };
  await run(await project({ 'tsconfig.json': { compilerOptions, files: [file] }, [file]: source }, bareInstall), tsc);
}

/** A library is compiled to declarations, and an application is checked against those alone. */
async function publishedModules(tsc) {
  const library = `
    import { lazy } from 'tenure-di';
    import { defineModule, key, provide, start } from 'tenure-di/modules';
    export class Left {}
    export class Right {}
    export class Hidden {}
    export const Url = key('Url').of<string>();
    export const later = provide.transient('later', { deps: [lazy(Right), Url], useFactory: () => 1 });
    export const library = defineModule({
      needs: [Url],
      providers: [provide.singleton(Left), provide.scoped(Right, { init: () => {} }), provide.singleton(Hidden), later],
      exports: [Left, Right, 'later'],
    });
    export const whole = defineModule({ imports: [library], providers: [provide.value(Url, '')] });
    export const started = start(whole);`;
  const application = `
    import { defineModule, provide, start } from 'tenure-di/modules';
    import { Hidden, Left, library, Right, started, whole } from './out/library.js';
    const useFactory = (_: unknown) => 1;
    defineModule({
      imports: [whole],
      providers: [
        provide.singleton('a', { deps: [Left], useFactory }),
        // @ts-expect-error it is private
        provide.singleton('b', { deps: [Hidden], useFactory }),
        // @ts-expect-error it leads to something scoped
        provide.singleton('c', { deps: ['later'], useFactory }),
      ],
    });
    // @ts-expect-error a need is unmet
    start(library);
    started.then((app) => {
      app.resolve(Left);
      app.createScope().resolveAsync(Right);
      // @ts-expect-error it is scoped
      app.resolveAsync(Right);
      // @ts-expect-error it is async
      app.createScope().resolve(Right);
    });`;
  const options = { ...STRICT, lib: ['es2022'] };
  const emit = { declaration: true, emitDeclarationOnly: true, rootDir: '.', outDir: 'out' };
  const files = {
    'library.ts': library,
    'library.json': { compilerOptions: { ...options, ...emit }, files: ['library.ts'] },
    'app.ts': application,
    'tsconfig.json': { compilerOptions: { ...options, noEmit: true }, files: ['app.ts'] },
  };
  const folder = await project(files, bareInstall);
  await run(folder, [...tsc, '-p', 'library.json']);
  await run(folder, tsc);
}

/** Classes, factories and async factories in turn, each with two dependencies, all in one expression. */
function chain(length, tail = '') {
  const classes = ['class S0 { s0 = 0 }'];
  const calls = ['.singleton(S0)'];
  for (let i = 1; i < length; i++) {
    const [near, far] = [`S${i - 1}`, `S${i >> 1}`];
    const how = ['', `useFactory: (a, b) => new S${i}(a, b)`, `useAsyncFactory: async (a, b) => new S${i}(a, b)`][
      i % 3
    ];
    classes.push(`class S${i} { s${i} = 0; constructor(readonly a: ${near}, readonly b: ${far}) {} }`);
    calls.push(
      `.${['singleton', 'scoped', 'transient'][Math.floor(i / 3) % 3]}(S${i}, { deps: [${near}, ${far}], ${how} })`,
    );
  }
  return ["import { Container } from 'tenure-di';", ...classes, 'new Container()', ...calls, tail].join('\n');
}

async function instantiations(tsc, source) {
  const compilerOptions = { ...STRICT, lib: ['es2022'], skipLibCheck: true, noEmit: true, extendedDiagnostics: true };
  const folder = await project({ 'tsconfig.json': { compilerOptions, files: ['app.ts'] }, 'app.ts': source });
  return Number((await run(folder, tsc)).match(/^Instantiations: +(\d+)/m)[1]);
}

async function longChain(tsc) {
  const mistake = '// @ts-expect-error the end of the chain is still checked\n.scoped(S2, { deps: [S0, S1] });';
  const half = await instantiations(tsc, chain(250, mistake));
  const whole = await instantiations(tsc, chain(500, mistake));
  const report = `${whole} instantiations; ${half} for half as many`;
  assert.ok(whole <= 2.1 * half, `The cost grows faster than the chain: ${report}`);
  assert.ok(whole <= 500 * MAX_INSTANTIATIONS_EACH, `Each registration costs too much: ${report}`);
  return report;
}

for (const [name, tsc] of Object.entries(COMPILERS)) {
  const resolutions = [{ moduleResolution: 'nodenext' }, { moduleResolution: 'bundler', module: 'esnext' }];
  if (name === 'tsc 5.2') resolutions.push({ moduleResolution: 'node10', module: 'commonjs' });
  checks.set(`${name}, the servers' entry points`, () => everyEntryPoint(tsc, FAIL_BY_THEMSELVES[name]));
  for (const resolution of resolutions)
    checks.set(`${name}, a bare project, ${resolution.moduleResolution}`, () => bareProject(tsc, resolution));
  checks.set(`${name}, merging into Keys, import`, () => mergedKeys(tsc, 'app.mts'));
  checks.set(`${name}, merging into Keys, require`, () => mergedKeys(tsc, 'app.cts'));
  checks.set(`${name}, typed modules through declaration files`, () => publishedModules(tsc));
  checks.set(`${name}, 500 chained registrations`, () => longChain(tsc));
}
