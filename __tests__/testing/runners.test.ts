import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT } from '../support/typescript';

const JEST_STYLE = `returns: (mock, value) => mock.mockReturnValue(value),
  callsOf: (mock) => (expect(mock).toHaveBeenCalled(), mock.mock.calls),
  assertEqual: (actual, expected) => expect(actual).toEqual(expected)`;

let project: string;

beforeAll(() => {
  project = mkdtempSync(join(tmpdir(), 'tenure-runners-'));
  symlinkSync(join(ROOT, 'node_modules'), join(project, 'node_modules'), 'junction');
  writeFileSync(join(project, 'package.json'), '{}');
  buildSync({
    entryPoints: [join(__dirname, 'fixtures/scenario.ts')],
    outfile: join(project, 'scenario.cjs'),
    bundle: true,
    platform: 'node',
    target: 'node20',
  });
});

afterAll(() => rmSync(project, { recursive: true, force: true }));

test.each([
  {
    name: 'jest',
    file: 'jest.test.js',
    source: `require('./scenario.cjs').describeKit({ test, fn: jest.fn, spyOn: jest.spyOn, ${JEST_STYLE} });`,
    command: ['node_modules/jest/bin/jest.js', '--runInBand', '--transform={}'],
    passed: /Tests: +5 passed, 5 total/,
  },
  {
    name: 'vitest',
    file: 'vitest.test.mjs',
    source: `import { expect, test, vi } from 'vitest';
      import scenario from './scenario.cjs';
      scenario.describeKit({ test, fn: vi.fn, spyOn: vi.spyOn, ${JEST_STYLE} });`,
    command: ['node_modules/vitest/vitest.mjs', 'run', '--no-cache'],
    passed: /Tests +5 passed \(5\)/,
  },
  {
    name: 'node:test',
    file: 'node.test.cjs',
    source: `const { mock, test } = require('node:test');
      require('./scenario.cjs').describeKit({
        test,
        fn: () => mock.fn(),
        // mock.method needs a property descriptor, which only an assigned method has.
        spyOn: (object, name) => mock.method(Object.assign(object, { [name]: object[name] }), name),
        returns: ({ mock }, value) => mock.mockImplementation(() => value),
        callsOf: ({ mock }) => mock.calls.map((call) => call.arguments),
        assertEqual: require('node:assert').deepStrictEqual,
      });`,
    command: ['--test', '--test-reporter=tap'],
    passed: /# pass 5\n# fail 0/,
  },
])('the kit works under $name', ({ file, source, command, passed }) => {
  writeFileSync(join(project, file), source);
  const env = { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, JEST_WORKER_ID: undefined };
  const { status, stdout, stderr } = spawnSync(process.execPath, [...command, file], {
    cwd: project,
    env,
    encoding: 'utf8',
  });
  expect(stdout + stderr).toMatch(passed);
  expect(status).toBe(0);
});
