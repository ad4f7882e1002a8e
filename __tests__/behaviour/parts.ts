import { Container, TenureError, token, type ContainerOptions, type ErrorCode } from 'tenure-di';
import { gate, rejectionOf, thrownBy, turn } from '../support/helpers';

export { gate, rejectionOf, thrownBy, turn };

/** What happened in the running test, in order. The first instance of `A` is written `A`, the second `A2`. */
export const built: string[] = [];
export const disposed: string[] = [];
export const warnings: TenureError[] = [];
const counts = new Map<string, number>();

beforeEach(() => {
  built.length = disposed.length = warnings.length = 0;
  counts.clear();
});
afterEach(() => jest.useRealTimers());

/** A disposable service that keeps its arguments in `deps`, and writes to `built` and `disposed`. */
export class Part {
  readonly label: string;
  readonly deps: any[];

  constructor(...deps: any[]) {
    const { name } = this.constructor;
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    this.label = count === 1 ? name : `${name}${count}`;
    this.deps = deps;
    built.push(this.label);
  }

  dispose(): void {
    disposed.push(this.label);
  }
}

export class A extends Part {}
export class B extends Part {}
export class C extends Part {}
export class D extends Part {}
export class E extends Part {}

/** A service with nothing to dispose. */
export class Plain {
  readonly deps: any[];

  constructor(...deps: any[]) {
    this.deps = deps;
  }
}

export const boom = new Error('boom');

/** A service that cannot be built. */
export class Broken {
  constructor() {
    throw boom;
  }
}

export const Id = token<any>('Id');
export const LIFETIMES = ['singleton', 'scoped', 'transient'] as const;

/** A container whose warnings go to `warnings`. */
export function container(options: ContainerOptions = {}): Container {
  return new Container({ onWarning: (warning) => warnings.push(warning), ...options });
}

export function throwing(error: unknown = boom) {
  return (): never => {
    throw error;
  };
}

export const never = () => new Promise<never>(() => {});

/** An async factory of `Class` that finishes once `ready` has. */
export function after(ready: Promise<unknown> | undefined, Class: new (...deps: any[]) => any) {
  return async (...deps: any[]) => {
    await ready;
    return new Class(...deps);
  };
}

/** An async factory of `Class` that waits for nothing. */
export const soon = (Class: new (...deps: any[]) => any) => after(undefined, Class);

/** A disposer that finishes once `ready` has. */
export function disposeAfter(ready: Promise<unknown>) {
  return async (part: Part) => {
    await ready;
    part.dispose();
  };
}

/** A foreign object that writes its name to `disposed`. */
export function resource(name: string) {
  return { dispose: () => void disposed.push(name) };
}

function expectError(error: TenureError, code: ErrorCode, path?: string[]): TenureError {
  expect(error).toBeInstanceOf(TenureError);
  expect(error.code).toBe(code);
  if (path) expect(error.path).toEqual(path);
  return error;
}

export function expectThrow(action: () => unknown, code: ErrorCode, path?: string[]): TenureError {
  return expectError(thrownBy(action), code, path);
}

export async function expectRejection(promise: Promise<unknown>, code: ErrorCode, path?: string[]) {
  return expectError(await rejectionOf(promise), code, path);
}

/** The problems that `validate` finds, each as `CODE: path`. */
export function problemsOf(app: Container): string[] {
  const { errors } = expectThrow(() => app.validate(), 'INVALID_GRAPH');
  return (errors as TenureError[]).map(({ code, path }) => `${code}: ${path.join(' > ')}`);
}

/** The `errors` of `error`: a code for each of Tenure's own, and the rest as they are. */
export function errorsOf(error: TenureError): unknown[] {
  return (error.errors ?? []).map((each) => (each instanceof TenureError ? each.code : each));
}

export async function isPending(promise: Promise<unknown>): Promise<boolean> {
  let pending = true;
  const settle = () => (pending = false);
  promise.then(settle, settle);
  await turn();
  return pending;
}

/** Fake timers that leave `turn` working. */
export function fakeTimers(): void {
  jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick'] });
}

export const elapse = (ms: number) => jest.advanceTimersByTimeAsync(ms);

/** A module that registers `key` by the method of that name, for tests that run over several lifetimes. */
export function declared(method: string, key: unknown, provider?: object) {
  return (app: any) => app[method](key, provider);
}
