import { Container, factory, lazy, owned, shared, type ContainerOptions } from 'tenure-di';
import { assertNoLeaks } from 'tenure-di/testing';
import { thrownBy } from '../support/helpers';

const holding = (...deps: any[]) => ({ deps, useFactory: (...got: any[]) => got });
const create = (options?: ContainerOptions) =>
  new Container(options).supplied('Id').scoped('Tx', holding()).scoped('Room', holding('Id'));
const listed = (scope: Parameters<typeof assertNoLeaks>[0]) =>
  thrownBy(() => assertNoLeaks(scope))
    .message.split('\n\n')[1]
    .split('\n')
    .map((line) => line.trim());

test('it lists open scopes, handles and leases, and passes once they are closed', async () => {
  const app = create();
  const request = app.createScope('request');
  const open = [request.retain('upload'), app.resolve(owned('Tx')), request.resolve(shared('Room', 'Id'))(1), request];
  expect(thrownBy(() => assertNoLeaks(app))).toMatchObject({
    code: 'LEAK',
    message: expect.stringMatching(/^4 things are still open in the container[^]*debug: true/),
  });
  expect(listed(app)).toEqual([
    'an owned handle to Tx, held by the container',
    'scope "request"',
    'a shared handle to Room, held by scope "request"',
    'lease "upload" on scope "request"',
  ]);
  expect(listed(request)).toHaveLength(2);
  for (const each of open) each[Symbol.dispose]();
  expect(() => assertNoLeaks(app)).not.toThrow();
  await app.dispose();
  expect(() => assertNoLeaks(app)).not.toThrow();
});

test('it looks inside child containers, which are no leak themselves, and counts repeats', () => {
  const app = create();
  const child = app.createChild();
  expect(() => assertNoLeaks(app)).not.toThrow();
  for (let i = 0; i < 50; i++) child.createScope();
  expect(listed(app)).toEqual(['50 × an unnamed scope']);
});

test("a scope that an observer's lock keeps from closing is listed with it", () => {
  const app = create();
  const scope = app.createScope();
  scope.observe(scope.resolve('Tx')).lock();
  void scope.dispose();
  expect(listed(app)).toEqual(['an unnamed scope, which has not finished closing', 'lease "Tx" on an unnamed scope']);
});

test("a singleton's injected handle is no leak, but one from its factory is, as is a loose transient's", () => {
  const app = create()
    .transient('Helper', holding(owned('Tx'), factory(owned('Tx'))))
    .singleton('Worker', holding(owned('Tx'), 'Helper', lazy('Helper')));
  const [, , getHelper] = app.resolve('Worker');
  const [, makeTx] = getHelper();
  expect(() => assertNoLeaks(app)).not.toThrow();
  makeTx();
  expect(listed(app)).toEqual(['an owned handle to Tx, held by the container']);
  app.resolve('Helper');
  expect(listed(app)).toEqual(['2 × an owned handle to Tx, held by the container']);
});

test('with debug, each is followed by where it was opened, and by no frame of the package', () => {
  const app = create({ debug: true });
  (function takeHandle() {
    app.resolve(owned('Tx'));
  })();
  (function takeLease() {
    app.retain();
  })();
  (function openScope() {
    app.createScope();
  })();
  const lines = listed(app);
  const firstFrames = lines.filter((_, i) => i > 0 && !lines[i - 1].startsWith('at '));
  expect(firstFrames).toEqual(
    ['takeHandle', 'takeLease', 'openScope'].map((name) => expect.stringContaining(`at ${name} (${__filename}:`)),
  );
});

test.each(['owned', 'shared'])('with debug, an async %s handle leads to its caller too', async (kind) => {
  const app = create({ debug: true }).scoped('Slow', { useAsyncFactory: async () => ({}) });
  await (async function takeHandle() {
    await (kind === 'owned' ? app.resolveAsync(owned('Slow')) : app.resolve(shared('Slow', 'Id')).async(1));
  })();
  expect(listed(app)[1]).toContain('takeHandle');
});

test('it does not seal, and refuses what is no container', () => {
  const app = create();
  assertNoLeaks(app);
  expect(() => app.value('Late', 1)).not.toThrow();
  expect(thrownBy(() => assertNoLeaks(undefined as never)).code).toBe('INVALID_ARGUMENT');
});
