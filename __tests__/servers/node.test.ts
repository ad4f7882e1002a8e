import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect as connectHttp2 } from 'node:http2';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { connect as connectTls } from 'node:tls';
import { buildSync } from 'esbuild';
import { Container, token, type Scope } from 'tenure-di';
import { currentScope, disposeOnSignals, runInScope, withCurrentScope } from 'tenure-di/node';
import { WebSocket } from 'ws';
import { gate, rejectionOf, thrownBy, turn } from '../support/helpers';
import { ROOT } from '../support/typescript';
import { CLIENT_TLS } from './fixtures/shared-key';

const folder = mkdtempSync(join(tmpdir(), 'tenure-servers-'));
const children: ChildProcess[] = [];
beforeAll(() => {
  buildSync({
    entryPoints: ['signals', 'connections', 'inject'].map((name) => join(__dirname, `fixtures/${name}.ts`)),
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

describe('withCurrentScope', () => {
  const Rows = token<string[]>('Rows');
  const write = (row: string) => void currentScope().resolve(Rows).push(row);

  /** Each scope's rows are logged with its outcome as it closes. A row named "bad" makes that fail. */
  function setUp() {
    const log: string[] = [];
    const container = new Container().scoped(Rows, {
      useFactory: (): string[] => [],
      dispose: async (rows, { status }) => {
        await turn();
        if (rows.includes('bad')) throw new Error('constraint');
        log.push(`${rows} ${status}`);
      },
    });
    const request = container.createScope('request');
    const inRequest = <T>(work: () => T) => runInScope(request, work);
    return { log, request, inRequest };
  }

  test('makes a child current, closes it as succeeded, and then gives the result', async () => {
    const { log, request, inRequest } = setUp();
    await inRequest(async () => {
      const result = await withCurrentScope(async (scope) => {
        await turn();
        write('order');
        return [scope === currentScope(), scope.name];
      });
      expect([result, log]).toEqual([[true, undefined], ['order succeeded']]);
      expect(currentScope()).toBe(request);
    });
    expect(request.resolve(Rows)).toEqual([]);
  });

  test('nests, and keeps concurrent work apart', async () => {
    const { log, inRequest } = setUp();
    const work = (name: string) =>
      withCurrentScope(name, async () => {
        write(`${name}1`);
        await withCurrentScope(() => turn().then(() => write(`${name} inner`)));
        write(`${name}2`);
        return currentScope().name;
      });
    expect(await inRequest(() => Promise.all([work('a'), work('b')]))).toEqual(['a', 'b']);
    expect(log.sort()).toEqual(['a inner succeeded', 'a1,a2 succeeded', 'b inner succeeded', 'b1,b2 succeeded']);
  });

  test('a lazy thenable runs in the child', async () => {
    const { log, inRequest } = setUp();
    await inRequest(() => withCurrentScope(() => ({ then: (done: () => void) => (write('lazy'), done()) })));
    expect(log).toEqual(['lazy succeeded']);
  });

  test('a throw closes it as failed, and is passed on', async () => {
    const { log, inRequest } = setUp();
    const error = new Error('out of stock');
    const failing = () => {
      write('order');
      throw error;
    };
    expect(await rejectionOf(inRequest(() => withCurrentScope(failing)))).toBe(error);
    expect(log).toEqual(['order failed']);
  });

  test('rejects if a disposer fails', async () => {
    const error = await rejectionOf(setUp().inRequest(() => withCurrentScope(() => write('bad'))));
    expect(error).toMatchObject({ code: 'DISPOSAL_FAILED', errors: [{ message: 'constraint' }] });
  });

  test('rejects if the outer scope closes under it', async () => {
    const { log, request, inRequest } = setUp();
    const held = gate();
    const working = inRequest(() => withCurrentScope(() => (write('order'), held.promise)));
    await request.dispose();
    held.open();
    expect([(await rejectionOf(working)).code, log]).toEqual(['SCOPE_DISPOSED', ['order unknown']]);
  });

  test('rejects outside runInScope', async () => {
    const error = await rejectionOf(withCurrentScope(() => {}));
    expect(error).toMatchObject({ code: 'SCOPE_REQUIRED', message: expect.stringContaining('withCurrentScope()') });
  });

  test.each<[any, any?]>([[undefined], ['name'], ['name', 5], [5, () => {}]])(
    'rejects arguments %#',
    async (...args) => {
      const error = await rejectionOf(setUp().inRequest(() => withCurrentScope(args[0], args[1])));
      expect(error.code).toBe('INVALID_ARGUMENT');
    },
  );

  test('a plain withScope leaves the outer scope current, unless it calls runInScope', async () => {
    const { log, request, inRequest } = setUp();
    const work = async (inner: Scope) => {
      expect(currentScope()).toBe(request);
      await runInScope(inner, () => turn().then(() => write('order')));
    };
    await inRequest(() => request.withScope(work));
    expect(log).toEqual(['order succeeded']);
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
    ['nor does it wait out the grace', 'idle-grace', ['SIGTERM'], ['closing'], 143],
    ['every container is waited for', 'two', ['SIGTERM'], ['closing', 'disposed', 'other disposed'], 143],
    ['undoing it restores the default', 'undone', ['SIGTERM'], [], 'SIGTERM'],
  ])('%s', async (_case, mode, [first, second], lines, status) => {
    expect(await signal(mode, first, second)).toEqual({ lines, status });
  });

  describe('with a client that stays connected', () => {
    const host = '127.0.0.1';
    const GET = 'GET / HTTP/1.1\r\nHost: test\r\n\r\n';
    const ignore = () => {};
    /** It keeps its half open, so a polite `end()` from the server is not enough. */
    const tcp = (port: number) => connect({ host, port, allowHalfOpen: true }).on('error', ignore);
    const tls = (port: number) => connectTls({ host, port, ...CLIENT_TLS }).on('error', ignore);
    const sending = (socket: Socket, text: string) => (socket.write(text), socket);
    const http2 = (socket: Socket, streaming: boolean) => {
      const session = connectHttp2(`http://${host}`, { createConnection: () => socket }).on('error', ignore);
      if (streaming) session.request().on('error', ignore);
      return session;
    };
    const CLIENTS = {
      silent: tcp,
      get: (port: number) => sending(tcp(port), GET),
      upload: (port: number) => sending(tcp(port), 'POST / HTTP/1.1\r\nHost: test\r\nContent-Length: 9\r\n\r\nhalf'),
      secureGet: (port: number) => sending(tls(port), GET),
      session: (port: number) => http2(tcp(port), false),
      stream: (port: number) => http2(tcp(port), true),
      secureStream: (port: number) => http2(tls(port), true),
      webSocket: (port: number) => {
        const socket = new WebSocket(`ws://${host}:${port}`).on('error', ignore);
        // Paused, it never answers a closing handshake.
        socket.on('open', () => socket.pause());
        return { destroy: () => socket.terminate() };
      },
    };

    /** Signals the child once it has the client's connection. The child's pool talks to a database in this process. */
    async function shutDown(mode: string, client: keyof typeof CLIENTS) {
      await using database = createServer((socket) => socket.on('error', ignore).pipe(socket)).listen(0, host);
      await once(database, 'listening');
      const args = [join(folder, 'connections.js'), mode, String((database.address() as AddressInfo).port)];
      const child = spawn(process.execPath, args, {
        stdio: ['ignore', 'pipe', 'inherit'],
        timeout: 20_000,
        killSignal: 'SIGKILL',
      });
      const exit = once(child, 'close');
      const lines: string[] = [];
      let connection: { destroy(): void } | undefined;
      for await (const line of createInterface(child.stdout)) {
        if (line.startsWith('port ')) connection = CLIENTS[client](Number(line.slice('port '.length)));
        else if (line === 'ready') child.kill('SIGTERM');
        else lines.push(line);
      }
      connection?.destroy();
      const [status, killedBy] = await exit;
      return { lines, status: status ?? killedBy };
    }

    test.each<[string, string, keyof typeof CLIENTS]>([
      ['an event stream', 'events', 'get'],
      ['a connection that has sent nothing', 'accepted', 'silent'],
      ['a keep-alive connection whose reply ends during shutdown', 'keep-alive', 'get'],
      ['a request that is never answered', 'stuck', 'get'],
      ['an upload that never ends', 'stuck', 'upload'],
      ['a reply that holds a lease until it closes', 'lease', 'get'],
      ['an event stream over TLS', 'https', 'secureGet'],
      ['a TLS handshake that never begins', 'handshake', 'silent'],
      ['a WebSocket', 'ws', 'webSocket'],
      ['a WebSocket whose own server closes first', 'ws-first', 'webSocket'],
      ['an HTTP/2 stream', 'http2', 'stream'],
      ['an HTTP/2 stream over TLS', 'http2-tls', 'secureStream'],
      ['an idle HTTP/2 session', 'http2-idle', 'session'],
      ['a TCP connection', 'net', 'silent'],
      ['a TCP connection that does not keep the process alive', 'unref', 'silent'],
      ['a TCP connection whose server closes long after the grace', 'net-later', 'silent'],
      ["an event stream on a provider's server", 'provider', 'get'],
      ["an event stream under Express's requestScope", 'express', 'get'],
      ["an event stream under Fastify's close()", 'fastify', 'get'],
      ['a connection older than the call', 'older', 'get'],
      ['a TLS connection older than the call', 'older-tls', 'secureGet'],
      ['an event stream, though another container has no grace', 'other-container', 'get'],
      ['an event stream, and spares a database that this process serves', 'embedded', 'get'],
    ])('the end of the grace cuts %s', async (_case, mode, client) => {
      expect(await shutDown(mode, client)).toEqual({ lines: ['server closed', 'pool flushed'], status: 143 });
    });

    test.each([
      ['without a grace', 'no-grace'],
      ['during the grace', 'long-grace'],
      ["during another container's longer grace", 'other-long-grace'],
      ['while a container without a grace is closing', 'other-no-grace'],
    ])('nothing is cut %s', async (_case, mode) => {
      const lines = ['reply whole: true', 'server closed', 'pool flushed'];
      expect(await shutDown(mode, 'get')).toEqual({ lines, status: 143 });
    });
  });
});

test("Fastify's inject(), which has no socket, closes the scope", () => {
  expect(execFileSync(process.execPath, [join(folder, 'inject.js')], { encoding: 'utf8' })).toBe('unknown\n');
});
