import { Container, Scope, TenureError } from 'tenure-di';
import { expectAdvice } from '../support/production';
import {
  A,
  B,
  boom,
  Broken,
  C,
  container,
  expectRejection,
  expectThrow,
  Id,
  rejectionOf,
  throwing,
  thrownBy,
} from './parts';
import { inspect } from 'node:util';

test('a TenureError is an Error with a code and a path, and a cause or errors only where they apply', () => {
  const error = thrownBy(() => container().resolve(A));
  expect(error).toBeInstanceOf(Error);
  expect([error.name, 'cause' in error, 'errors' in error]).toEqual(['TenureError', false, false]);
  expect(error.stack).toMatch(/^TenureError \[NOT_REGISTERED\]: A is not registered\./);
  expect([boom, null, { code: 'TIMEOUT' }].map((other) => other instanceof TenureError)).toEqual([false, false, false]);
});

test.each([
  ['resolve', async (scope, key) => scope.resolve(key), {}],
  ['resolveAsync', (scope, key) => scope.resolveAsync(key), { init: () => {} }],
])('what user code throws is wrapped once, and a TenureError passes through (%s)', async (_, resolve, extra) => {
  const asking = (key) => ({ deps: [Scope], useFactory: (scope) => scope.resolve(key), ...extra });
  const app = container()
    .transient(Broken)
    .alias('alias', Broken)
    .singleton(A, asking('alias'))
    .transient(B, { deps: [A] })
    .transient(C, asking('missing'));
  expect((await expectRejection(resolve(app, B), 'CONSTRUCTION_FAILED', ['B', 'A', 'alias', 'Broken'])).cause).toBe(
    boom,
  );
  await expectRejection(resolve(app, C), 'NOT_REGISTERED', ['C', 'missing']);
});

test('an error that is thrown again keeps its own path', () => {
  const kept = thrownBy(() => container().resolve(A));
  const app = container().transient(B, { useFactory: throwing(kept) });
  for (let i = 0; i < 2; i++) expectThrow(() => app.resolve(B), 'NOT_REGISTERED', ['B', 'A']);
  expect(kept.path).toEqual(['A']);
});

test('no error prints a registered or supplied value', async () => {
  const app = container()
    .value('password', 'hunter2', { dispose: throwing() })
    .supplied(Id)
    .transient(Broken, { deps: ['password', Id] });
  const scope = app.createScope().supply(Id, 'hunter2');
  const uses = [
    () => scope.resolve(Broken),
    () => scope.supply(Id, 'hunter2'),
    () => scope.adopt('hunter2'),
    () => scope.resolve({ password: 'hunter2' }),
    () => container().value('x', 1).value('x', 'hunter2'),
  ];
  const printed =
    inspect([app, scope, uses.map(thrownBy)], { depth: null, showHidden: true }) +
    inspect(await rejectionOf(app.dispose()), { depth: null, showHidden: true });
  expect(printed).not.toContain('hunter2');
});

test('an error about a built-in key invents no name for it', async () => {
  const scope = container().createScope();
  scope.resolve(Scope);
  await scope.dispose();
  expect(thrownBy(() => scope.resolve(Scope)).message).not.toContain('anonymous');
});

test.each([
  ['Mailer', 'mailer'],
  ['Mailer', 'Malier'],
  ['Mailer', 'Mailers'],
  ['Database', 'Databse'],
  ['Db', 'DB'],
])('%s is suggested for %s', (registered, asked) => {
  const app = container().value('Other', 1).value(registered, 1);
  expectAdvice(thrownBy(() => app.resolve(asked)).message, `Did you mean ${registered}?`);
});

test.each(['Logger', 'M', 'Id'])('nothing is suggested for %s', (asked) => {
  expect(thrownBy(() => container().value('Mailer', 1).value('Db', 1).resolve(asked)).message).not.toContain(
    'Did you mean',
  );
});

test('a scope prints as a summary', async () => {
  const app = container().singleton(A).scoped(B);
  const scope = app.createScope('request');
  scope.resolve(B);
  expect([inspect(app), inspect(scope)]).toEqual([
    'Container { open, keys: 2, owns: 0, children: 1, leases: 0 }',
    'Scope "request" { open, owns: 1, children: 0, leases: 0 }',
  ]);
  await app.dispose();
  expect(inspect(app)).toBe('Container { disposed }');
});

test("a wiring error's stack trace reaches the caller", () => {
  const app = new Container().transient('a', { deps: ['missing'], useFactory: () => 0 });
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 10;
  const error = thrownBy(function askingForIt() {
    app.resolve('a');
  });
  Error.stackTraceLimit = limit;
  expect(error.stack).toContain('askingForIt');
});
