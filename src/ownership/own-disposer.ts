import type { Disposer } from '../registration/providers';
import { isAsyncFunction, Method, nameOfMethod } from './disposers';
import { isInvented } from './views';

type Methods = Record<PropertyKey, (() => unknown) | undefined>;

interface NodeWritable {
  readonly writableEnded?: boolean;
  readonly writableFinished?: boolean;
  readonly destroyed?: boolean;
  once(event: string, listener: (error?: Error) => void): NodeWritable;
}

const METHODS = [Method.AsyncSymbol, Method.SyncSymbol, Method.Named];

/** The disposer that an instance really has, and does not just answer to. */
export function realMethodOf(instance: object): Method | undefined {
  return METHODS.find((method) => {
    const name = nameOfMethod(method);
    return typeof (instance as Methods)[name] === 'function' && !isInvented(instance, name);
  });
}

/** A disposer that calls the instance's method of this name, if it has one. */
export function disposerNamed(instance: unknown, name: string | symbol): Disposer<unknown> | undefined {
  const method = (instance as Methods | null | undefined)?.[name];
  if (typeof method !== 'function') return undefined;
  const call = (it: unknown): unknown => {
    const result = (it as Methods)[name]!();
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
