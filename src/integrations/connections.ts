import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { Socket, type Server } from 'node:net';

/** Node gives `server` to each socket that a server accepted, and to no outbound one. */
type Connection = Socket & { server?: Server | null };

const ACCEPTED = 'net.server.socket';
const CHECK_INTERVAL = 20;

// Weak, because a socket that is sent to another process never emits `close` here.
const connections = new Set<WeakRef<Connection>>();
const collected = new FinalizationRegistry<WeakRef<Connection>>((ref) => connections.delete(ref));
let tracking = false;

/**
 * Starts to note the connections that this process accepts. A server's `close` waits for them all, and Node has no
 * way to end those of a TCP or HTTP/2 server, or an upgraded one.
 */
export function trackConnections(): void {
  if (tracking) return;
  tracking = true;
  subscribe(ACCEPTED, onAccepted);
  // Only this undocumented list has the connections that were accepted before now.
  const handles = (process as { _getActiveHandles?(): unknown[] })._getActiveHandles?.() ?? [];
  for (const handle of handles) if (handle instanceof Socket) track(handle);
}

export function untrackConnections(): void {
  tracking = false;
  unsubscribe(ACCEPTED, onAccepted);
  connections.clear();
}

/** Cuts connections whenever `isDue`. It keeps checking: clients reconnect, and a server may close much later. */
export function cutConnectionsWhen(isDue: () => boolean): void {
  const timer = setInterval(() => {
    const open = [...connections].flatMap((ref) => ref.deref() ?? []).filter(({ destroyed }) => !destroyed);
    // A paused connection holds up its server, but not the process, which would exit with disposers still to run.
    if (open.length > 0) timer.ref();
    else timer.unref();
    if (isDue()) for (const connection of open) if (mayCut(connection.server!)) connection.destroy();
  }, CHECK_INTERVAL);
}

function onAccepted(message: unknown): void {
  track((message as { socket: Connection }).socket);
}

function track(socket: Connection): void {
  if (!socket.server) return;
  const ref = new WeakRef(socket);
  connections.add(ref);
  collected.register(socket, ref);
}

/**
 * An HTTP server's clients can hold up a lease or a WebSocket server long before its own turn to close. Any other
 * server is left alone while it listens: it may be a database that a disposer has yet to write to.
 */
function mayCut(server: Server): boolean {
  // All four HTTP servers have `setTimeout`, and TCP and TLS servers do not. The HTTP/2 classes are not exported.
  return 'setTimeout' in server || !server.listening;
}
