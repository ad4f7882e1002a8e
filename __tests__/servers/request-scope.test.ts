import { once } from 'node:events';
import { connect as connectSocket } from 'node:net';
import { Container, type Scope } from 'tenure-di';
import { currentScope } from 'tenure-di/node';
import { gate, thrownBy } from '../support/helpers';
import { entryPoints, frameworks, type App } from './frameworks';
import { connect, listen, pause, User, world } from './harness';

describe.each(frameworks)('$name', ({ name, build, seesHandlers }) => {
  async function start(app: App, onDispose?: () => unknown) {
    const made = world(onDispose);
    // With no time limit, a scope that closes has closed for the reason under test.
    return { ...made, client: await listen(await build(made.container, { hangUpTimeout: Infinity, ...app })) };
  }
  const answer = (scope: Scope) => (connect(scope), 'ok');

  test('a normal reply closes the scope once, with an unknown outcome', async () => {
    let scope!: Scope;
    const { client, closed, connections } = await start({ name: 'request', handler: (s) => answer((scope = s)) });
    expect(await client.get()).toMatchObject({ status: 200, body: 'ok', headers: { 'content-length': '2' } });
    await closed;
    await pause();
    expect(connections.map(({ outcomes }) => outcomes)).toEqual([[{ status: 'unknown' }]]);
    expect([scope.name, scope.disposed]).toEqual(['request', true]);
  });

  test.each([
    ['HEAD', '/', 200],
    ['GET', '/nowhere', 404],
  ])('%s %s closes the scope', async (method, path, status) => {
    const { client, closed } = await start({ setup: connect, handler: answer });
    expect(await client.get(path, { method })).toMatchObject({ status });
    expect(await closed).toEqual({ status: 'unknown' });
  });

  test('requests in flight together each see their own scope, by the request and by currentScope', async () => {
    const users = ['a', 'b', 'c', 'd'];
    const allIn = gate();
    const { client, connections } = await start({
      ambient: true,
      setup: async (scope, user) => scope.supply(User, await Promise.resolve(user!)),
      async handler(scope) {
        connect(scope);
        if (connections.length === users.length) allIn.open();
        await allIn.promise;
        return `${connect(scope).user}${connect(currentScope()).user}`;
      },
    });
    const replies = await Promise.all(users.map((user) => client.get('/', { headers: { user } })));
    expect(replies.map(({ body }) => body)).toEqual(['aa', 'bb', 'cc', 'dd']);
  });

  test('a handler that throws fails the scope', async () => {
    const error = new Error('boom');
    const { client, closed } = await start({ handler: (scope) => (connect(scope), Promise.reject(error)) });
    expect((await client.get()).status).toBe(500);
    expect(await closed).toEqual(seesHandlers ? { status: 'failed', error } : { status: 'failed' });
  });

  test('a setup that fails skips the handler and disposes what it built', async () => {
    const error = new Error('no such user');
    const handler = jest.fn();
    const { client, closed } = await start({ handler, setup: (scope) => (connect(scope), Promise.reject(error)) });
    expect((await client.get()).status).toBe(500);
    expect(await closed).toEqual({ status: 'failed', error });
    expect(handler).not.toHaveBeenCalled();
  });

  test.each([undefined, 'route'])('a setup that throws %p still stops the request', async (thrown) => {
    const handler = jest.fn();
    const { client, closed } = await start({ handler, setup: (scope) => (connect(scope), Promise.reject(thrown)) });
    expect((await client.get()).status).toBe(500);
    expect(await closed).toMatchObject({ status: 'failed', error: { code: 'CONSTRUCTION_FAILED', cause: thrown } });
    expect(handler).not.toHaveBeenCalled();
  });

  test('a streamed reply keeps the scope until its last byte', async () => {
    const more = gate();
    const { client, closed, expectOpen } = await start({
      async *handler(scope) {
        connect(scope);
        yield 'first,';
        await more.promise;
        yield `disposed: ${scope.disposed}`;
      },
    });
    const reply = client.get();
    await expectOpen();
    more.open();
    expect((await reply).body).toBe('first,disposed: false');
    expect(await closed).toEqual({ status: 'unknown' });
  });

  test.each(['replies', 'throws'])('after a hang-up the scope stays until the handler %s', async (ending) => {
    const resume = gate<string>();
    const { client, opened, closed, expectOpen } = await start({
      handler: (scope) => (connect(scope), resume.promise),
    });
    const call = client.begin();
    const connection = await opened;
    await call.hangUp();
    await expectOpen();
    if (ending === 'replies') resume.open('late');
    else resume.fail(new Error('late'));
    expect((await closed).status).toBe('failed');
    await pause();
    expect(connection.outcomes).toHaveLength(1);
  });

  test(`hangUpTimeout ${seesHandlers ? 'never cuts a handler short' : 'bounds the wait for a handler'}`, async () => {
    const resume = gate<string>();
    const { client, opened, closed, expectOpen } = await start({
      hangUpTimeout: 1,
      handler: (scope) => (connect(scope), resume.promise),
    });
    const call = client.begin();
    await opened;
    await call.hangUp();
    if (seesHandlers) {
      await expectOpen();
      resume.open('late');
    }
    expect(await closed).toMatchObject(seesHandlers ? { status: 'failed' } : { error: { code: 'TIMEOUT' } });
  });

  test('a hang-up during setup disposes nothing under setup or the handler', async () => {
    const setUp = gate();
    const resume = gate<string>();
    const { client, opened, closed, expectOpen } = await start({
      setup: (scope) => (connect(scope), setUp.promise),
      handler: () => resume.promise,
    });
    const call = client.begin();
    await opened;
    await call.hangUp();
    await expectOpen();
    setUp.open();
    await expectOpen();
    resume.open('late');
    expect((await closed).status).toBe('failed');
  });

  test('a client that left before the scope opened leaks nothing', async () => {
    const arrived = gate();
    const proceed = gate();
    const { client, closed } = await start({ before: () => (arrived.open(), proceed.promise), handler: answer });
    const call = client.begin();
    await arrived.promise;
    await call.hangUp();
    proceed.open();
    expect((await closed).status).toBe('failed');
  });

  test('a hang-up on a pipelined connection closes the scope of every request on it', async () => {
    const count = 12;
    const allIn = gate();
    const resume = gate<string>();
    const { client, connections, expectOpen } = await start({
      handler(scope) {
        connect(scope);
        if (connections.length === count) allIn.open();
        return resume.promise;
      },
    });
    const socket = connectSocket(client.port, '127.0.0.1');
    socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(count));
    await allIn.promise;
    await once(socket.destroy(), 'close');
    await expectOpen();
    resume.open('late');
    expect(await Promise.all(connections.map(({ closed }) => closed.promise))).toHaveLength(count);
  });

  // Hono's bodies are web streams, which have tests of their own.
  if (!name.startsWith('Hono')) {
    test('a hang-up in mid-stream keeps the scope until the generator has returned', async () => {
      const more = gate();
      const { client, closed, expectOpen } = await start({
        async *handler(scope) {
          connect(scope);
          yield 'first';
          await more.promise;
          yield 'second';
        },
      });
      const call = client.begin();
      await call.firstChunk;
      await call.hangUp();
      await expectOpen();
      more.open();
      expect((await closed).status).toBe('failed');
    });
  }

  test('a lease keeps the scope for work that outlives the reply', async () => {
    let lease!: Disposable;
    const { client, closed, expectOpen } = await start({ handler: (s) => ((lease = s.retain()), answer(s)) });
    await client.get();
    await expectOpen();
    lease[Symbol.dispose]();
    expect(await closed).toEqual({ status: 'unknown' });
  });

  describe('a disposer that fails', () => {
    const error = new Error('cannot close');
    const fail = () => Promise.reject(error);

    test('goes to onError, once, and leaves the reply alone', async () => {
      const reported = gate();
      const onError = jest.fn((_error: unknown) => reported.open());
      const { client, warnings } = await start({ handler: answer, onError }, fail);
      expect((await client.get()).body).toBe('ok');
      await reported.promise;
      await pause();
      expect(onError.mock.calls.map(([given]) => given)).toMatchObject([{ code: 'DISPOSAL_FAILED', errors: [error] }]);
      expect(warnings).toEqual([]);
    });

    test('goes to onWarning when there is no onError', async () => {
      const { client, warned } = await start({ handler: answer }, fail);
      await client.get();
      expect(await warned).toMatchObject({ code: 'DISPOSAL_FAILED', errors: [error] });
    });

    test('goes to onWarning when onError fails too', async () => {
      const cause = new Error('cannot log');
      const { client, warned } = await start({ handler: answer, onError: () => Promise.reject(cause) }, fail);
      await client.get();
      expect(await warned).toMatchObject({ cause, errors: [{ errors: [error] }] });
    });
  });

  test('during a grace period, requests in flight finish and new ones get 503', async () => {
    const resume = gate<string>();
    const { client, container, opened } = await start({ handler: (scope) => (connect(scope), resume.promise) });
    const reply = client.get();
    const connection = await opened;
    const disposal = container.dispose({ grace: Infinity });
    expect((await client.get()).status).toBe(503);
    expect(connection.outcomes).toEqual([]);
    resume.open('finished');
    expect((await reply).body).toBe('finished');
    await disposal;
    expect(connection.outcomes).toHaveLength(1);
  });
});

describe.each(entryPoints)('tenure-di/%s refuses', (_name, requestScope: (...args: any[]) => unknown) => {
  test.each([
    ['no container', [undefined], /first argument of requestScope/],
    ['options in place of the container', [{ name: 'request' }], /Pass a container or a scope/],
    ['a misspelt option', [new Container(), { setUp() {} }], /"setUp" is not a field.*setup/s],
    ['a negative time', [new Container(), { hangUpTimeout: -1 }], /"hangUpTimeout" is not valid/],
    ['an undeclared name', [new Container({ scopes: ['job'] }), { name: 'request' }], /no scope named "request"/],
  ])('%s', (_case, args, message) => {
    expect(thrownBy(() => requestScope(...args))).toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(message),
    });
  });
});
