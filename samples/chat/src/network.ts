import { Store } from './store';

export interface Socket {
  readonly id: number;
  readonly room: string;
  readonly isOpen: boolean;
}

/** Stands in for a chat server, and keeps a record of every socket so that the page can show it. */
export class Network {
  readonly sockets = new Store<readonly Socket[]>([]);
  private readonly rooms = new Map<string, Store<readonly string[]>>();
  private hasRefused = false;

  /** Gives the socket's id. The room "flaky" refuses every other attempt. */
  async connect(room: string): Promise<number> {
    await new Promise((resolve) => setTimeout(resolve, 300));
    if (room === 'flaky') {
      this.hasRefused = !this.hasRefused;
      if (this.hasRefused) throw new Error('the server is busy');
    }
    const id = this.sockets.get().length + 1;
    this.sockets.update((sockets) => [...sockets, { id, room, isOpen: true }]);
    return id;
  }

  disconnect(id: number): void {
    this.sockets.update((sockets) =>
      sockets.map((socket) => (socket.id === id ? { ...socket, isOpen: false } : socket)),
    );
  }

  send(id: number, text: string): void {
    const { room, isOpen } = this.sockets.get()[id - 1];
    if (!isOpen) throw new Error(`Connection ${id} is closed.`);
    this.messagesOf(room).update((messages) => [...messages, text]);
  }

  messagesOf(room: string): Store<readonly string[]> {
    if (!this.rooms.has(room)) this.rooms.set(room, new Store<readonly string[]>([]));
    return this.rooms.get(room)!;
  }
}

/** Made here and not by the container, so that like a real server it outlasts a hot reload of the wiring. */
export const network = new Network();
