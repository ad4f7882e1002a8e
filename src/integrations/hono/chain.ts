import type { Context, Next } from 'hono';
import type { Scope } from '../../scope';
import type { Visit } from '../request/visit';
import { isResponse } from '../web-reply/body';
import { currentRoute, interceptHandlers, type Handler, type Route } from './handlers';
import { responseOf } from './head';
import { Nesting, type Place } from './nesting';

/** Follows a request through the handlers after `requestScope`: holds its scopes, and shows each handler its own. */
export class Chain {
  /** Whether anything has thrown, even if a reply was made of that. */
  threw = false;
  readonly #nesting: Nesting;
  /** The last handler to start. While it runs, `c.var.scope` stays its own, even if earlier ones have given up on it. */
  #last: { readonly place: Place; running: boolean } | undefined;

  /** `onResponse` gets each handler's response before earlier middleware does. */
  constructor(
    private readonly visit: Visit,
    private readonly context: Context,
    private readonly onResponse: (response: Response) => void,
  ) {
    this.#nesting = new Nesting(context);
    interceptHandlers(context, (handler, route, next) => this.#call(handler, route, next));
  }

  /** Makes this the scope of the running middleware's app. */
  enter(scope: Scope): void {
    this.#last = { place: this.#nesting.enter(scope, currentRoute(this.context)), running: false };
  }

  /** Runs the rest of the chain under a hold, which lasts even if the middleware that asked does not wait for it. */
  async proceed(next: Next): Promise<void> {
    const release = this.visit.hold();
    const own = this.#nesting.current!;
    // If no handler is left, the outermost app's `notFound` comes next.
    if (currentRoute(this.context)) this.#nesting.show(this.#nesting.placeOf());
    if (this.#last) this.#last.running = false;
    try {
      return await next();
    } catch (error) {
      this.fail(error);
      throw error;
    } finally {
      // Hono has already turned what a handler threw into a response.
      if (this.context.error) this.fail(this.context.error);
      this.#returnTo(own);
      release();
    }
  }

  fail(error: unknown): void {
    this.threw = true;
    this.visit.fail(error);
  }

  /** For the code that the last handler leaves running, such as a stream's callback. */
  showLastScope(): void {
    this.#nesting.show(this.#last!.place);
  }

  async #call(handler: Handler, route: Route, next: Next): Promise<unknown> {
    const { context } = this;
    const call = { place: this.#nesting.placeOf(route), running: true };
    this.#last = call;
    this.#nesting.show(call.place);
    try {
      const result = await handler(context, () => this.proceed(next));
      call.running = false;
      const response = isResponse(result) ? result : responseOf(context);
      if (response) this.onResponse(response);
      return result;
    } catch (error) {
      call.running = false;
      // A nested app's own error handler has had its turn, so this goes to the outermost app's.
      this.#returnTo(this.#nesting.placeOf());
      throw error;
    }
  }

  #returnTo(place: Place): void {
    if (!this.#last?.running) this.#nesting.show(place);
  }
}
