import assert from 'node:assert/strict';
import { join } from 'node:path';
import { allPassed, project, TEMP } from '../support/projects.mjs';
import { run } from '../support/shell.mjs';
import { DECORATORS, fromHere, fromRoot, NODE } from '../support/tools.mjs';

export const checks = new Map();

async function underJsdom(decorators, containerOptions, engine) {
  const tsconfig = { target: 'es2022', module: 'commonjs', isolatedModules: true, ...DECORATORS[decorators] };
  const folder = await project({
    'jest.config.json': {
      testEnvironment: fromHere('jest-environment-jsdom'),
      transform: { '\\.ts$': [fromRoot('ts-jest'), { tsconfig }] },
      moduleNameMapper: { '^(\\./[a-z-]+)\\.js$': '$1' },
      globals: { containerOptions },
      cacheDirectory: join(TEMP, 'jest'),
    },
    'cjs/consumer.test.js': `test('the scenarios pass', async () => {
      expect(navigator.userAgent).toContain('jsdom');
      expect(await require('./${decorators}').finished).toBe('${allPassed(decorators, engine)}');
    });`,
  });
  const command = [NODE, fromRoot('jest/bin/jest.js'), '--runInBand', '--silent', '--json'];
  assert.equal(JSON.parse(await run(folder, command)).numPassedTests, 1);
}

// jsdom looks like a page, so plans are compiled only on request.
checks.set('jest with jsdom, standard decorators', () => underJsdom('standard', {}, 'interpreted'));
checks.set('jest with jsdom, metadata decorators, jit: true', () => underJsdom('metadata', { jit: true }, 'compiled'));

// Vite leaves standard decorators uncompiled, and Node cannot parse them.
for (const decorators of ['legacy', 'metadata']) {
  checks.set(`vitest, ${decorators} decorators`, async () => {
    const folder = await project({
      'tsconfig.json': { compilerOptions: { target: 'es2022', ...DECORATORS[decorators] } },
      'esm/consumer.test.js': `import { finished } from './${decorators}.ts';
        test('the scenarios pass', async () => expect(await finished).toBe('${allPassed(decorators)}'));`,
    });
    const command = [NODE, fromRoot('vitest/vitest.mjs'), 'run', '--globals', '--silent', '--reporter=json'];
    assert.equal(JSON.parse(await run(folder, command)).numPassedTests, 1);
  });
}
