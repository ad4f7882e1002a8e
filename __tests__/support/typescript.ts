import { join } from 'node:path';
import ts from 'typescript';

export const ROOT = join(__dirname, '../..');

export function compilerOptions(extra: ts.CompilerOptions = {}): ts.CompilerOptions {
  const folder = join(ROOT, '__tests__');
  const { config } = ts.readConfigFile(join(folder, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, folder);
  return {
    ...options,
    module: ts.ModuleKind.ESNext,
    moduleDetection: ts.ModuleDetectionKind.Force,
    noUnusedLocals: false,
    noUnusedParameters: false,
    ...extra,
  };
}

/** Type-checks sources, by name, as files at the root. Gives each one's errors as "line: message". */
export function typeErrors(sources: Record<string, string>, extra?: ts.CompilerOptions): Record<string, string[]> {
  const options = compilerOptions(extra);
  const extension = options.jsx ? 'tsx' : 'ts';
  const pathOf = (name: string) =>
    join(ROOT, `${name.replace(/\W+/g, '-')}.virtual.${extension}`).replaceAll('\\', '/');
  const files = new Map(Object.entries(sources).map(([name, text]) => [pathOf(name), text]));
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => files.get(path) ?? ts.sys.readFile(path);
  host.fileExists = (path) => files.has(path) || ts.sys.fileExists(path);
  const program = ts.createProgram([...files.keys()], options, host);
  return Object.fromEntries(
    Object.keys(sources).map((name) => {
      const file = program.getSourceFile(pathOf(name))!;
      const errors = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
        ({ start, messageText }) =>
          `${file.getLineAndCharacterOfPosition(start!).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
      );
      return [name, errors];
    }),
  );
}
