import { once } from 'node:events';
import { createServer, type RequestListener, type Server as HttpServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Scope } from 'tenure-di';

export class Server {
  private constructor(private readonly http: HttpServer) {}

  static async listen(app: Scope, routes: RequestListener, port: number): Promise<Server> {
    const http = createServer((request, response) => {
      if (app.closing.aborted) return void response.writeHead(503).end();
      // Shutdown waits for this lease, so no reply is cut short.
      response.once('close', app.retain('a reply').release);
      routes(request, response);
    });
    await once(http.listen(port, '127.0.0.1'), 'listening');
    // Stop accepting as soon as shutdown begins. Requests under way may still finish.
    app.closing.addEventListener('abort', () => http.close());
    return new Server(http);
  }

  get url(): string {
    return `http://127.0.0.1:${(this.http.address() as AddressInfo).port}`;
  }

  dispose(): void {
    this.http.close().closeAllConnections();
  }
}
