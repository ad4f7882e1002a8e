import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { Visit } from '../request/visit';
import { http2StreamOf, whenOver } from './connection';
import { Gate, type GateHooks } from './gate';
import { byteLengthOf, sentLengthOf } from './head';
import { intercept, interceptOutermost, type Around } from './intercept';
import { isCancellation, Sources } from './sources';
import { endWithSocket, webSocketOn } from './websocket';

const replies = new WeakMap<Visit, NodeReply>();

/** Tells a visit how its HTTP/1 or HTTP/2 response is written, and how it ends. */
export class NodeReply {
  readonly sources: Sources;
  gate: Gate | undefined;
  /** Set by an adapter that knows that the handler gave its body in one piece, however that is written out. */
  isWhole: (piped: boolean) => boolean = () => false;
  /** How many times the response was written to, ended or destroyed, or had a stream piped into it. */
  uses = 0;
  #ended = false;
  #piped = false;
  #bytes = 0;
  readonly #unwrappers: (() => void)[] = [];

  /** Set `wrappedLater` where middleware replaces the response's methods, as it does in Express. */
  static of(visit: Visit, request: IncomingMessage, response: ServerResponse, wrappedLater = false): NodeReply {
    if (!replies.has(visit)) replies.set(visit, new NodeReply(visit, request, response, wrappedLater));
    return replies.get(visit)!;
  }

  private constructor(
    readonly visit: Visit,
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    private readonly wrappedLater: boolean,
  ) {
    this.sources = new Sources(visit);
    // Once its socket has gone, a response emits nothing, so these calls are the only sign that the handler is done.
    this.#intercept('end', (proceed, args) => {
      this.#stopWriting();
      const end = (...given: unknown[]): unknown => ((this.#ended = true), proceed(...given));
      return this.gate ? this.gate.end(end, args) : end(...args);
    });
    intercept(response, 'destroy', (proceed, args) => {
      if (args[0] && !isCancellation(args[0])) visit.fail(args[0]);
      this.#stopWriting();
      // Without an error, HTTP/2 closes the stream in good order, and the client takes its part of the body for all.
      const mustCut = this.gate && !this.#ended && !args[0] && http2StreamOf(response);
      return mustCut ? proceed(new Error('The response was destroyed.')) : proceed(...args);
    });
    this.#intercept('write', (proceed, args) => {
      this.uses++;
      if (this.isWhole(this.#piped)) this.#stopWriting();
      const write = (...given: unknown[]): unknown => (this.#count(given), proceed(...given));
      return this.gate ? this.gate.write(write, args) : write(...args);
    });
    response.on('pipe', (source: Readable) => {
      this.uses++;
      this.#piped = true;
      if (this.isWhole(this.#piped)) this.#stopWriting();
      else this.sources.watchPiped(source);
    });

    const connection = request.headers.upgrade === undefined ? undefined : (response.socket ?? request.socket);
    // express-ws upgrades first, and then runs the app with a response that is never sent.
    const earlySocket = webSocketOn(connection);
    if (earlySocket) {
      earlySocket.once('close', () => visit.setStatus(response.statusCode));
      endWithSocket(visit, earlySocket);
      return;
    }
    whenOver(request, response, (cut) => {
      const socket = webSocketOn(connection);
      if (socket) endWithSocket(visit, socket);
      else this.#onOver(cut);
    });
  }

  /** For `commit`: from now on, the end of the reply waits for the visit to settle. */
  closeGate(hooks: GateHooks): Gate {
    if (this.gate) return this.gate;
    const gate = new Gate(this.visit, this.request, this.response, {
      ...hooks,
      isWhole: () => this.isWhole(this.#piped),
      answer: (error) => {
        // Later middleware may have hooked the response to add the handler's headers, such as a session's cookie.
        for (const unwrap of this.#unwrappers) unwrap();
        this.visit.setWriting(true);
        hooks.answer(error);
      },
    });
    this.#intercept('writeHead', (proceed, args) => gate.writeHead(proceed, args));
    this.#intercept('flushHeaders', (proceed) => gate.flushHeaders(proceed));
    // Code that kept the response's own methods writes past the gate, and Node then needs a real head.
    intercept(this.response, '_implicitHeader', (proceed) => (gate.begin(), this.response.headersSent || proceed()));
    return (this.gate = gate);
  }

  #intercept(name: string, around: Around): void {
    if (this.wrappedLater) this.#unwrappers.push(interceptOutermost(this.response, name, around));
    else intercept(this.response, name, around);
  }

  #stopWriting(): void {
    this.uses++;
    this.visit.setWriting(false);
  }

  #count([chunk, encoding]: unknown[]): void {
    if (!this.response.chunkedEncoding) this.#bytes += byteLengthOf(chunk, encoding);
  }

  #onOver(cut: boolean): void {
    const { visit, request, response } = this;
    const ended = this.#ended || (response.writableEnded && !this.gate?.holding);
    // A client that has counted all the bytes of a file may leave before the server has found the file's end.
    const leftSatisfied = !ended && this.#bytes > 0 && this.#bytes >= sentLengthOf(response) && !request.socket.errored;
    // HTTP/2 closes the stream of a HEAD request as its head goes out.
    const isHeadOut = request.method === 'HEAD' && response.headersSent;
    const delivered = ((ended || isHeadOut) && !cut) || leftSatisfied;
    if (!delivered) {
      this.sources.hangUp();
      visit.fail();
    }
    visit.setStatus(response.statusCode);
    if (ended) visit.setWriting(false);
    visit.setReply(ended && delivered ? 'sent' : 'stalled');
  }
}
