import { readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { suggest } from '../errors/suggest';
import { reportOf, type TenureError } from '../errors/tenure-error';
import { positionsOf } from '../inspect/position';
import { Exit, Failure } from './failure';
import { capturePositions } from './positions';

/** Runs the module at a path, and gives its namespace. */
export async function load(path: string): Promise<Record<string, unknown>> {
  const file = resolve(path);
  checkFile(path, file);
  capturePositions();
  if (/\.([cm]?ts|tsx)$/.test(file)) await import(pathToFileURL(findTsx(path, file)).href);
  try {
    // Under `import`, tsx leaves what a .cts file requires uncompiled.
    if (file.endsWith('.cts')) return { default: createRequire(file)(file) };
    return (await import(pathToFileURL(file).href)) as Record<string, unknown>;
  } catch (error) {
    throw failureOf(`Loading ${path}`, error);
  }
}

/** For what the user's code threw. A refused registration is a problem of the container, like any other. */
export function failureOf(what: string, error: unknown): Failure {
  if (reportOf(error) === undefined) return new Failure(`${what} failed:`, inspect(error));
  const { code, message, stack } = error as TenureError;
  const positions = positionsOf([{ site: { stack, depth: 0 } }]);
  return new Failure(`${what} failed:`, stack ?? String(error), Exit.Problems, { code, message, positions });
}

function checkFile(path: string, file: string): void {
  const fix = 'Give the path of the file that exports the container, with its extension.';
  const stats = orNothing(() => statSync(file));
  if (stats?.isDirectory()) throw new Failure(`${path} is a folder.`, fix);
  if (stats) return;
  const name = basename(file);
  const neighbours = orNothing(() => readdirSync(dirname(file))) ?? [];
  const completed = neighbours.find((neighbour) => neighbour.replace(/\.\w+$/, '') === name);
  const advice = completed ? `Did you mean ${completed}? ` : suggest(name, neighbours);
  throw new Failure(`There is no file ${file}.`, advice + fix);
}

/** The project's own tsx. Importing it makes all later imports compile as they do under `node --import tsx`. */
function findTsx(path: string, file: string): string {
  for (const from of [file, join(process.cwd(), 'package.json')]) {
    const tsx = orNothing(() => createRequire(from).resolve('tsx'));
    if (tsx) return tsx;
  }
  throw new Failure(
    `${path} is TypeScript, and the project has no tsx to load it with.`,
    'Run npm install --save-dev tsx, or give the path of the compiled JavaScript.',
  );
}

function orNothing<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}
