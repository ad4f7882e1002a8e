import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { TenureError, type Key, type Scope } from 'tenure-di';
import { Connection, Pool, Transaction } from './database';
import { ListOrders, PlaceOrder, type Handler } from './handlers';
import { keepJournal } from './journal';
import { OrderStore, User } from './order-store';
import { Refusal } from './refusal';

const ROUTES = new Map<string, Key<Handler>>([
  ['POST /orders', PlaceOrder],
  ['GET /orders', ListOrders],
]);

export class Server {
  private readonly http = createServer((request, response) => void this.respond(request, response));

  private constructor(private readonly app: Scope) {}

  static async listen(app: Scope, port: number): Promise<Server> {
    const server = new Server(app);
    await once(server.http.listen(port, '127.0.0.1'), 'listening');
    // Stop accepting as soon as shutdown begins. Requests under way may still finish.
    app.closing.addEventListener('abort', () => server.http.close());
    return server;
  }

  get url(): string {
    return `http://127.0.0.1:${(this.http.address() as AddressInfo).port}`;
  }

  dispose(): void {
    this.http.close().closeAllConnections();
  }

  private async respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (this.app.closing.aborted) return void response.writeHead(503).end();
    // Shutdown waits for this lease, so no reply is cut short.
    response.once('close', this.app.retain('a reply').release);
    const [status, body] = await this.run(request).then((result) => [200, result] as const, explain);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }

  /** Settles only after the scope has closed: by the time a client reads 200, its order is committed. */
  private async run({ method, url, headers }: IncomingMessage): Promise<object> {
    const { pathname, searchParams } = new URL(url!, 'http://127.0.0.1');
    const route = ROUTES.get(`${method} ${pathname}`);
    const user = headers['x-user'];
    if (!route) throw new Refusal(404, `try ${[...ROUTES.keys()].join(' or ')}`);
    if (!user) throw new Refusal(401, 'say who you are in an x-user header');

    return this.app.withScope('request', async (scope) => {
      const journal = keepJournal(scope, `${user}: ${method} ${url}`);
      const handler = await scope.supply(User, String(user)).resolveAsync(route);
      journal.note(User, Pool, Connection, Transaction, OrderStore);
      return handler.handle(searchParams);
    });
  }
}

function explain(error: unknown): [status: number, body: object] {
  if (error instanceof Refusal) return [error.status, { error: error.message }];
  if (error instanceof TenureError && error.code === 'SCOPE_DISPOSED') return [503, { error: 'shutting down' }];
  console.error(error);
  return [500, { error: 'something went wrong' }];
}
