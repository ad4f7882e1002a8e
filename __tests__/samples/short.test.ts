import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';
import { ROOT } from '../support/typescript';
import { CLEAN_EXIT, launch } from './launch';

test.each([false, true])('every sample type-checks (legacy decorators: %s)', (experimentalDecorators) => {
  const folder = join(ROOT, 'samples');
  const { config } = ts.readConfigFile(join(folder, 'tsconfig.json'), ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, folder);
  const samples = fileNames.filter((name) => join(name).startsWith(folder));
  const program = ts.createProgram(samples, { ...options, experimentalDecorators });
  const errors = samples.flatMap((name) => ts.getPreEmitDiagnostics(program, program.getSourceFile(name)));

  expect(samples.filter((name) => name.endsWith('/main.ts'))).toHaveLength(4);
  expect(ts.formatDiagnostics(errors, ts.createCompilerHost(options))).toBe('');
});

test('manual', async () => {
  expect(await launch('manual').ended).toEqual({
    ...CLEAN_EXIT,
    stdout: 'Hello, ada!\nsession of ada closed\nHello, grace!\nsession of grace closed\nlogger closed\n',
  });
});

test('decorators', async () => {
  expect(await launch('decorators').ended).toEqual({
    ...CLEAN_EXIT,
    stdout: 'mail: thank you for buying tea and scones\ncart put away\n',
  });
});

test('testing passes under jest, and sends no real mail', async () => {
  const args = [require.resolve('jest/bin/jest'), '-i', '--json', 'samples/testing'];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd: ROOT });
  expect(stdout + stderr).not.toContain('mail to');
  expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: 2, numTotalTests: 2 });
});
