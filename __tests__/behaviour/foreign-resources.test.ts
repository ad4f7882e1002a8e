import { owned } from 'tenure-di';
import { A, B, C, container, D, disposed, errorsOf, expectThrow, Plain, rejectionOf } from './parts';

test('adopted objects and deferred functions join the order', async () => {
  const scope = container().scoped(A).scoped(C).createScope();
  const [b, socket, disposer] = [new B(), new D(), jest.fn(() => disposed.push('socket'))];
  scope.resolve(A);
  expect(scope.adopt(b)).toBe(b);
  scope.defer((outcome) => disposed.push(`deferred ${outcome.status}`));
  scope.resolve(C);
  scope.adopt(socket, disposer);
  expect(scope.ownerOf(b)).toBe(scope);
  await scope.dispose({ outcome: { status: 'succeeded' } });
  expect(disposed).toEqual(['socket', 'C', 'deferred succeeded', 'B', 'A']);
  expect(disposer.mock.calls).toEqual([[socket, { status: 'succeeded' }]]);
});

test('a deferred function can be cancelled, at any time and more than once', async () => {
  const app = container();
  const cancels = ['a', 'b', 'c', 'd'].map((name) => app.defer(() => disposed.push(name)));
  cancels[1]();
  cancels[1]();
  app.defer(cancels[3]);
  await app.dispose();
  cancels[0]();
  expect(disposed).toEqual(['c', 'a']);
});

test('adopting what has an owner names that owner, and changes nothing', async () => {
  const app = container().scoped(A);
  const [owner, other] = [app.createScope('checkout'), app.createScope()];
  for (const thing of [owner.resolve(A), owner.adopt(new B()), owner.resolve(owned(A))]) {
    for (const scope of [owner, other, app, container()])
      expect(expectThrow(() => scope.adopt(thing), 'OWNERSHIP_CONFLICT').message).toContain('checkout');
    expect(app.ownerOf(thing)).toBe(owner);
  }
  await app.dispose();
  expect(disposed).toEqual(['A2', 'B', 'A']);
});

test('a scope that is tearing down adopts nothing', async () => {
  const app = container();
  const a = new A();
  app.defer(() => app.adopt(a));
  app.defer(() => app.defer(() => a.dispose()));
  expect(errorsOf(await rejectionOf(app.dispose()))).toEqual(['SCOPE_DISPOSED', 'SCOPE_DISPOSED']);
  expect([disposed, container().adopt(a)]).toEqual([[], a]);
});

test('adopt and defer need something to call', () => {
  const app = container();
  for (const use of [
    () => app.adopt({}),
    () => app.adopt(null),
    () => app.adopt(new A(), 'close'),
    () => app.defer({}),
  ])
    expectThrow(use, 'INVALID_ARGUMENT');
});

test("a released object is the caller's again", async () => {
  const app = container();
  const scope = app.createScope();
  const a = scope.adopt(new A());
  expect(scope.release(a)).toBe(a);
  expect(app.ownerOf(a)).toBeUndefined();
  await scope.dispose();
  expect(disposed).toEqual([]);
  app.adopt(a);
  await app.dispose();
  expect(disposed).toEqual(['A']);
});

test('a scope releases only what it adopted', () => {
  const app = container().scoped(A).transient(B);
  const scope = app.createScope();
  for (const thing of [scope.resolve(A), scope.resolve(B), scope.resolve(owned(A)), app.adopt(new C())])
    expectThrow(() => scope.release(thing), 'OWNERSHIP_CONFLICT');
  expectThrow(() => scope.release(new D()), 'INVALID_ARGUMENT');
});

test("a scope's instance with nothing to dispose has an owner too, so it cannot be adopted", () => {
  const app = container().scoped(Plain);
  const scope = app.createScope();
  for (const adopter of [scope, app])
    expectThrow(() => adopter.adopt(scope.resolve(Plain), () => {}), 'OWNERSHIP_CONFLICT');
});

test('a primitive can be adopted with a disposer, and a function deferred twice', async () => {
  const app = container();
  const action = () => disposed.push('deferred');
  for (let i = 0; i < 2; i++) {
    app.adopt(7, (fd) => disposed.push(fd));
    app.defer(action);
  }
  expect(app.ownerOf(action)).toBeUndefined();
  await app.dispose();
  expect(disposed).toEqual(['deferred', 7, 'deferred', 7]);
});

test('a disposer can still release what its scope adopted', async () => {
  const app = container();
  const a = app.adopt(new A());
  app.defer(() => app.release(a));
  await app.dispose();
  expect(disposed).toEqual([]);
});

test('a value that is handed over under several keys is disposed once, and by one container', async () => {
  const a = new A();
  const app = container()
    .value('x', a, { dispose: true })
    .value('y', a, { dispose: true })
    .value('z', a, { dispose: (it) => disposed.push(`z with ${it.label}`) });
  expectThrow(() => container().value('x', a, { dispose: true }), 'OWNERSHIP_CONFLICT', ['x']);
  await app.dispose();
  expect(disposed).toEqual(['z with A', 'A']);
});
