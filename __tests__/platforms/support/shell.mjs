import { execFile } from 'node:child_process';

/** Runs a program, and gives its exit status and output. The timeout only ends one that hangs. */
export function attempt(cwd, command, env) {
  // Under `npm run`, these would point a nested npm at the project that started it.
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_(package_|config_local_prefix)/.test(name));
  const options = { cwd, env: { ...Object.fromEntries(inherited), ...env }, timeout: 600_000, maxBuffer: 2 ** 26 };
  return new Promise((resolve) => {
    execFile(command[0], command.slice(1), options, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout: stdout.trim(), stderr: stderr.trim() }),
    );
  });
}

/** Runs a program that must succeed, and gives what it printed. */
export async function run(cwd, command, env) {
  const { status, stdout, stderr } = await attempt(cwd, command, env);
  if (status !== 0) throw new Error(`${command.join(' ')} ended with ${status}\n${stdout}\n${stderr}`);
  return stdout;
}
