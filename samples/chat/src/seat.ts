import type { Owned } from 'tenure-di';
import type { Connection } from './connection';

/** One for each pane. Its handle ends with the pane's scope, and a room's last handle closes the connection. */
export class Seat {
  constructor(
    private readonly handle: Owned<Connection>,
    private readonly user: string,
  ) {}

  get connection(): Connection {
    return this.handle.value;
  }

  say(text: string): void {
    this.connection.send(`${this.user}: ${text}`);
  }
}
