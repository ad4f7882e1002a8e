import type { Outcome } from '../registration/products';
import '../registration/symbols';
import type { Entry } from './entry';

/** Which of its own methods disposes an instance. */
export const enum Method {
  AsyncSymbol = 1,
  SyncSymbol,
  Named,
}

interface Disposables {
  [Symbol.asyncDispose](): unknown;
  [Symbol.dispose](): unknown;
  dispose(): unknown;
}

// Read once: a property of `Symbol` would be looked up again on each use.
const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose;
const DISPOSE: typeof Symbol.dispose = Symbol.dispose;

export function isObject(value: unknown): value is object {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}

/** Compiled code has this same test for each service. */
export function methodOf(instance: object): Method | undefined {
  const methods = instance as Partial<Disposables>;
  if (typeof methods[ASYNC_DISPOSE] === 'function') return Method.AsyncSymbol;
  if (typeof methods[DISPOSE] === 'function') return Method.SyncSymbol;
  return typeof methods.dispose === 'function' ? Method.Named : undefined;
}

export function callDisposer(
  disposer: NonNullable<Entry['disposer']>,
  value: unknown,
  outcome: Outcome,
  sync: boolean,
): unknown {
  if (typeof disposer === 'function') return disposer(value, outcome);
  const instance = value as Disposables;
  if (disposer === Method.Named) return instance.dispose();
  return disposer === Method.SyncSymbol || (sync && hasSyncSymbol(instance))
    ? instance[Symbol.dispose]()
    : instance[Symbol.asyncDispose]();
}

/** Whether a synchronous disposal is known, without running anything, to need waiting. */
export function mustBeAwaited({ disposer, value, source }: Entry): boolean {
  const instance = value as Disposables;
  if (disposer === Method.AsyncSymbol) return !hasSyncSymbol(instance);
  const method: unknown =
    disposer === Method.Named ? Reflect.get(instance, 'dispose') : source.lifetime === 'deferred' ? value : disposer;
  return isAsyncFunction(method);
}

export function isAsyncFunction(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object AsyncFunction]';
}

export function nameOfMethod(method: Method): string | symbol {
  return method === Method.Named ? 'dispose' : method === Method.SyncSymbol ? DISPOSE : ASYNC_DISPOSE;
}

function hasSyncSymbol(instance: Disposables): boolean {
  return typeof instance[Symbol.dispose] === 'function';
}
