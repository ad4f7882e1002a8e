import type { Socket } from 'node:net';
import { endWithSocket, webSocketOn } from '../node-reply/websocket';
import type { Visit } from '../request/visit';
import type { Transport } from './transport';

/** On Node, a request to upgrade has no Node response. Its connection lasts as long as the reply, or the WebSocket. */
export class UpgradeTransport implements Transport {
  readonly dropsBodies = true;
  #expectsSocket = false;

  constructor(
    private readonly visit: Visit,
    connection: Socket,
  ) {
    const onClose = (): void => {
      const socket = webSocketOn(connection);
      if (socket) return endWithSocket(visit, socket);
      if (!connection.writableEnded || this.#expectsSocket) visit.fail();
      visit.setReply('sent');
    };
    if (connection.destroyed) onClose();
    else connection.prependOnceListener('close', onClose);
  }

  isUpgrade(response: Response): boolean {
    return response.status === 200 && response.body === null;
  }

  sendWhole(status: number | undefined): void {
    if (status !== undefined) this.visit.setStatus(status);
  }

  sendStream(): undefined {}

  sendSocket(): void {
    this.#expectsSocket = true;
  }
}
