import type { Network } from './network';
import type { Store } from './store';

/** One for each room, however many panes show it. */
export class Connection {
  id = 0;
  readonly messages: Store<readonly string[]>;

  constructor(
    private readonly network: Network,
    private readonly room: string,
  ) {
    this.messages = network.messagesOf(room);
  }

  async open(): Promise<void> {
    this.id = await this.network.connect(this.room);
  }

  send(text: string): void {
    this.network.send(this.id, text);
  }

  dispose(): void {
    this.network.disconnect(this.id);
  }
}
