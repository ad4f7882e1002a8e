import { once } from 'node:events';
import { request, type ClientRequest, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Container, optional, token, type Outcome, type Scope, type TenureError } from 'tenure-di';
import { gate } from '../support/helpers';

export const User = token<string>('User');

export class Connection {
  readonly outcomes: Outcome[] = [];
  readonly closed = gate<Outcome>();
  constructor(readonly user: string | undefined) {}
}

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

/** A container with a scoped `Connection` that records its disposals. */
export function world(onDispose?: () => unknown) {
  const connections: Connection[] = [];
  const warnings: TenureError[] = [];
  const warned = gate<TenureError>();
  const opened = gate<Connection>();
  const container = new Container({ onWarning: (warning) => (warnings.push(warning), warned.open(warning)) })
    .supplied(User)
    .scoped(Connection, {
      deps: [optional(User)],
      useFactory(user) {
        const connection = new Connection(user);
        connections.push(connection);
        opened.open(connection);
        return connection;
      },
      dispose(connection, outcome) {
        connection.outcomes.push(outcome);
        connection.closed.open(outcome);
        return onDispose?.();
      },
    });
  cleanups.push(() => container.dispose());
  return {
    container,
    connections,
    warnings,
    warned: warned.promise,
    /** The first connection, once it is made. */
    opened: opened.promise,
    /** The outcome that the first connection is disposed with. */
    closed: opened.promise.then((connection) => connection.closed.promise),
    /** Fails unless the first connection is still undisposed after the server has had time to react. */
    async expectOpen() {
      const connection = await opened.promise;
      await pause();
      expect(connection.outcomes).toEqual([]);
    },
  };
}

export const connect = (scope: Scope) => scope.resolve(Connection);

/** Lets the timers and socket events that are due run. Only ever used before checking that something did not happen. */
export function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 25));
}

export interface Client {
  port: number;
  get(path?: string, options?: { method?: string; headers?: Record<string, string> }): Promise<Reply>;
  /** Starts a request that the test will abandon. */
  begin(
    path?: string,
    options?: { headers?: Record<string, string> },
  ): { firstChunk: Promise<string>; hangUp(): Promise<void> };
}
interface Reply {
  status: number;
  body: string;
  headers: IncomingMessage['headers'];
}

/** Listens on loopback until the test ends. */
export async function listen(server: Server): Promise<Client> {
  let latest!: ServerResponse;
  server.prependListener('request', (_request, response) => (latest = response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanups.push(() => {
    server.closeAllConnections();
    return new Promise((resolve) => server.close(resolve));
  });
  const { port } = server.address() as AddressInfo;
  const send = (path: string, options = {}): ClientRequest =>
    request({ host: '127.0.0.1', port, path, agent: false, ...options }).end();
  return {
    port,
    async get(path = '/', options) {
      const [response] = (await once(send(path, options), 'response')) as [IncomingMessage];
      let body = '';
      for await (const chunk of response) body += chunk;
      return { status: response.statusCode!, body, headers: response.headers };
    },
    begin(path = '/', options) {
      const firstChunk = gate<string>();
      const outgoing = send(path, options).on('error', () => {});
      outgoing.on('response', (response) => response.on('data', (chunk) => firstChunk.open(String(chunk))));
      return {
        firstChunk: firstChunk.promise,
        /** Resolves once the server has noticed. */
        async hangUp() {
          outgoing.destroy();
          await new Promise((resolve) => latest.once('close', resolve));
        },
      };
    },
  };
}
