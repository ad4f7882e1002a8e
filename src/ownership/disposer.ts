// How one object is ended.
import { isAsyncFunction } from '../errors/names';
import type { Outcome } from '../registration/products';
import type { Disposer } from '../registration/providers';
import '../registration/symbols';

// Read once: a property of `Symbol` would be looked up again on each use.
const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose;
const DISPOSE: typeof Symbol.dispose = Symbol.dispose;

/** The methods that make an object disposable. The first that it has is its own disposer. */
export const METHODS = [ASYNC_DISPOSE, DISPOSE, 'dispose'] as const;
export type Method = (typeof METHODS)[number];

/** What ends an instance: a function of its provider's, or the name of its own disposer. */
export type AnyDisposer = Disposer<unknown> | Method;

export type Members = Record<PropertyKey, unknown>;
type Methods = Record<PropertyKey, () => unknown>;

interface NodeWritable {
  readonly writableEnded?: boolean;
  readonly writableFinished?: boolean;
  readonly destroyed?: boolean;
  once(event: string, listener: (error?: Error) => void): NodeWritable;
}

export function isObject(value: unknown): value is Members {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

export function isMethod(disposer: AnyDisposer | undefined): disposer is Method {
  return disposer !== undefined && typeof disposer !== 'function';
}

/** The first of `METHODS` that the instance has. Written out, since V8 is quick only where each name has its own test. */
export function methodOf(instance: Members): Method | undefined {
  if (typeof instance[ASYNC_DISPOSE] === 'function') return ASYNC_DISPOSE;
  if (typeof instance[DISPOSE] === 'function') return DISPOSE;
  return typeof instance.dispose === 'function' ? 'dispose' : undefined;
}

export function callDisposer(disposer: AnyDisposer, value: unknown, outcome: Outcome, prefersSync: boolean): unknown {
  if (typeof disposer === 'function') return disposer(value, outcome);
  const instance = value as Methods;
  if (disposer === 'dispose') return instance.dispose();
  const isSync = disposer === DISPOSE || (prefersSync && typeof instance[DISPOSE] === 'function');
  return isSync ? instance[DISPOSE]() : instance[ASYNC_DISPOSE]();
}

/** Whether the disposer is known, without running it, to need waiting for. */
export function mustBeAwaited(disposer: AnyDisposer | undefined, value: unknown): boolean {
  const instance = value as Members;
  if (disposer === ASYNC_DISPOSE) return typeof instance[DISPOSE] !== 'function';
  return isAsyncFunction(disposer === 'dispose' ? instance.dispose : disposer);
}

/** A disposer that calls the instance's method of this name, if it has one. */
export function disposerNamed(instance: unknown, name: string | symbol): Disposer<unknown> | undefined {
  const method = (instance as Members | null | undefined)?.[name];
  if (typeof method !== 'function') return undefined;
  const call = (it: unknown): unknown => {
    const result = (it as Methods)[name]();
    return result === it ? whenFlushed(it as NodeWritable) : result;
  };
  // `disposeSync` refuses, before it disposes anything, a disposer that it can see is async.
  return isAsyncFunction(method) ? async (it) => await call(it) : call;
}

/** The `end` of a Node stream gives the stream back, and says only by an event when the data is out. */
function whenFlushed(stream: NodeWritable): unknown {
  if (stream.writableEnded !== true || stream.writableFinished || stream.destroyed) return stream;
  return new Promise<void>((resolve, reject) => {
    const done = (error?: Error): void => (error ? reject(error) : resolve());
    stream
      .once('error', done)
      .once('finish', done)
      .once('close', () => done());
  });
}
