import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import ts from 'typescript';

const FORMAT = { getCanonicalFileName: (name) => name, getCurrentDirectory: process.cwd, getNewLine: () => '\n' };

/** Checks the source, writes the declarations that the entry points reach, and gives the compiler's program. */
export function emitTypes(entryFiles) {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
  const program = ts.createProgram(fileNames, { ...options, emitDeclarationOnly: true });
  const declarations = new Map();
  const emitted = program.emit(undefined, (path, text) => declarations.set(resolve(path), text));
  const problems = [...ts.getPreEmitDiagnostics(program), ...emitted.diagnostics];
  if (problems.length > 0) throw new Error(ts.formatDiagnostics(problems, FORMAT));

  const reached = new Set(entryFiles.map((file) => resolve(`dist/cjs/${file}.d.ts`)));
  for (const path of reached) {
    const text = declarations.get(path);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      const target = resolve(dirname(path), fileName);
      const found = [`${target}.d.ts`, resolve(target, 'index.d.ts')].find((each) => declarations.has(each));
      if (fileName.startsWith('.')) reached.add(found);
    }
  }
  return program;
}
