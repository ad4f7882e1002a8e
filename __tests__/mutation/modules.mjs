import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { compileFunction } from 'node:vm';

const requireInstalled = createRequire(resolve('package.json'));
const { transformSync } = requireInstalled('esbuild');
const PARAMETERS = ['module', 'exports', 'require', '__filename'];

/** Each file is compiled once a process. Running it again is what gives a mutant fresh module state. */
const compiled = new Map();

function compile(file) {
  if (!compiled.has(file)) {
    const tsconfigRaw = { compilerOptions: { useDefineForClassFields: false, strict: true } };
    const { code } = transformSync(readFileSync(file, 'utf8'), {
      loader: 'ts',
      format: 'cjs',
      target: 'es2022',
      tsconfigRaw,
    });
    compiled.set(file, compileFunction(code, PARAMETERS, { filename: file }));
  }
  return compiled.get(file);
}

const located = new Map();

function locate(name, from) {
  const id = `${from} ${name}`;
  if (!located.has(id)) {
    const base = name.startsWith('tenure-di')
      ? resolve(name.replace('tenure-di', 'src'))
      : name.startsWith('.') && resolve(from, name);
    located.set(id, base && [`${base}.ts`, `${base}/index.ts`].find(existsSync));
  }
  return located.get(id);
}

/** Gives a `require` for our TypeScript. `source` caches the modules of src, so that test files can share them. */
export function loader(source = new Map()) {
  const tests = new Map();
  return function load(name, from = '.') {
    const file = locate(name, from);
    if (!file) return requireInstalled(name);
    const cache = file.startsWith(resolve('src')) ? source : tests;
    if (!cache.has(file)) {
      const module = { exports: {} };
      cache.set(file, module);
      compile(file)(module, module.exports, (next) => load(next, dirname(file)), file);
    }
    return cache.get(file).exports;
  };
}
