import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { buildSync } from 'esbuild';
import { Container } from 'tenure-di';
import { currentScope, disposeOnSignals, runInScope } from 'tenure-di/node';
import { thrownBy, turn } from '../support/helpers';
import { ROOT } from '../support/typescript';

const folder = mkdtempSync(join(tmpdir(), 'tenure-servers-'));
const children: ChildProcess[] = [];
beforeAll(() => {
  buildSync({
    entryPoints: ['signals', 'inject'].map((name) => join(__dirname, `fixtures/${name}.ts`)),
    tsconfig: join(ROOT, '__tests__/tsconfig.json'),
    outdir: folder,
    bundle: true,
    platform: 'node',
    target: 'node20',
  });
});
afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(folder, { recursive: true });
});

describe('currentScope', () => {
  test('follows each runInScope across awaits, and the inner one wins', async () => {
    await using container = new Container();
    const names = (name: string) =>
      runInScope(container.createScope(name), async () => {
        await turn();
        const inner = await runInScope(currentScope().createScope('inner'), () => turn().then(currentScope));
        return [inner.name, currentScope().name];
      });
    expect(await Promise.all([names('a'), names('b')])).toEqual([
      ['inner', 'a'],
      ['inner', 'b'],
    ]);
  });

  test('throws outside, even after work that threw', () => {
    using scope = new Container().createScope();
    expect(() => runInScope(scope, () => JSON.parse('{'))).toThrow(/JSON/);
    expect(thrownBy(currentScope).code).toBe('SCOPE_REQUIRED');
    expect(scope.disposed).toBe(false);
  });

  test('runInScope passes no argument, so a next callback can be its work', () => {
    expect(runInScope(new Container(), (...args: unknown[]) => args)).toEqual([]);
  });
});

test.each([
  () => runInScope(undefined as any, () => {}),
  () => runInScope(new Container(), undefined as any),
  () => disposeOnSignals({} as any),
  () => disposeOnSignals(new Container(), { grace: '5s' as any }),
  () => disposeOnSignals(new Container(), { timeOut: 5 } as any),
])('bad argument %# is refused, and adds no listener', (call) => {
  const listeners = process.listenerCount('SIGTERM');
  expect(thrownBy(call).code).toBe('INVALID_ARGUMENT');
  expect(process.listenerCount('SIGTERM')).toBe(listeners);
});

// Windows ends a process outright in place of signalling it.
(process.platform === 'win32' ? describe.skip : describe)('disposeOnSignals', () => {
  /** Sends `first` once the child is ready, and `second` once it has begun to close. */
  async function signal(mode: string, first: NodeJS.Signals, second?: NodeJS.Signals) {
    const child = spawn(process.execPath, [join(folder, 'signals.js'), mode], { stdio: ['ignore', 'pipe', 'inherit'] });
    children.push(child);
    const exit = once(child, 'close');
    const lines: string[] = [];
    for await (const line of createInterface(child.stdout)) {
      if (line === 'ready') child.kill(first);
      else lines.push(line);
      if (line === 'closing' && second) child.kill(second);
    }
    const [status, killedBy] = await exit;
    return { lines, status: status ?? killedBy };
  }

  test.each<[string, string, NodeJS.Signals[], string[], number | string]>([
    ['SIGINT disposes and exits', 'plain', ['SIGINT'], ['closing', 'disposed'], 130],
    ['SIGTERM disposes and exits', 'plain', ['SIGTERM'], ['closing', 'disposed'], 143],
    ['a second signal forces exit', 'stuck', ['SIGINT', 'SIGINT'], ['closing'], 130],
    ['so does the other signal', 'stuck', ['SIGINT', 'SIGTERM'], ['closing'], 143],
    ['grace lets a scope finish', 'grace', ['SIGTERM'], ['closing', 'request ends, disposed: false', 'disposed'], 143],
    ['timeout passes a stuck disposer', 'timeout', ['SIGTERM'], ['closing', 'disposed', 'warning TIMEOUT'], 143],
    ['a failure is reported', 'failing', ['SIGTERM'], ['closing', 'disposed', 'warning broken'], 143],
    ['running out of work is no success', 'idle', ['SIGTERM'], ['closing'], 143],
    ['every container is waited for', 'two', ['SIGTERM'], ['closing', 'disposed', 'other disposed'], 143],
    ['undoing it restores the default', 'undone', ['SIGTERM'], [], 'SIGTERM'],
  ])('%s', async (_case, mode, [first, second], lines, status) => {
    expect(await signal(mode, first, second)).toEqual({ lines, status });
  });
});

test("Fastify's inject(), which has no socket, closes the scope", () => {
  expect(execFileSync(process.execPath, [join(folder, 'inject.js')], { encoding: 'utf8' })).toBe('unknown\n');
});
