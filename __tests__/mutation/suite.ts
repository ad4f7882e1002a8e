// The tests of the core as one file, once for each engine. Stryker runs it for every mutant, and loading the source
// once an engine, instead of once a test file, is what makes that affordable.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const testsIn = (folder: string) =>
  readdirSync(join(__dirname, '..', folder))
    .filter((name) => name.endsWith('.test.ts'))
    .map((name) => `${folder}/${name}`);

describe.each([
  [
    'interpreted',
    '../support/never-compile',
    [...testsIn('behaviour'), ...testsIn('inspect'), 'testing/leaks.test.ts'],
  ],
  ['compiled', '../support/always-compile', testsIn('behaviour')],
  ['switching', undefined, ['engines/switching.test.ts']],
])('%s', (_engine, setUp, files) => {
  jest.resetModules();
  if (setUp) jest.requireActual(setUp);
  // Its hooks are declared as it loads, and must cover every file.
  jest.requireActual('../behaviour/parts');
  describe.each(files)('%s', (file) => void jest.requireActual(`../${file}`));
});
