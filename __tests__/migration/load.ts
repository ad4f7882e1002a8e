import { readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { compilerOptions } from '../support/typescript';

const OPTIONS = compilerOptions({
  module: ts.ModuleKind.CommonJS,
  noEmit: false,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
});

function evaluate(code: string, find: (name: string) => unknown): any {
  const module = { exports: {} };
  new Function('require', 'module', 'exports', code)(find, module, module.exports);
  return module.exports;
}

/** A new copy of a package. Bundling lets Jest load inversify, which is ESM only, and resets tsyringe's container. */
function copyOf(name: string): unknown {
  const { outputFiles } = buildSync({
    stdin: { contents: `export * from '${name}'`, resolveDir: __dirname },
    bundle: true,
    platform: 'node',
    external: ['reflect-metadata'],
    write: false,
  });
  return evaluate(outputFiles[0].text, require);
}

/** Runs a file afresh, compiled with legacy decorators and their metadata, and gives its exports. */
export function load(file: string): any {
  const { outputText } = ts.transpileModule(readFileSync(file, 'utf8'), { compilerOptions: OPTIONS });
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return evaluate(outputText, (name) => (['inversify', 'tsyringe'].includes(name) ? copyOf(name) : require(name)));
}
