import { checkArgument, FUNCTION } from '../errors/arguments';
import { kindOf, summarize } from '../errors/names';
import { invalidArgument, TenureError } from '../errors/tenure-error';

type AnyFunction = (...args: never) => unknown;

/** Makes one mock function: `jest.fn`, `vi.fn`, or `() => mock.fn()` from `node:test`. */
export type MockMaker = () => AnyFunction;

/** `ReturnType` would read the last overload, which for `jest.fn` accepts no stubbed result. */
type MadeBy<Maker> = Maker extends { (): infer Made; (): unknown } ? Made : never;

/** A `T` whose methods also have the type of what `Maker` makes. */
export type Mocked<T, Maker extends MockMaker> = T extends AnyFunction
  ? T & MadeBy<Maker>
  : T & { [K in keyof T]: NonNullable<T[K]> extends AnyFunction ? T[K] & MadeBy<Maker> : T[K] };

/** What `await`, `JSON.stringify`, and test runners' printers and matchers read to find out what an object is. */
const PROBES = new Set([
  'then',
  'toJSON',
  'asymmetricMatch',
  '$$typeof',
  'nodeType',
  'tagName',
  '_isMockFunction',
  '__esModule',
  // A container asks this to find objects that answer to any name. A mock's `dispose` is meant to be called.
  '__tenureProbe',
]);

const IDENTITY = Symbol('AutoMock');

class AutoMock {
  /** Makes two mocks unequal, so that `toHaveBeenCalledWith(mock)` does not pass for another one. */
  readonly [IDENTITY]: symbol;

  constructor(name: string | undefined) {
    this[IDENTITY] = Symbol(name);
  }
}

/**
 * A mock of `T`. Each method is made by `fn` when it is first read, and stays the same after that. Assign any
 * property that is not a method. It is not thenable, and equals only itself.
 */
export function autoMock<T>(fn: MockMaker): T {
  checkArgument('What autoMock() was given', fn, FUNCTION);
  return mockObject(fn, undefined) as T;
}

export function mockObject(fn: MockMaker, name: string | undefined): object {
  return withMethods(new AutoMock(name), fn);
}

/** For a key whose type leaves no trace at run time: it can be called, and it has methods. */
export function mockAnything(fn: MockMaker): object {
  return withMethods(mockFunction(fn), fn);
}

export function mockFunction(fn: MockMaker): AnyFunction {
  const fix = 'Pass jest.fn, vi.fn or, for node:test, () => mock.fn().';
  let made: unknown;
  try {
    made = fn();
  } catch (cause) {
    throw new TenureError('INVALID_ARGUMENT', `Making a mock function threw: ${summarize(cause)}`, fix, { cause });
  }
  if (typeof made !== 'function') throw invalidArgument(`Making a mock function gave ${kindOf(made)}.`, fix);
  return made as AnyFunction;
}

/** The methods are kept off the target, so that using a mock never changes how it prints or compares. */
function withMethods(target: object, fn: MockMaker): object {
  const methods = new Map<string, AnyFunction>();
  return new Proxy(target, {
    // `vi.spyOn` refuses a method that `in` does not show.
    has: (_, name) => name in target || (typeof name === 'string' && !isProbe(name)),
    get(_, name) {
      const existing: unknown = Reflect.get(target, name);
      if (existing !== undefined || name in target || typeof name === 'symbol' || isProbe(name)) return existing;
      if (!methods.has(name)) methods.set(name, mockFunction(fn));
      return methods.get(name);
    },
  });
}

function isProbe(name: string): boolean {
  return PROBES.has(name) || name.startsWith('@@');
}
