// One application, written for each library: singletons in modules of 20. Each depends on the service before it, and on
// one of the module before. Every program ends in a mistake that the compiler must find, or it measured nothing.
const MODULE_SIZE = 20;

const range = (length, from = 0) => Array.from({ length }, (_, i) => from + i);
const depsOf = (i) => [i - 1, i - MODULE_SIZE].filter((dep) => dep >= 0);
const modulesOf = (size) => range(size / MODULE_SIZE).map((m) => range(MODULE_SIZE, m * MODULE_SIZE));
const classList = (ids) => ids.map((i) => `S${i}`).join(', ');
const nameList = (ids) => ids.map((i) => `'s${i}'`).join(', ');
const specMap = (ids) => `SpecMap<{ ${ids.map((i) => `s${i}: S${i}`).join('; ')} }>`;
const registerClasses = (ids) => ids.map((i) => `.registerClass('s${i}', S${i}, [${nameList(depsOf(i))}])`).join('\n');

function classes(size, extra = () => '') {
  const parameters = (i) => depsOf(i).map((dep) => `readonly d${dep}: S${dep}`);
  return range(size).map((i) => `class S${i} { s${i} = 0; ${extra(i)} constructor(${parameters(i).join(', ')}) {} }`);
}

const ending = (right, wrong) => [`${right};`, '// @ts-expect-error', `${wrong};`];

function typedModules(size, exportsOf) {
  const modules = modulesOf(size);
  return [
    "import { defineModule, provide, start } from 'tenure-di/modules';",
    ...classes(size),
    ...modules.map(
      (ids, m) => `const m${m} = defineModule({ imports: [${m ? `m${m - 1}` : ''}], ${exportsOf(ids)} providers: [
        ${ids.map((i) => `provide.singleton(S${i}, { deps: [${classList(depsOf(i))}] })`).join(',\n')}] });`,
    ),
    `const app = await start(m${modules.length - 1});`,
    ...ending(`app.resolve(S${size - 1}).s${size - 1}`, 'app.resolve(class Other {})'),
  ];
}

/** By entrant, a function from a number of services to the lines of a program. */
export const PROGRAMS = {
  plain: (size) => [
    "import { Container } from 'tenure-di';",
    ...classes(size),
    ...modulesOf(size).map(
      (ids, m) =>
        `const m${m} = (c: Container) => c${ids.map((i) => `.singleton(S${i}, { deps: [${classList(depsOf(i))}] })`).join('\n')};`,
    ),
    ...ending(`new Container().use(m0).resolve(S0).s0`, 'new Container().singleton(S1)'),
  ],
  modules: (size) => typedModules(size, () => ''),
  'modules-exports': (size) => typedModules(size, (ids) => `exports: [${classList(ids)}],`),
  inferdi: (size) => [
    "import { Container } from '@inferdi/inferdi';",
    ...classes(size),
    'const c0 = new Container();',
    ...modulesOf(size).map((ids, m) => `const c${m + 1} = c${m}${registerClasses(ids)};`),
    ...ending(`c${size / MODULE_SIZE}.get('s${size - 1}').s${size - 1}`, `c${size / MODULE_SIZE}.get('other')`),
  ],
  // Each module's input and output are written by hand. `use` takes only a module whose input is all that came before,
  // so this measures the modules alone, and not putting them together.
  'inferdi-declared': (size) => [
    "import { Container, type Module, type SpecMap } from '@inferdi/inferdi';",
    ...classes(size),
    ...modulesOf(size).map(
      (ids, m, all) =>
        `const m${m}: Module<${specMap(all[m - 1] ?? [])}, ${specMap(ids)}> = (c) => c${registerClasses(ids)};`,
    ),
    ...ending("new Container().use(m0).get('s0').s0", "new Container().use(m0).get('other')"),
  ],
  'typed-inject': (size) => [
    "import { createInjector } from 'typed-inject';",
    ...classes(size, (i) => `static inject = [${nameList(depsOf(i))}] as const;`),
    'const c0 = createInjector();',
    ...modulesOf(size).map(
      (ids, m) => `const c${m + 1} = c${m}${ids.map((i) => `.provideClass('s${i}', S${i})`).join('\n')};`,
    ),
    ...ending(`c${size / MODULE_SIZE}.resolve('s${size - 1}').s${size - 1}`, `c${size / MODULE_SIZE}.resolve('other')`),
  ],
};
