import { lazy, optional, Scope } from 'tenure-di';
import {
  A,
  B,
  built,
  C,
  container,
  D,
  disposed,
  E,
  expectRejection,
  expectThrow,
  Id,
  Plain,
  problemsOf,
  thrownBy,
} from './parts';

const scopes = ['session', 'request'];

test('an instance belongs to the nearest enclosing scope of its name', async () => {
  const app = container().scoped(A, { in: 'session' });
  const session = app.createScope('session');
  const request = session.createScope('request');
  const a = request.createScope().resolve(A);
  expect([session.name, request.name, app.createScope().name]).toEqual(['session', 'request', undefined]);
  expect(session.resolve(A)).toBe(a);
  expect(request.ownerOf(a)).toBe(session);
  expect(request.createScope('session').resolve(A).label).toBe('A2');
  await request.dispose();
  expect(disposed).toEqual(['A2']);
});

test.each([
  ['sync', {}],
  ['async', { init: () => {} }],
])('its dependencies come from that scope (%s)', async (_, extra) => {
  const session = container()
    .supplied(Id)
    .transient(A)
    .scoped(B)
    .scoped(C, { in: 'session', deps: [A, B, Id, Scope], ...extra })
    .createScope('session')
    .supply(Id, 'outer');
  const [a, b, id, scope] = (await session.createScope().supply(Id, 'inner').resolveAsync(C)).deps;
  expect(session.ownerOf(a)).toBe(session);
  expect(b).toBe(session.resolve(B));
  expect(id).toBe('outer');
  expect(scope).toBe(session);
});

test('outside such a scope it is SCOPE_REQUIRED', async () => {
  const app = container()
    .scoped(A, { in: 'session' })
    .scoped(B, { deps: [A] })
    .scoped(C, { in: 'session', init: () => {} })
    .supplied(Id, { in: 'session' });
  expectThrow(() => app.resolve(A), 'SCOPE_REQUIRED', ['A']);
  expectThrow(() => app.createScope('request').resolve(B), 'SCOPE_REQUIRED', ['B', 'A']);
  await expectRejection(app.createScope().resolveAsync(C), 'SCOPE_REQUIRED', ['C']);
  expectThrow(() => app.createScope().resolve(Id), 'SCOPE_REQUIRED', ['Id']);
  expectThrow(() => app.createScope().supply(Id, 1), 'SCOPE_REQUIRED');
  expect(app.createScope().resolve(optional(Id))).toBeUndefined();
});

test('a supplied key with a name is read from the scope of that name', () => {
  const app = container().supplied(Id, { in: 'session' });
  const session = app.createScope('session');
  expectThrow(() => session.createScope().resolve(Id), 'NOT_SUPPLIED', ['Id']);
  expect(session.supply(Id, 1).createScope().resolve(Id)).toBe(1);
});

test('an inner scope may reach an outer one, but not the other way round', () => {
  const app = container({ scopes })
    .scoped(A, { in: 'session' })
    .scoped(B, { in: 'request', deps: [A] })
    .scoped(C, { deps: [B] })
    .scoped(D, { in: 'session', deps: [A, C] })
    .supplied(Id, { in: 'request' })
    .scoped(E, { in: 'session', deps: [lazy(Id)] });
  const request = app.createScope('session').createScope('request');
  expect(request.resolve(C).label).toBe('C');
  expectThrow(() => request.resolve(D), 'CAPTIVE_DEPENDENCY', ['D', 'C', 'B']);
  expectThrow(() => request.resolve(E), 'CAPTIVE_DEPENDENCY', ['E', 'Id']);
});

test('without declared names, an outer scope still never gets what an inner one owns', () => {
  const request = container()
    .scoped(A, { in: 'request' })
    .scoped(B, { in: 'session', deps: [A] })
    .createScope('session')
    .createScope('request');
  expect(thrownBy(() => request.resolve(B)).path).toEqual(['B', 'A']);
  expect(built).toEqual([]);
});

test('once names are declared, others are refused', async () => {
  const app = container({ scopes });
  expectThrow(() => app.scoped(A, { in: 'reqest' }), 'INVALID_REGISTRATION');
  expectThrow(() => app.supplied(Id, { in: 'reqest' }), 'INVALID_REGISTRATION');
  expectThrow(() => app.createScope('reqest'), 'INVALID_ARGUMENT');
  await expectRejection(
    app.withScope('reqest', () => {}),
    'INVALID_ARGUMENT',
  );
  expect(await app.withScope('request', (scope) => scope.name)).toBe('request');
});

test('an inner scope supplies a named key to the scope of that name', () => {
  const session = container().supplied(Id, { in: 'session' }).createScope('session');
  session.createScope().supply(Id, 1);
  expect(session.resolve(Id)).toBe(1);
  expectThrow(() => session.createScope().supply(Id, 2), 'INVALID_ARGUMENT', ['Id']);
});

test('the order of declared names holds across several levels, and within one', () => {
  const app = container({ scopes: ['tenant', ...scopes] })
    .scoped(A, { in: 'request' })
    .scoped(B, { in: 'request', deps: [A] })
    .scoped(C, { in: 'tenant', deps: [A] })
    .scoped(D, { in: 'session', deps: [Id, Plain] })
    .supplied(Id)
    .scoped(Plain)
    .scoped(E, { in: 'tenant', deps: [D] });
  expect(problemsOf(app)).toEqual(['CAPTIVE_DEPENDENCY: C > A', 'CAPTIVE_DEPENDENCY: E > D']);
});
