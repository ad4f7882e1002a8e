import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { bundled } from '../support/bundle';

const program = bundled(join(__dirname, 'fixtures/hot-requests.ts'));

test('where code generation is forbidden, a hot plan goes on in the interpreter, silently', () => {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--disallow-code-generation-from-strings', program()],
    { encoding: 'utf8' },
  );
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: 'forbidden 1000\n', stderr: '' });
});
