#!/usr/bin/env node
import { inspect } from 'node:util';
import { run } from './commands';
import { Exit, Failure } from './failure';

// The user's module runs in this process. What it logs must not end up in a graph that is piped to a file.
const print = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);
// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

/** Without this, a module that exits with 0, or never finishes loading, would pass the check. */
function endedEarly(): void {
  process.stderr.write('tenure: The module ended the process, or never finished, before it gave a container.\n');
  process.exitCode = Exit.Unusable;
}

/** The module may have left timers or sockets open, so the process is ended once its output has drained. */
function finish(status: Exit, output: string, notes: string): void {
  process.off('exit', endedEarly);
  print(output, () => process.stderr.write(notes, () => process.exit(status)));
}

process.on('exit', endedEarly);
run(process.argv.slice(2)).then(
  ({ status, output = '', notes = '' }) => finish(status, output, notes),
  (error: unknown) =>
    error instanceof Failure
      ? finish(error.status, '', `tenure: ${error.message}\n`)
      : finish(Exit.Unusable, '', `tenure: ${inspect(error)}\n`),
);

// A file with no export would be bundled as CommonJS, and all that it imports put in closures, which load and run slower.
export {};
