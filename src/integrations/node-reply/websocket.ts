import type { Visit } from '../request/visit';
import { hiddenValue } from './intercept';

/** A socket of the `ws` package, which all the frameworks' WebSocket plug-ins use. */
export interface WsSocket {
  readonly readyState: number;
  once(event: 'close', listener: (code: number) => void): unknown;
}

const CLOSED = 3;
const SWITCHING_PROTOCOLS = 101;

/** The WebSocket that has taken over the connection. `ws` forgets it in its own listener for the connection's `close`. */
export function webSocketOn(connection: object | null | undefined): WsSocket | undefined {
  return hiddenValue<WsSocket>(connection, 'websocket');
}

/** Ends the visit when the socket has delivered its last message, and its own listeners have heard that it closed. */
export function endWithSocket(visit: Visit, socket: WsSocket): void {
  if (socket.readyState === CLOSED) socketClosed(visit, undefined);
  else socket.once('close', (code) => socketClosed(visit, code));
}

/** The clean codes are normal closure, going away, none given, and those that are the application's own. */
export function socketClosed(visit: Visit, code: number | undefined): void {
  if (code === undefined || !(code === 1000 || code === 1001 || code === 1005 || code >= 3000)) visit.fail();
  visit.setStatus(SWITCHING_PROTOCOLS);
  visit.setReply('sent');
}
