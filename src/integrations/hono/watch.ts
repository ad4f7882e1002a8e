import type { Context } from 'hono';
import type { WSEvents } from 'hono/ws';
import { checkArgument, FUNCTION } from '../../errors/arguments';
import { socketClosed } from '../node-reply/websocket';
import type { Visit } from '../request/visit';
import { runtime } from '../web-reply/runtime';
import type { Writer } from './callbacks';
import { Exchange } from './exchange';

type Listener = (event: unknown, socket: unknown) => unknown;
type Listeners = Partial<Record<keyof WSEvents, Listener>>;

function checkContext(caller: string, context: unknown): void {
  const isContext = (value: unknown): boolean => typeof (value as Context | null)?.newResponse === 'function';
  checkArgument(`The first argument of ${caller}()`, context, ["Hono's context", isContext]);
}

/**
 * Wraps the callback of `stream`, `streamText` or `streamSSE`, whose end and error Hono does not show. The request's
 * scope then closes as soon as the callback has ended, and fails with what it throws.
 */
export function watchStream<Out extends object>(
  context: Context,
  callback: (out: Out) => unknown,
): (out: Out) => Promise<void> {
  checkContext('watchStream', context);
  checkArgument('The second argument of watchStream()', callback, FUNCTION);
  return async (out) => {
    const callbacks = Exchange.find(context)?.callbacks;
    await (callbacks ? callbacks.run(out as unknown as Writer, () => callback(out)) : callback(out));
  };
}

/**
 * Wraps the events that are given to `upgradeWebSocket`. The request's scope then lasts until the socket has closed and
 * its async listeners have ended, and fails with what a listener throws.
 */
export function watchSocket<Socket = unknown>(context: Context, events: WSEvents<Socket>): WSEvents<Socket> {
  checkContext('watchSocket', context);
  checkArgument('The second argument of watchSocket()', events, [
    'an object of listeners',
    (value) => typeof value === 'object' && value !== null,
  ]);
  const exchange = Exchange.find(context);
  if (!exchange) return events;
  exchange.watchesSocket = true;
  const { visit } = exchange;
  const given = events as Listeners;
  const call = (name: keyof Listeners, ...args: Parameters<Listener>): unknown =>
    whileHeld(visit, () => given[name]?.(...args));

  const watched: Listeners = {
    onMessage: (event, socket) => call('onMessage', event, socket),
    onOpen: (event, socket) => call('onOpen', event, socket),
    onClose(event, socket) {
      // The visit closes no sooner than the next promise turn, by when the listener holds it.
      socketClosed(visit, (event as { code?: number }).code);
      return call('onClose', event, socket);
    },
  };
  // Bun takes an `onError` as leave to keep quiet about what the other listeners throw.
  if (given.onError || !runtime.Bun) {
    watched.onError = (event, socket) => {
      visit.fail((event as { error?: unknown }).error ?? undefined);
      // On workerd, no `close` follows.
      if (runtime.WebSocketPair) socketClosed(visit, undefined);
      return call('onError', event, socket);
    };
  }
  return { ...events, ...watched };
}

/** Like `visit.run`, but a listener that throws at once still does, since that is what Hono catches. */
function whileHeld(visit: Visit, listener: () => unknown): unknown {
  const release = visit.hold();
  try {
    const result = listener();
    if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') return visit.run(() => result);
    return result;
  } catch (error) {
    visit.fail(error);
    throw error;
  } finally {
    release();
  }
}
