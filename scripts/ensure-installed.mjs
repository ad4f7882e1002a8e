// Installs the dependencies of each folder named (default: the root) if any is missing.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const folders = process.argv.length > 2 ? process.argv.slice(2) : ['.'];
for (const folder of folders) {
  const cwd = join(fileURLToPath(new URL('..', import.meta.url)), folder);
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'));
  const names = Object.keys({ ...dependencies, ...devDependencies });
  if (names.every((name) => existsSync(join(cwd, 'node_modules', name, 'package.json')))) continue;
  console.error(`Installing the dependencies of ${cwd}`);
  execSync('npm ci --include=dev --no-audit --no-fund', { cwd, stdio: ['ignore', process.stderr, process.stderr] });
}
