import { A, boom, container, disposed, expectThrow, isPending, Plain, throwing, warnings } from './parts';

function setUp(provider = {}) {
  const app = container().scoped(A, provider);
  const scope = app.createScope();
  const a = scope.resolve(A);
  return { app, scope, a, observer: app.observe(a) };
}

test('an observer expires the moment that disposal of its instance begins', async () => {
  const seen: unknown[] = [];
  const { scope, a, observer } = setUp({ dispose: () => seen.push(observer.deref()) });
  scope.defer(() => seen.push(observer.deref()));
  observer.onExpire(() => seen.push('expired', observer.deref()));
  await scope.dispose();
  expect(seen).toEqual([a, 'expired', undefined, undefined]);
  expect(observer.lock()).toBeUndefined();
});

test('an instance with nothing to dispose expires too', () => {
  const { scope, observer } = setUp({ useClass: Plain });
  const listener = jest.fn();
  observer.onExpire(listener);
  scope.disposeSync();
  expect([observer.deref(), listener.mock.calls]).toEqual([undefined, [[]]]);
});

test('a listener can be removed, also by another during notification', async () => {
  const { scope, observer } = setUp();
  const [removed, twice] = [jest.fn(), jest.fn()];
  observer.onExpire(removed)();
  const removeFirst = observer.onExpire(() => [removeFirst(), removeSecond()]);
  const removeSecond = observer.onExpire(removed);
  observer.onExpire(twice);
  observer.onExpire(twice)();
  observer.onExpire(twice);
  await scope.dispose();
  expect([removed.mock.calls.length, twice.mock.calls.length]).toEqual([0, 2]);
});

test('a listener that throws stops nothing, and its error goes to onWarning', async () => {
  const { scope, observer } = setUp();
  observer.onExpire(throwing());
  observer.onExpire(() => disposed.push('listener'));
  await scope.dispose();
  expect(disposed).toEqual(['listener', 'A']);
  expect(warnings).toMatchObject([{ code: 'DISPOSAL_FAILED', errors: [boom] }]);
});

test('a listener that comes after expiry is called at once', async () => {
  const { scope, observer } = setUp();
  await scope.dispose();
  const listener = jest.fn();
  observer.onExpire(listener)();
  expect(listener).toHaveBeenCalledTimes(1);
});

test('lock gives a lease on the owner, with the value', async () => {
  const { scope, a, observer } = setUp();
  const lock = observer.lock();
  const done = scope.dispose();
  expect([await isPending(done), disposed]).toEqual([true, []]);
  expect(lock.value).toBe(a);
  lock.release();
  await done;
  expect(disposed).toEqual(['A']);
});

test('lock gives nothing once the owner is tearing down', async () => {
  const { scope, observer } = setUp();
  scope.defer(() => disposed.push(observer.lock()));
  await scope.dispose();
  expect(disposed).toEqual([undefined, 'A']);
});

test('only what is owned can be observed', () => {
  const app = container().value(A, new A()).transient(Plain);
  for (const thing of [app.resolve(A), app.resolve(Plain), {}, 1, undefined])
    expectThrow(() => app.observe(thing), 'INVALID_ARGUMENT');
});

test('an observer follows a transfer', async () => {
  const app = container();
  const scope = app.createScope();
  const a = scope.adopt(new A());
  const observer = scope.observe(a);
  scope.transfer(a, app);
  await scope.dispose();
  expect(observer.deref()).toBe(a);
  await app.dispose();
  expect(observer.deref()).toBeUndefined();
});

test('an observer stays expired when its object is owned anew', async () => {
  const { app, scope, a, observer } = setUp();
  await scope.dispose();
  app.adopt(a);
  expect([observer.deref(), app.observe(a).deref()]).toEqual([undefined, a]);
});
