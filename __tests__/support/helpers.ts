import { TenureError } from 'tenure-di';

/** What `action` throws. The test fails if it throws nothing. */
export function thrownBy(action: () => unknown): TenureError {
  try {
    action();
  } catch (error) {
    return error as TenureError;
  }
  throw new Error('Expected it to throw.');
}

/** What `promise` rejects with. The test fails if it is fulfilled. */
export function rejectionOf(promise: Promise<unknown>): Promise<TenureError> {
  return promise.then(
    () => Promise.reject(new Error('Expected it to reject.')),
    (error) => error,
  );
}

/** A promise that the test settles. */
export function gate<T = void>() {
  let open!: (value: T) => void;
  let fail!: (error: unknown) => void;
  const promise = new Promise<T>((resolve, reject) => ([open, fail] = [resolve, reject]));
  return { promise, open, fail };
}

/** Lets every promise callback that is due run. */
export function turn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
